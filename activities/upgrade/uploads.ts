/** Earlier releases kept uploads in the home, as uploads/ID/NAME. This moves them into the lake. */

import { copyFile, readdir, rm, rmdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Database } from '../../store/postgres/database.js';
import { allReadings, readingsOf } from '../../store/postgres/source-files.js';
import { saveUpload, uploadLocation } from '../../store/postgres/uploads.js';
import { countOf } from '../../util/counting.js';
import { unlessMissing } from '../../util/errors.js';
import { inScratchFolder } from '../engine/job.js';
import { moveReading, withReadingsLocked } from '../raw/filing.js';
import { contentOf } from '../raw/readings.js';
import type { UpgradeContext } from './context.js';
import { fillInContentHash } from './readings.js';

const OLD_UPLOAD = /^(drafts\/)?[0-9a-f]{24}\/[^/]+$/;

/** The old files go last, so that after a kill all of it is simply done again. */
export async function moveUploads(context: UpgradeContext, folder: string): Promise<void> {
  const entries = (await readdir(folder, { recursive: true }).catch(unlessMissing)) ?? [];
  const files = entries.filter((entry) => OLD_UPLOAD.test(entry));
  if (files.length > 0) {
    context.say(`Moving ${countOf(files.length, 'upload')} of an earlier release into the lake.`);
    for (const file of files) await copyIntoLake(context, join(folder, file));
    await moveReadings(context.db, files);
    for (const file of files) await rm(join(folder, dirname(file)), { recursive: true, force: true });
  }
  // They stay if the user has put anything else there.
  for (const emptied of [join(folder, 'drafts'), folder]) await rmdir(emptied).catch(() => {});
}

function copyIntoLake(context: UpgradeContext, path: string): Promise<void> {
  context.signal?.throwIfAborted();
  return inScratchFolder(context, async (scratch) => {
    const copy = join(scratch, 'upload');
    await copyFile(path, copy);
    const content = await contentOf(copy);
    await fillInContentHash(context.db, content);
    await saveUpload(context, copy, { id: basename(dirname(path)), name: basename(path), content });
  });
}

/** Of uploads with the same name, the last that was read becomes the latest version. The home may have moved since. */
function moveReadings(db: Database, files: string[]): Promise<void> {
  return withReadingsLocked(db, async (transaction) => {
    const readings = (await allReadings(transaction))
      .filter(({ location }) => files.some((file) => location.endsWith(`/uploads/${file}`)))
      .sort((a, b) => Number(b.ingestedAt) - Number(a.ingestedAt));
    for (const reading of readings) {
      const location = uploadLocation(reading.name);
      const isFirst = (await readingsOf(transaction, [location])).length === 0;
      await moveReading(transaction, reading, location, isFirst ? 'latest' : 'earlier');
    }
  });
}
