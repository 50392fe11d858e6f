import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lock } from 'proper-lockfile';
import { inject } from 'vitest';

/** Fills a home with what `demo --once` leaves, and returns what that printed. The demo runs once for all test files. */
export async function fillWithDemo(home) {
  const [saved, printed] = ['demo', 'demo.txt'].map((name) => join(inject('sharedFolder'), name));
  const release = await lock(saved, {
    realpath: false,
    stale: 60_000,
    retries: { retries: 3000, factor: 1, minTimeout: 200 },
  });
  try {
    if (existsSync(printed)) {
      execFileSync('cp', ['-a', `${saved}/.`, home.folder]);
    } else {
      const output = await home.succeed('demo', '--once');
      execFileSync('cp', ['-a', home.folder, saved]);
      writeFileSync(printed, output);
    }
    return readFileSync(printed, 'utf8');
  } finally {
    await release();
  }
}
