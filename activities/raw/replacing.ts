/** What becomes of earlier readings when a file has changed or moved. Rows go only where new ones take their place. */

import { type Day, dayPeriod, describeDays, HOUR } from '../../ais/calendar.js';
import type { ReadOptions } from '../../sources/options.js';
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
  readingsLike,
  readingsOf,
  removeSourceFile,
  type SourceFileRecord,
  updateSourceFile,
} from '../../store/postgres/source-files.js';
import { isBucket } from './bucket-source.js';
import { archiveAt } from './listing.js';
import { fingerprintOfReading, hasContent, isLatest, optionsOf, readingId, signatureOf } from './readings.js';

/** One lock for all files, since content moves between them. */
export const changingReadings = <Result>(
  db: Database,
  work: (transaction: Database) => Promise<Result>,
): Promise<Result> => exclusively(db, 'raw', work);

export const rawKeysOf = ({ id, days }: Pick<SourceFileRecord, 'id' | 'days'>): string[] =>
  days.map((day) => `${day}/${id}`);

/** Rejects are the same for every selection, so they are filed under the file. */
export const rejectsKeyOf = (reading: SourceFileRecord): string =>
  isLatest(reading) ? readingId(reading.location, {}) : reading.id;

/** Returns what is left of it, if anything. */
export async function removeDays(
  transaction: Database,
  reading: SourceFileRecord,
  days: Day[],
): Promise<SourceFileRecord | undefined> {
  await replacePartitions(transaction, 'raw', rawKeysOf({ ...reading, days }), []);
  const left = { ...reading, days: reading.days.filter((day) => !days.includes(day)), signature: '' };
  const partitions = await partitionsKeyed(transaction, 'raw', rawKeysOf(left));
  const others = (await readingsOf(transaction, [reading.location])).filter(({ id }) => id !== reading.id);
  const isRejectsKept =
    partitions.some(({ counts }) => Object.keys(counts.rejects ?? {}).length > 0) ||
    others.some((other) => rejectsKeyOf(other) === rejectsKeyOf(reading));
  if (!isRejectsKept) await replacePartitions(transaction, 'rejects', [rejectsKeyOf(reading)], []);
  if (left.days.length === 0) return void (await removeSourceFile(transaction, reading.id));
  // It no longer stands for the whole file, which a run that names it will therefore read.
  await updateSourceFile(transaction, reading.id, { ...left, rows: rowsIn(partitions) });
  return left;
}

async function refile(
  transaction: Database,
  reading: SourceFileRecord,
  location: string,
  asLatest: boolean,
): Promise<void> {
  const id = asLatest
    ? readingId(location, optionsOf(reading))
    : fingerprintOf(reading.id, reading.ingestedAt).slice(0, 16);
  const moved = { ...reading, id, location };
  for (const day of reading.days) await renamePartition(transaction, 'raw', `${day}/${reading.id}`, `${day}/${id}`);
  await renamePartition(transaction, 'rejects', rejectsKeyOf(reading), rejectsKeyOf(moved));
  await updateSourceFile(transaction, reading.id, { id, location });
}

/** A copy counts as moved if it has the same name within its source. Otherwise the old place must no longer hold it. */
async function hasLeft(
  reading: SourceFileRecord,
  { location, name }: Pick<SourceFileRecord, 'location' | 'name'>,
): Promise<boolean> {
  if (reading.location === location || archiveAt(reading.location)) return false;
  if (reading.name === name || !isLatest(reading)) return true;
  return !isBucket(reading.location) && (await signatureOf(reading, optionsOf(reading))) !== reading.signature;
}

/** Files under this location the readings of its content that were made elsewhere. Returns what the run should say. */
export async function followMove(
  db: Database,
  file: Pick<SourceFileRecord, 'location' | 'name'>,
  content: string,
  options: ReadOptions,
): Promise<string[]> {
  const movedHere = async (from: Database): Promise<SourceFileRecord[]> => {
    const moved: SourceFileRecord[] = [];
    for (const reading of await readingsLike(from, { content, fingerprint: fingerprintOfReading(content, options, 1) }))
      if (await hasLeft(reading, file)) moved.push(reading);
    return moved;
  };
  if ((await movedHere(db)).length === 0) return [];
  return changingReadings(db, async (transaction) => {
    const [moved, own] = [await movedHere(transaction), await readingsOf(transaction, [file.location])];
    for (const reading of moved)
      await refile(
        transaction,
        reading,
        file.location,
        own.length === 0 && isLatest(reading) && reading.location === moved[0].location,
      );
    return moved
      .slice(0, 1)
      .map(({ location }) => `${file.name} was read before, as ${location}. Its rows are kept once.`);
  });
}

/** A rolling export begins partway through a day that it once held whole, and is no correction of that day. */
function daysCovered(fresh: Partition[], old: Partition[]): Day[] {
  const dayOf = ({ key }: Partition): Day => key.slice(0, 10);
  const startOf = (partition: Partition): number => Number(partition.counts.start ?? dayPeriod(dayOf(partition)).start);
  const [days, oldDays] = [fresh.map(dayOf).sort(), old.map(dayOf).sort()];
  const [first, before] = [fresh, old].map((some) => some.find((partition) => dayOf(partition) === days[0]));
  const hasMovedOn =
    first && before && days[days.length - 1] > oldDays[oldDays.length - 1] && startOf(first) > startOf(before) + HOUR;
  return hasMovedOn ? days.slice(1) : days;
}

/** Makes room for a new reading with these partitions. Returns what the run should say. */
export async function replaceEarlier(
  transaction: Database,
  reading: SourceFileRecord,
  fresh: Partition[],
): Promise<string[]> {
  const { location, name, content, fingerprint } = reading;
  const earlier = await readingsOf(transaction, [location]);
  // Release 0.1.0 read a moved file again, and its first reading must not outlive a correction.
  for (const old of earlier.filter((each) => each.content === null))
    for (const twin of await readingsLike(transaction, { fingerprint: old.fingerprint }))
      if (!earlier.some(({ id }) => id === twin.id) && (await hasLeft(twin, reading))) earlier.push(twin);

  const [replaced, kept] = [new Set<Day>(), new Set<Day>()];
  for (const old of earlier) {
    const isOtherSelection = optionsOf(reading).selection && old.id !== reading.id && isLatest(old);
    if (isOtherSelection && old.fingerprint === fingerprint) continue;
    const isSame = archiveAt(location) || hasContent(old, content as string);
    const days = isSame ? old.days : daysCovered(fresh, await partitionsKeyed(transaction, 'raw', rawKeysOf(old)));
    const gone = old.days.filter((day) => days.includes(day));
    if (!isSame) for (const day of gone) replaced.add(day);
    const left =
      gone.length === 0 && old.days.length > 0 && !isLatest(old) ? old : await removeDays(transaction, old, gone);
    for (const day of left?.days ?? []) kept.add(day);
    if (left && isLatest(left)) await refile(transaction, left, location, false);
  }
  const said = (days: Set<Day>): string => describeDays([...days].sort());
  const news = [
    replaced.size > 0 && `Its new rows replace those of ${said(replaced)}.`,
    kept.size > 0 && `Its earlier rows of ${said(kept)} stay; "wakeline unload --file" takes out all that it gave.`,
  ].filter(Boolean);
  return news.length > 0 ? [`${name} has changed. ${news.join(' ')}`] : [];
}
