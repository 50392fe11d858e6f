/** Brings one source file into the lake, unless it is there already. Its rows replace those that it gave before. */

import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../ais/errors.js';
import type { ReadOptions } from '../../sources/options.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { dropArchive, findArchive } from '../../store/postgres/archives.js';
import { type Partition, replacePartitions } from '../../store/postgres/catalogue.js';
import { type Database, exclusively } from '../../store/postgres/database.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import {
  readingsOf,
  removeSourceFile,
  type SourceFileRecord,
  saveSignature,
  saveSourceFile,
} from '../../store/postgres/source-files.js';
import type { Attempt } from '../engine/context.js';
import { inScratchFolder } from '../engine/job.js';
import type { RunRequest } from '../engine/run-types.js';
import type { Turn } from '../engine/shares.js';
import type { Action } from '../engine/stage.js';
import { fetchObject } from './bucket-source.js';
import {
  convertIntoLake,
  joinRanges,
  partitionsOf,
  type RangeInput,
  type RangeShare,
  rangesOf,
  readRange,
  type Uploaded,
} from './ingest.js';
import type { ListedFile } from './listing.js';

/** Raise it when the same file would now give other rows. */
const READER_VERSION = 1;

/** Each selection from a file is kept apart, so that asking for a second harbour does not lose the first. */
const readingId = (location: string, { selection }: ReadOptions): string =>
  fingerprintOf(location, selection).slice(0, 16);
const withoutSelection = ({ selection: _, ...options }: ReadOptions): ReadOptions => options;

/** Cheap to take, and different after any change. Undefined for what is no regular file. */
async function signatureOf(file: ListedFile, options: ReadOptions): Promise<string | undefined> {
  const how = [withoutSelection(options), READER_VERSION];
  // What a provider has published does not change, and the archive may be gone by now.
  if (file.provider) return fingerprintOf(how);
  if (file.object) return fingerprintOf(file.object, how);
  const info = await stat(file.location).catch(() => undefined);
  return info?.isFile() ? fingerprintOf(info.size, info.mtimeMs, info.ctimeMs, how) : undefined;
}

/** Of a file's readings, those that hold what these options ask for: the same selection, or the whole file. */
const covering = (readings: SourceFileRecord[], options: ReadOptions): SourceFileRecord[] =>
  readings.filter(({ id, location }) => id === readingId(location, options) || id === readingId(location, {}));

/** By location, the files that need no reading. */
export async function findCurrent(
  db: Database,
  files: ListedFile[],
  options: ReadOptions,
): Promise<Map<string, SourceFileRecord>> {
  const readings = covering(
    await readingsOf(
      db,
      files.map(({ location }) => location),
    ),
    options,
  );
  const byLocation = new Map(files.map((file) => [file.location, file]));
  const current = new Map<string, SourceFileRecord>();
  for (const reading of readings) {
    if (reading.signature === (await signatureOf(byLocation.get(reading.location) as ListedFile, options)))
      current.set(reading.location, reading);
  }
  return current;
}

export const outcomeOf = (state: 'built' | 'unchanged', { id, rows, notes }: SourceFileRecord): StepOutcome => ({
  state,
  rows,
  sourceFileId: id,
  note: notes.join('\n') || undefined,
});

async function contentHash(path: string, signal: AbortSignal): Promise<string> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20, signal })) hash.update(chunk);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EACCES') throw new InputError('Permission denied. Give this user the right to read it.');
    throw code === 'ENOENT' ? new InputError('It is gone. Run the backfill again.') : error;
  }
  return hash.digest('hex');
}

export async function ingestFile(
  attempt: Attempt,
  file: ListedFile,
  options: ReadOptions,
  shares: RangeShare[] = [],
): Promise<Turn<RangeInput>> {
  const { db, lake } = attempt;
  const current = (await findCurrent(db, [file], options)).get(file.location);
  if (current) return outcomeOf('unchanged', current);
  if (file.object) {
    return inScratchFolder(attempt, async (folder) => {
      await fetchObject(file.location, join(folder, 'object'), file.object?.etag, attempt.signal);
      return ingestFrom(attempt, file, join(folder, 'object'), options);
    });
  }
  if (!file.provider) return ingestFrom(attempt, file, file.location, options, shares);

  const archive = await findArchive(db, file.location);
  if (!archive) throw new InputError('Another run dropped its archive. Run the backfill again.');
  const path = await lake.localPath(archive.lakeName);
  try {
    return await ingestFrom(attempt, { ...file, name: archive.name }, path, options);
  } catch (error) {
    // So that the next run fetches it afresh.
    if (error instanceof InputError) await dropArchive(db, lake, file.location);
    throw error;
  }
}

/** `shares` is given for a file that every worker can read where it is, and so may be cut. */
async function ingestFrom(
  attempt: Attempt,
  file: ListedFile,
  path: string,
  options: ReadOptions,
  shares?: RangeShare[],
): Promise<Turn<RangeInput>> {
  const { db, signal } = attempt;
  const { location, name } = file;
  const stray = (reason: string): StepOutcome => {
    if (file.required) throw new InputError(reason);
    return { state: 'skipped', note: `Skipped ${name}: ${reason}` };
  };
  const signature = await signatureOf(file, options);
  if (!signature) return stray('It is gone, or is no regular file.');
  const cut = shares?.[0]?.input.signature === signature ? shares[0].input : undefined;
  const request = { path, name, options, ingestedAt: cut?.request.ingestedAt ?? new Date().toISOString() };

  // The file is cut while it is hashed.
  const [hashing, cutting] = [cut ? '' : contentHash(path, signal), shares && !cut ? rangesOf(attempt, request) : []];
  await Promise.allSettled([hashing, cutting]);
  const fingerprint = cut?.fingerprint ?? fingerprintOf(await hashing, withoutSelection(options), READER_VERSION);
  const same = covering(await readingsOf(db, [location]), options).find(
    (reading) => reading.fingerprint === fingerprint,
  );
  if (same) {
    await saveSignature(db, same.id, signature);
    return outcomeOf('unchanged', same);
  }
  const ranges = await cutting;
  if (ranges.length > 1)
    return { shares: ranges.map((range) => ({ request: { ...request, range }, signature, fingerprint })) };

  const read = (cut && (await joinRanges(attempt, shares ?? []))) ?? (await convertIntoLake(attempt, request));
  if ('notAis' in read) return stray(read.notAis);
  const { lines, rows, rejected, leftOut, otherLines, notes } = read;
  const record = {
    ...{ id: readingId(location, options), location, name, signature, fingerprint },
    ...{ lines, rows, rejected, leftOut, otherLines, notes },
    days: [...new Set(read.parts.map(({ day }) => day))],
    ingestedAt: new Date(request.ingestedAt),
  };
  return commit(attempt, file, options, record, read);
}

async function commit(
  attempt: Attempt,
  file: ListedFile,
  options: ReadOptions,
  record: SourceFileRecord,
  read: Uploaded,
): Promise<StepOutcome> {
  const { id, location, name, signature, fingerprint, ingestedAt, rejected } = record;
  const raw = await partitionsOf(attempt, read, id, fingerprintOf(fingerprint, name, options.selection));
  // Rejects are the same for every selection, so they are filed under the file.
  const rejects: Partition = {
    stage: 'rejects',
    key: readingId(location, {}),
    month: '',
    fingerprint,
    files: { rejects: read.rejectFiles },
    counts: { rows: rejected },
  };

  return exclusively(attempt.db, `raw/${location}`, async (transaction) => {
    if ((await signatureOf(file, options)) !== signature) throw new Error(`${name} changed while it was being read.`);
    const readings = await readingsOf(transaction, [location]);
    const successor = covering(readings, options).find(
      (old) => old.fingerprint === fingerprint || old.ingestedAt > ingestedAt,
    );
    if (successor) return outcomeOf('unchanged', successor);
    // Other selections go if they are of an older content, or if this is the whole file.
    for (const old of readings.filter((each) => each.fingerprint !== fingerprint || !options.selection)) {
      await replacePartitions(
        transaction,
        'raw',
        old.days.map((day) => `${day}/${old.id}`),
        [],
      );
      await removeSourceFile(transaction, old.id);
    }
    await replacePartitions(transaction, 'raw', [], raw);
    await replacePartitions(transaction, 'rejects', [rejects.key], rejected > 0 ? [rejects] : []);
    await saveSourceFile(transaction, record);
    return outcomeOf('built', record);
  });
}

/** A bad file that is named for a month outside the range is reported, but does not fail the run. */
async function ingestListed(
  attempt: Attempt,
  file: ListedFile,
  { from, to, read = {}, dropArchives }: RunRequest,
  shares: RangeShare[],
): Promise<Turn<RangeInput>> {
  try {
    const outcome = await ingestFile(attempt, file, read, shares);
    if (dropArchives) await dropArchive(attempt.db, attempt.lake, file.location);
    return outcome;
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
  perform: (attempt, { input, shares }, request) =>
    ingestListed(attempt, input as ListedFile, request, (shares ?? []) as RangeShare[]),
  takeShare: (attempt, input) => readRange(attempt, input as RangeInput),
};
