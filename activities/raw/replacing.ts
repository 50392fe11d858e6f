/**
 * When a file has changed, each of its new rows replaces its earlier row of the same vessel and time, and its other
 * earlier rows stay. When it is only read again, the new reading replaces all of the old one.
 */

import { type Day, monthOf } from '../../ais/calendar.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { newFileName } from '../../store/lake/lake.js';
import { type Partition, partitionsKeyed } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { readingsOf, type SourceFileRecord } from '../../store/postgres/source-files.js';
import { partitionPaths, upload } from '../../store/store.js';
import { groupBy } from '../../util/collections.js';
import { countOf } from '../../util/counting.js';
import { sumOf } from '../../util/statistics.js';
import type { ActivityContext } from '../engine/context.js';
import { inScratchFolder } from '../engine/job.js';
import { dayOfRaw, moveReading, rawKeysOf, removeDays } from './filing.js';
import { archiveAt } from './listing.js';
import { isLatest, isReadAlike, optionsOf } from './readings.js';
import { type Trimmed, trimEarlierRows } from './replaced-rows.js';

/** An earlier partition that loses rows. `remainder` has the others, in a file that nothing lists yet. */
interface Trim extends Pick<Trimmed, 'replaced' | 'corrected'> {
  old: Partition;
  remainder?: Partition;
}

/** It is worked out before the lock is taken, since that takes about as long as reading the file. */
export interface Replacement {
  /** The earlier readings as they were then. */
  earlier: SourceFileRecord[];
  trims: Trim[];
}

/** What a provider has published does not change. */
const isOfSameContent = (old: SourceFileRecord, reading: SourceFileRecord): boolean =>
  archiveAt(reading.location) !== undefined || old.content === reading.content;

/** Of two readings of the same content. Selections add up, so a second harbour does not replace the first. */
function isOtherSelection(old: SourceFileRecord, reading: SourceFileRecord): boolean {
  const { selection } = optionsOf(reading);
  const differs = fingerprintOf(selection) !== fingerprintOf(optionsOf(old).selection);
  return selection !== undefined && differs && isReadAlike(old, reading);
}

/** `fresh` are the new reading's partitions. */
export async function planReplacement(
  context: ActivityContext,
  reading: SourceFileRecord,
  fresh: Partition[],
): Promise<Replacement> {
  const earlier = await readingsOf(context.db, [reading.location]);
  const keys = earlier
    .filter((old) => !isOfSameContent(old, reading))
    // In another zone, one of which is wrong, the same time is not the same report.
    .filter((old) => optionsOf(old).timezone === optionsOf(reading).timezone)
    .flatMap(({ id, days }) => rawKeysOf({ id, days: days.filter((day) => reading.days.includes(day)) }));
  const byDay = groupBy(await partitionsKeyed(context.db, 'raw', keys), dayOfRaw);
  const trims: Trim[] = [];
  for (const partition of fresh) {
    const olds = byDay.get(dayOfRaw(partition));
    if (olds) trims.push(...(await trimDay(context, partition, olds)));
  }
  return { earlier, trims };
}

function trimDay(context: ActivityContext, fresh: Partition, olds: Partition[]): Promise<Trim[]> {
  const day = dayOfRaw(fresh);
  const pathsOf = (partition: Partition): Promise<string[]> => partitionPaths(context.lake, [partition], 'raw');
  return inScratchFolder(context, async (folder) => {
    const versions = { fresh: await pathsOf(fresh), earlier: await Promise.all(olds.map(pathsOf)) };
    const trimmed = await context.compute(trimEarlierRows, versions, folder, context.signal);
    const trims: Trim[] = [];
    for (const [at, { replaced, corrected, remaining, path }] of trimmed.entries()) {
      const old = olds[at];
      if (remaining === 0) trims.push({ old, replaced, corrected });
      if (!path) continue;
      const name = newFileName('raw', monthOf(day), day);
      await upload(context, [[path, name]]);
      const fingerprint = fingerprintOf(old.fingerprint, fresh.fingerprint);
      const remainder = { ...old, fingerprint, files: { raw: [name] }, counts: { ...old.counts, rows: remaining } };
      trims.push({ old, replaced, corrected, remainder });
    }
    return trims;
  });
}

const stateOf = (readings: SourceFileRecord[]): string =>
  fingerprintOf(readings.map(({ id, fingerprint, rows }) => `${id} ${fingerprint} ${rows}`).sort());

/** Makes room for the new reading. Returns what the run should say. */
export async function replaceEarlier(
  transaction: Database,
  reading: SourceFileRecord,
  { earlier, trims }: Replacement,
): Promise<string[]> {
  if (stateOf(await readingsOf(transaction, [reading.location])) !== stateOf(earlier))
    throw new Error(`Another run changed the rows of ${reading.name} while it was being read.`);

  const news: string[] = [];
  for (const old of earlier) {
    if (!isOfSameContent(old, reading)) await keepAsEarlier(transaction, old, reading.location, trims);
    else if (!isOtherSelection(old, reading)) {
      await removeDays(transaction, old, old.days);
      if (!isReadAlike(old, reading))
        news.push(`${reading.name} was read with other options, which replaced its ${countOf(old.rows, 'row')}.`);
    }
  }
  if (earlier.some((old) => !isOfSameContent(old, reading))) news.push(describeChange(reading.name, trims));
  return news;
}

async function keepAsEarlier(
  transaction: Database,
  old: SourceFileRecord,
  location: string,
  trims: Trim[],
): Promise<void> {
  const own = trims.filter((trim) => trim.old.key.endsWith(`/${old.id}`));
  if (own.length === 0 && !isLatest(old)) return;
  const days: Day[] = own.map((trim) => dayOfRaw(trim.old));
  const remainders = own.flatMap(({ remainder }) => remainder ?? []);
  const left = await removeDays(transaction, old, days, remainders);
  if (left && isLatest(left)) await moveReading(transaction, left, location, 'earlier');
}

function describeChange(name: string, trims: Trim[]): string {
  const replaced = sumOf(trims.map((trim) => trim.replaced));
  const corrected = sumOf(trims.map((trim) => trim.corrected));
  const correction = replaced > 0 ? `, ${corrected.toLocaleString('en-US')} of them with other values` : '';
  return `${name} has changed, and replaced ${countOf(replaced, 'row')} of the same vessel and time${correction}.`;
}
