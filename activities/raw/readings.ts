/** A reading is what the lake has of one source file: the whole of it, or one selection. This tells whether it still stands. */

import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { logStampOf, sideFileOf } from '../../sources/containers/sqlite-files.js';
import type { ReadOptions } from '../../sources/options.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import type { Database } from '../../store/postgres/database.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { readingsOf, type SourceFileRecord } from '../../store/postgres/source-files.js';
import { InputError } from '../../util/errors.js';
import type { ListedFile } from './listing.js';

/** Raise it when the same file would now give other rows. */
const READER_VERSION = 3;
/** The same for the providers' layouts. It has every archive that was dropped downloaded again. */
const PROVIDER_READER_VERSION = 1;

/** Each selection from a file is kept apart, so that asking for a second harbour does not lose the first. */
export const readingId = (location: string, { selection }: ReadOptions): string =>
  fingerprintOf(location, selection).slice(0, 16);

export const optionsOf = (reading: SourceFileRecord): ReadOptions => (reading.options ?? {}) as ReadOptions;
const withoutSelection = ({ selection: _, ...options }: ReadOptions): ReadOptions => options;

export const isReadAlike = (a: SourceFileRecord, b: SourceFileRecord): boolean =>
  fingerprintOf(withoutSelection(optionsOf(a))) === fingerprintOf(withoutSelection(optionsOf(b)));

/** Whether it is of what its location held when that was last read, and not what is left of an earlier version. */
export const isLatest = (reading: SourceFileRecord): boolean =>
  reading.id === readingId(reading.location, optionsOf(reading));

/** Cheap to take, and different after any change. Undefined for what is no regular file. */
export async function signatureOf(
  file: Pick<ListedFile, 'location' | 'provider' | 'object' | 'upload'>,
  options: ReadOptions,
): Promise<string | undefined> {
  // What a provider has published does not change, and the archive may be gone by now.
  if (file.provider) return fingerprintOf([withoutSelection(options), PROVIDER_READER_VERSION]);
  const how = [withoutSelection(options), READER_VERSION];
  const stored = file.object ?? file.upload;
  if (stored) return fingerprintOf(stored, how);
  const info = await stat(file.location).catch(() => undefined);
  if (!info?.isFile()) return undefined;
  return fingerprintOf(info.size, info.mtimeMs, info.ctimeMs, how) + (await logStampOf(file.location));
}

/** A database's write-ahead log is left out: it only grows until the database itself changes, and a busy one never rests. */
export const isUntouched = (signature: string, now?: string): boolean => signature.split('+')[0] === now?.split('+')[0];

export async function contentOf(path: string, signal?: AbortSignal): Promise<string> {
  const hash = createHash('sha256');
  try {
    const log = await sideFileOf(path, 'wal');
    for (const file of log ? [path, log] : [path])
      for await (const chunk of createReadStream(file, { highWaterMark: 1 << 20, signal })) hash.update(chunk);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EACCES') throw new InputError('Permission denied. Give this user the right to read it.');
    throw code === 'ENOENT' ? new InputError('It is gone. Run the backfill again.') : error;
  }
  return hash.digest('hex');
}

/** Of a content and the way in which it is read. */
export const fingerprintOfReading = (content: string, options: ReadOptions): string =>
  fingerprintOf(content, withoutSelection(options), READER_VERSION);

/** Of a file's readings, those that hold what these options ask for: the same selection, or the whole file. */
export const covering = (readings: SourceFileRecord[], options: ReadOptions): SourceFileRecord[] =>
  readings.filter(({ id, location }) => id === readingId(location, options) || id === readingId(location, {}));

/** By location, the files that need no reading. */
export async function findCurrent(
  db: Database,
  files: ListedFile[],
  options: ReadOptions,
): Promise<Map<string, SourceFileRecord>> {
  const byLocation = new Map(files.map((file) => [file.location, file]));
  const current = new Map<string, SourceFileRecord>();
  for (const reading of covering(await readingsOf(db, [...byLocation.keys()]), options)) {
    if (reading.signature === (await signatureOf(byLocation.get(reading.location) as ListedFile, options)))
      current.set(reading.location, reading);
  }
  return current;
}

/** `news` is what this run did to other readings. */
export const outcomeOf = (
  state: 'built' | 'unchanged',
  { id, rows, notes }: SourceFileRecord,
  news: string[] = [],
): StepOutcome => ({ state, rows, sourceFileId: id, note: [...news, ...notes].join('\n') || undefined });
