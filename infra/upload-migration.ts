/** Up to format 2, uploads lay in the home, as uploads/ID/NAME. This moves them into the lake, and is safe under a kill. */

import { copyFile, readdir, rm, rmdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { lock } from 'proper-lockfile';
import { inScratchFolder } from '../activities/engine/job.js';
import { changingReadings, refile } from '../activities/raw/filing.js';
import { contentOf } from '../activities/raw/readings.js';
import type { Database } from '../store/postgres/database.js';
import { allReadings, readingsOf } from '../store/postgres/source-files.js';
import { saveUpload, uploadLocation } from '../store/postgres/uploads.js';
import type { Store } from '../store/store.js';
import { unlessMissing } from '../util/errors.js';
import type { Home } from './embedded/home.js';

const OLD_UPLOAD = /^(drafts\/)?[0-9a-f]{24}\/[^/]+$/;
/** Ten minutes, for another command that is at it. */
const LOCK_RETRIES = { retries: 6000, factor: 1, minTimeout: 100 };

export async function migrateUploads(store: Store, home: Home): Promise<void> {
  const folder = join(home.folder, 'uploads');
  const release = await lock(folder, { realpath: false, retries: LOCK_RETRIES });
  try {
    const entries = (await readdir(folder, { recursive: true }).catch(unlessMissing)) ?? [];
    const files = entries.filter((entry) => OLD_UPLOAD.test(entry));
    for (const file of files) await copyIntoLake(store, home, join(folder, file));
    await refileReadings(store.db, files);
    for (const file of files) await rm(join(folder, dirname(file)), { recursive: true });
    // They stay if the user has put anything else there.
    for (const emptied of [join(folder, 'drafts'), folder]) await rmdir(emptied).catch(() => {});
  } finally {
    await release();
  }
}

function copyIntoLake(store: Store, home: Home, path: string): Promise<void> {
  return inScratchFolder(home, async (scratch) => {
    const copy = join(scratch, 'upload');
    await copyFile(path, copy);
    await saveUpload(store, copy, {
      id: basename(dirname(path)),
      name: basename(path),
      content: await contentOf(copy),
    });
  });
}

/** Of uploads with the same name, the last that was read becomes the latest version. The home may have moved since. */
function refileReadings(db: Database, files: string[]): Promise<void> {
  return changingReadings(db, async (transaction) => {
    const readings = (await allReadings(transaction))
      .filter(({ location }) => files.some((file) => location.endsWith(`/uploads/${file}`)))
      .sort((a, b) => Number(b.ingestedAt) - Number(a.ingestedAt));
    for (const reading of readings) {
      const location = uploadLocation(reading.name);
      const isFirst = (await readingsOf(transaction, [location])).length === 0;
      await refile(transaction, reading, location, isFirst ? 'latest' : 'earlier');
    }
  });
}
