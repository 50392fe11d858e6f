/** Makes a damaged raw or rejects file again, if its source is still to be had unchanged. */

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { findArchive } from '../../store/postgres/archives.js';
import { fileNames, type Partition, partitionsKeyed, replacePartitions } from '../../store/postgres/catalogue.js';
import { allReadings, readingsWithContent, type SourceFileRecord } from '../../store/postgres/source-files.js';
import { findUpload, uploadNameIn } from '../../store/postgres/uploads.js';
import { InputError } from '../../util/errors.js';
import { downloadAgain } from '../download/stage.js';
import type { ActivityContext } from '../engine/context.js';
import { inScratchFolder } from '../engine/job.js';
import { fillInContentHash } from '../upgrade/readings.js';
import { fetchObject, isBucket } from './bucket-source.js';
import { rawKeysOf, rejectsKeyOf, withReadingsLocked } from './filing.js';
import { convertIntoLake, partitionsOf } from './ingest.js';
import { archiveAt } from './listing.js';
import { contentOf, optionsOf } from './readings.js';

export async function readAgain(context: ActivityContext, { stage, key }: Partition, damaged: string): Promise<void> {
  const reading = (await allReadings(context.db)).find((each) =>
    stage === 'raw' ? key.endsWith(`/${each.id}`) : rejectsKeyOf(each) === key,
  );
  if (!reading) throw new InputError('its rows came from a live feed.');
  const read = await inScratchFolder(context, async (folder) =>
    convertIntoLake(context, {
      path: await fetchSource(context, reading, folder),
      location: reading.location,
      name: reading.name,
      member: archiveAt(reading.location)?.member,
      options: optionsOf(reading),
      ingestedAt: reading.ingestedAt.toISOString(),
    }),
  );
  const changed = new InputError(`${reading.location} now gives other rows. A backfill of it loads those.`);
  if ('notAis' in read) throw changed;
  const rejects = { key: rejectsKeyOf(reading), files: { rejects: read.rejectFiles }, counts: { rows: read.rejected } };
  const fresh = stage === 'raw' ? await partitionsOf(context, read, reading.id, '') : [rejects];

  await withReadingsLocked(context.db, async (transaction) => {
    // All its days, since others may be damaged too. One that has lost rows to a later version is no longer the same.
    const olds = await partitionsKeyed(transaction, stage, stage === 'raw' ? rawKeysOf(reading) : [key]);
    if (!olds.some((old) => fileNames(old).includes(damaged))) return;
    const renewed = olds.flatMap((old) => {
      const same = fresh.find((each) => each.key === old.key && each.counts.rows === old.counts.rows);
      if (!same && fileNames(old).includes(damaged)) throw changed;
      return same ? { ...old, files: same.files } : [];
    });
    await replacePartitions(
      transaction,
      stage,
      renewed.map((each) => each.key),
      renewed,
    );
  });
}

/** Returns a local path. */
async function fetchSource(context: ActivityContext, reading: SourceFileRecord, folder: string): Promise<string> {
  const { db, lake, signal } = context;
  const { location } = reading;
  const provided = archiveAt(location);
  if (provided) {
    const archive = (await findArchive(db, provided.location)) ?? (await downloadAgain(context, provided.location));
    return lake.localPath(archive.lakeName);
  }
  const name = uploadNameIn(location);
  if (name) {
    const upload = await findUpload(db, { content: reading.content as string });
    if (!upload) throw new InputError(`the upload ${name}, which it was read from, is gone. Send it again.`);
    return lake.localPath(upload.lakeName);
  }
  const path = isBucket(location) ? join(folder, 'object') : location;
  if (isBucket(location)) await fetchObject(location, path, undefined, signal);
  if (!existsSync(path))
    throw new InputError(`${location}, which it was read from, is gone. If it has moved, backfill it from there.`);
  const content = await contentOf(path, signal);
  await fillInContentHash(db, content);
  if (!(await readingsWithContent(db, content)).some(({ id }) => id === reading.id))
    throw new InputError(`${location}, which it was read from, has changed.`);
  return path;
}
