// How soon each view of the dashboard can be used, in a browser on the same machine.

import { launchBrowser, settled } from './browser.mjs';

/** What a view is for, and must show before it counts as usable. */
const USABLE = {
  watch: 'ol.choices a',
  anomalies: '.party',
  ports: '[aria-label="Inbound, soonest first"] :is(td, .notice:not([role]))',
  vessel: '.facts',
  map: '.map:not([aria-busy]) canvas',
  zones: '.notice:not([role]), .choices a',
  lists: '[aria-label="Verdicts by kind"] td',
  routes: '.choices a',
  overview: '.chart svg',
  analyses: '.chart svg, .notice:not([role])',
  models: 'td',
  runs: 'td',
};

export async function timePages(api) {
  const browser = await launchBrowser();
  for (const round of ['first', 'second']) {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    const times = [];
    for (const [view, selector] of Object.entries(USABLE)) {
      await page.goto(`${api}/?view=${view}`, { waitUntil: 'commit' });
      const since = (wanted) => document.querySelector(wanted) && performance.now();
      const usable = await (await page.waitForFunction(since, selector, { polling: 10 })).jsonValue();
      await settled(page);
      times.push(`${view} ${Math.round(usable)} (${Math.round(await page.evaluate(() => performance.now()))})`);
      await page.goto('about:blank');
    }
    console.log(`${round} visit, ms until usable (and until all is drawn): ${times.join(', ')}`);
    await page.close();
  }
  await browser.close();
}
