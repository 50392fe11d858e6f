import axe from 'axe-core';
import { afterAll, expect } from 'vitest';
import { chromiumPath, launchBrowser, settled } from '../../bench/browser.mjs';

export { settled };

/** CI installs a browser, so there its absence is a failure. */
export const lacksBrowser = !chromiumPath && !process.env.CI;

let browserOnce;
afterAll(async () => (await browserOnce)?.close());

/** Opens a page, and records console errors and requests that would leave `origin`; those are not sent. */
export async function withPage(origin, work, viewport = { width: 1400, height: 900 }) {
  browserOnce ??= launchBrowser();
  // A page of its own has cookies and storage of its own.
  // Maps are drawn in software, so fewer pixels and no animation save much of the time.
  const page = await (await browserOnce).newPage({ viewport, deviceScaleFactor: 0.5, reducedMotion: 'reduce' });
  try {
    const faults = [];
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    await page.route(
      (url) => url.origin !== origin && url.protocol.startsWith('http'),
      (route) => {
        faults.push(`request to ${route.request().url()}`);
        return route.abort();
      },
    );
    return await work(page, faults);
  } finally {
    await page.close();
  }
}

/** Helpers for the dashboard of a server that is started later. A console error fails the test. */
export function dashboardAt(url) {
  return {
    async open(page, search = '') {
      await page.goto(`${url()}/${search}`);
      await settled(page);
    },
    inPage: (work, viewport?) =>
      withPage(
        url(),
        async (page, faults) => {
          page.setDefaultTimeout(90_000);
          await work(page);
          expect(faults).toEqual([]);
        },
        viewport,
      ),
  };
}

/** What axe-core finds serious or critical. */
export async function seriousFaults(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => globalThis.axe.run({ resultTypes: ['violations'] }));
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`);
}
