import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lock } from 'proper-lockfile';
import { inject } from 'vitest';
import { backfill } from './cli.js';

const FERRY = [
  'st-george-to-whitehall',
  '--from',
  '-74.078,40.64,-74.066,40.649',
  '--to',
  '-74.018,40.696,-74.009,40.703',
];

export const addFerryRoute = (home) => home.succeed('routes', 'add', ...FERRY);

/** Fills a home with the bundled week of New York, its models and the ferry's route. The backfill runs once for all test files. */
export async function fillWithNewYork(home) {
  const [saved, done] = ['new-york', 'new-york.done'].map((name) => join(inject('sharedFolder'), name));
  const release = await lock(saved, {
    realpath: false,
    stale: 60_000,
    retries: { retries: 3000, factor: 1, minTimeout: 200 },
  });
  try {
    if (existsSync(done)) {
      execFileSync('cp', ['-a', `${saved}/.`, home.folder]);
    } else {
      await addFerryRoute(home);
      await home.succeed(...backfill('2020-12', '2020-12', 'sample'));
      execFileSync('cp', ['-a', home.folder, saved]);
      writeFileSync(done, '');
    }
  } finally {
    await release();
  }
}
