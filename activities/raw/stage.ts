/** Brings one source file into the lake, unless it is there already. */

import { join } from 'node:path';
import type { ReadOptions } from '../../sources/options.js';
import { dropArchive, findArchive } from '../../store/postgres/archives.js';
import { CorruptFileError, InputError } from '../../util/errors.js';
import type { ActivityContext } from '../engine/context.js';
import { inScratchFolder } from '../engine/job.js';
import type { StepResult } from '../engine/shares.js';
import type { Action } from '../engine/stage.js';
import type { RunRequest } from '../run/types.js';
import { ingestArchive } from './archives.js';
import { fetchObject } from './bucket-source.js';
import { settleEarlierRows } from './earlier-rows.js';
import { ingestFrom } from './files.js';
import { type FileSplit, readShare } from './ingest.js';
import type { ListedFile } from './listing.js';
import { findCurrent, outcomeOf } from './readings.js';
import { requireUpload } from './upload-source.js';

export async function ingestFile(
  context: ActivityContext,
  file: ListedFile,
  options: ReadOptions,
  split?: FileSplit,
): Promise<StepResult<FileSplit>> {
  const { db, lake } = context;
  const current = (await findCurrent(db, [file], options)).get(file.location);
  if (current) return outcomeOf('unchanged', current);
  if (file.object) {
    return inScratchFolder(context, async (folder) => {
      await fetchObject(file.location, join(folder, 'object'), file.object?.etag, context.signal);
      return ingestFrom(context, file, { path: join(folder, 'object') }, options);
    });
  }
  if (file.upload) {
    const { lakeName } = await requireUpload(db, { id: file.upload.id });
    return ingestFrom(context, file, { path: await lake.localPath(lakeName) }, options);
  }
  if (!file.provider) return ingestFrom(context, file, { path: file.location, maySplit: true, split }, options);

  const archive = await findArchive(db, file.location);
  if (!archive) throw new InputError('Another run dropped its archive. Run the backfill again.');
  const path = await lake.localPath(archive.lakeName);
  try {
    return await ingestArchive(context, { ...file, name: archive.name }, path, options);
  } catch (error) {
    // So that the next run fetches it afresh. That would not help one whose layout cannot be read.
    if (error instanceof CorruptFileError) await dropArchive(db, lake, file.location);
    else if (error instanceof InputError)
      error.message += ` The archive is kept, at ${lake.locationOf(archive.lakeName)}.`;
    throw error;
  }
}

/** A bad file that is named for a month outside the range is reported, but does not fail the run. */
async function ingestListed(
  context: ActivityContext,
  file: ListedFile,
  { from, to, read = {}, dropArchives }: RunRequest,
  split?: FileSplit,
): Promise<StepResult<FileSplit>> {
  try {
    const outcome = await ingestFile(context, file, read, split);
    if (dropArchives) await dropArchive(context.db, context.lake, file.location);
    if ('split' in outcome) return outcome;
    const notes = [outcome.note, await settleEarlierRows(context, file, outcome)];
    return { ...outcome, note: notes.filter(Boolean).join('\n') || undefined };
  } catch (error) {
    const isElsewhere = file.month !== '' && (file.month < from || file.month > to);
    if (!(error instanceof InputError && isElsewhere)) throw error;
    return {
      state: 'skipped',
      rows: 0,
      note: `Skipped ${file.name}, named for a month outside the range: ${error.message}`,
    };
  }
}

export const raw: Action = {
  perform: (context, { input, split }, request) =>
    ingestListed(context, input as ListedFile, request, (split ?? undefined) as FileSplit | undefined),
  runShare: (context, split, index) => readShare(context, split as FileSplit, index),
};
