/** Where a reading's partitions stand in the catalogue, and how they are taken out or put under another location. */

import type { Day } from '../../ais/calendar.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import {
  type Partition,
  partitionsKeyed,
  renamePartition,
  replacePartitions,
  rowsIn,
} from '../../store/postgres/catalogue.js';
import { type Database, exclusively } from '../../store/postgres/database.js';
import {
  readingsOf,
  removeSourceFile,
  type SourceFileRecord,
  updateSourceFile,
} from '../../store/postgres/source-files.js';
import { isLatest, optionsOf, readingId } from './readings.js';

/** One lock for all files, since content moves between them. */
export const withReadingsLocked = <Result>(
  db: Database,
  work: (transaction: Database) => Promise<Result>,
): Promise<Result> => exclusively(db, 'raw', work);

export const rawKeysOf = ({ id, days }: Pick<SourceFileRecord, 'id' | 'days'>): string[] =>
  days.map((day) => `${day}/${id}`);

export const dayOfRaw = ({ key }: Partition): Day => key.slice(0, 10);

/** Rejects are the same for every selection, so they are filed under the file. */
export const rejectsKeyOf = (reading: SourceFileRecord): string =>
  isLatest(reading) ? readingId(reading.location, {}) : reading.id;

/** Takes out its partitions of these days. `remainders` take the place of some. Returns what is left of it, if anything. */
export async function removeDays(
  transaction: Database,
  reading: SourceFileRecord,
  days: Day[],
  remainders: Partition[] = [],
): Promise<SourceFileRecord | undefined> {
  await replacePartitions(transaction, 'raw', rawKeysOf({ ...reading, days }), remainders);
  const partitions = await partitionsKeyed(transaction, 'raw', rawKeysOf(reading));
  const others = (await readingsOf(transaction, [reading.location])).filter(({ id }) => id !== reading.id);
  const isRejectsKept =
    partitions.some(({ counts }) => Object.keys(counts.rejects ?? {}).length > 0) ||
    others.some((other) => rejectsKeyOf(other) === rejectsKeyOf(reading));
  if (!isRejectsKept) await replacePartitions(transaction, 'rejects', [rejectsKeyOf(reading)], []);
  if (partitions.length === 0) {
    await removeSourceFile(transaction, reading.id);
    return undefined;
  }
  // It no longer stands for the whole file, which a run that names it will therefore read.
  const left = { days: partitions.map(dayOfRaw).sort(), rows: rowsIn(partitions), signature: '' };
  await updateSourceFile(transaction, reading.id, left);
  return { ...reading, ...left };
}

/** Puts it under a location, as the version that is there now or as an earlier one. */
export async function moveReading(
  transaction: Database,
  reading: SourceFileRecord,
  location: string,
  version: 'latest' | 'earlier',
): Promise<void> {
  const earlierId = fingerprintOf(reading.id, reading.ingestedAt).slice(0, 16);
  const id = version === 'latest' ? readingId(location, optionsOf(reading)) : earlierId;
  const moved = { ...reading, id, location };
  for (const day of reading.days) await renamePartition(transaction, 'raw', `${day}/${reading.id}`, `${day}/${id}`);
  await renamePartition(transaction, 'rejects', rejectsKeyOf(reading), rejectsKeyOf(moved));
  await updateSourceFile(transaction, reading.id, { id, location });
}
