// Takes the manual's pictures of the dashboard, from the demo.

import { setTimeout as sleep } from 'node:timers/promises';
import { launchBrowser, settled } from '../bench/browser.mjs';
import { withHome } from '../bench/home.mjs';

const PICTURES = { dashboard: '', case: 'view=anomalies', port: 'view=ports&port=USBOS' };

await withHome(async ({ wakeline, serve }) => {
  await wakeline('demo', '--once');
  const api = await serve();
  const browser = await launchBrowser();
  for (const [name, query] of Object.entries(PICTURES)) {
    const page = await browser.newPage({ viewport: { width: 1440, height: name === 'case' ? 1120 : 860 } });
    await page.goto(`${api}/?${query}`);
    await settled(page);
    // Names and tracks come after the first answers.
    await sleep(2000);
    await page.screenshot({ path: `docs/images/${name}.png` });
  }
  await browser.close();
});
