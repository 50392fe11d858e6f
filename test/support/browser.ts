import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const executablePath =
  process.env.CHROMIUM_PATH ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

/** CI installs a browser, so there its absence is a failure. */
export const lacksBrowser = !executablePath && !process.env.CI;

/** Opens a page, and records console errors and requests that would leave `origin`; those are not sent. */
export async function withPage(origin, work, viewport = { width: 1400, height: 900 }) {
  const browser = await chromium.launch({ executablePath, args: ['--disable-quic', '--enable-unsafe-swiftshader'] });
  try {
    const page = await browser.newPage({ viewport });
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
    await browser.close();
  }
}
