import { readdirSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { FileCache } from '../../store/lake/file-cache.js';
import { folderWith } from '../support/files.js';

test('files that arrive during a trim still count toward the limit', async () => {
  for (let round = 0; round < 100; round++) {
    const scratchFolder = folderWith();
    const folder = join(scratchFolder, 'cache');
    const cache = new FileCache({ folder, scratchFolder, limitBytes: 3500, leaseSeconds: 0 });
    await Promise.all([...'0123456789'].map((key) => cache.get(key, (path) => writeFile(path, key.repeat(1000)))));
    expect(readdirSync(folder).filter((name) => !name.endsWith('.used')).length).toBeLessThanOrEqual(3);
  }
});

test('using or holding a copy leaves it untouched, so that it need not be checked again', async () => {
  const scratchFolder = folderWith();
  const cache = new FileCache({
    folder: join(scratchFolder, 'cache'),
    scratchFolder,
    limitBytes: 1e6,
    leaseSeconds: 60,
  });
  const get = (holder) => cache.get('a', (path) => writeFile(path, 'a'), holder);
  const path = await get();
  const { ctimeMs } = statSync(path);
  await sleep(30);
  expect([await get(), await get(folderWith()), statSync(path).ctimeMs]).toEqual([path, path, ctimeMs]);
});
