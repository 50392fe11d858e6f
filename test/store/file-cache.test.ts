import { readdirSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FileCache } from '../../store/lake/file-cache.js';
import { folderWith } from '../support/files.js';

test('files that arrive during a trim still count toward the limit', async () => {
  for (let round = 0; round < 100; round++) {
    const scratchFolder = folderWith();
    const [folder, holder] = [join(scratchFolder, 'cache'), join(scratchFolder, 'held')];
    const cache = new FileCache({ folder, scratchFolder, limitBytes: 3500, leaseSeconds: 0 });
    await Promise.all(
      [...'0123456789'].map((key) => cache.get(key, (path) => writeFile(path, key.repeat(1000)), holder)),
    );
    expect(readdirSync(folder).length).toBeLessThanOrEqual(3);
  }
});
