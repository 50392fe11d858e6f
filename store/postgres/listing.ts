/** Puts incidents on the list: a month's from the lake, and a feed's as they are found. */

import { and, eq, inArray, isNull, lte, or, sql } from 'drizzle-orm';
import { aboutOf, vesselsOf } from '../../detection/signal.js';
import { addToGroup } from '../../util/collections.js';
import type { Anomaly, FoundAnomaly } from './anomalies.js';
import { withdrawAnomalies } from './anomaly-alerts.js';
import { type Database, exclusively, inChunks } from './database.js';
import { anomalies, type StoredSignal } from './schema.js';
import { isNearAny, isNearInTime, leadOf, matterOf, Successors } from './successors.js';
import { upsertRows } from './upsert.js';
import { type CaseColumns, withCases } from './verdicts.js';

/** The partition of what only the live detector has found. */
const LIVE = 'live';
/** A feed keeps one report a minute, so its times differ from the lake's by about this. */
const THINNING_MS = 120_000;

/** So that a link to an incident still works when it has got another id, or has become part of another. */
function formerIdsOf(id: string, earlier: Anomaly[]): string[] {
  const ids = earlier.flatMap((each) => [each.id, ...each.formerIds]);
  return [...new Set(ids)].filter((each) => each !== id);
}

async function remove(db: Database, rows: Anomaly[]): Promise<void> {
  for (const some of inChunks(rows.map(({ id }) => id))) await db.delete(anomalies).where(inArray(anomalies.id, some));
}

/** For each fresh incident, the stored ones that it continues. */
function predecessorsOf(found: FoundAnomaly[], stored: Anomaly[]): Map<FoundAnomaly | undefined, Anomaly[]> {
  const successors = new Successors(found);
  const earlier = new Map<FoundAnomaly | undefined, Anomaly[]>();
  for (const old of stored) addToGroup(earlier, successors.of(matterOf(old))[0], old);
  return earlier;
}

/** A month's incidents, and the time of its last report in seconds since 1970. */
export interface MonthList {
  found: FoundAnomaly[];
  heardUntil: number;
}

const isSameSignal = (a: StoredSignal, b: StoredSignal): boolean => aboutOf(a) === aboutOf(b) && isNearInTime(a, b);

/** Whether a feed has found its gravest signal in reports that came after the lake's run began. */
function isAhead(old: Anomaly, fresh: FoundAnomaly, heardUntil: number): boolean {
  const lead = leadOf(old);
  const isLater = old.feedBatch !== null && Date.parse(lead.endTime) > heardUntil * 1000;
  return isLater && old.score > fresh.score && !fresh.signals.some((signal) => covers(signal, lead));
}

/** Whether the lake's signal is the feed's, and that has not grown into something else since. */
const covers = (ofLake: StoredSignal, live: StoredSignal): boolean =>
  isSameSignal(ofLake, live) &&
  (ofLake.title === live.title || Date.parse(ofLake.endTime) >= Date.parse(live.endTime) - THINNING_MS);

/** A confirmed incident that is no longer found stays, since an analyst vouched for it. */
export function replaceAnomalies(db: Database, partition: string, { found, heardUntil }: MonthList): Promise<void> {
  return exclusively(db, 'verdicts', async (transaction) => {
    const stored = await transaction
      .select()
      .from(anomalies)
      .where(inArray(anomalies.partition, [partition, LIVE]));
    const earlier = predecessorsOf(found, stored);
    const withoutSuccessor = earlier.get(undefined) ?? [];
    const staying = new Set(withoutSuccessor.filter((old) => old.partition === LIVE || old.verdict === 'confirmed'));
    const rows: Omit<Anomaly, keyof CaseColumns>[] = [];
    for (const fresh of found) {
      const continued = earlier.get(fresh) ?? [];
      const ahead = continued.find((old) => isAhead(old, fresh, heardUntil));
      if (ahead) staying.add(ahead);
      else rows.push({ ...fresh, partition, feedBatch: null, formerIds: formerIdsOf(fresh.id, continued) });
    }
    const replaced = stored.filter((old) => !staying.has(old));
    await remove(transaction, replaced);
    await upsertRows(transaction, anomalies, await withCases(transaction, rows));
    // Only the high ones, or removing a zone would send an alert for every entry that it ever had.
    const gone = withoutSuccessor.filter((old) => !staying.has(old) && old.priority === 'high');
    await withdrawAnomalies(transaction, gone);
  });
}

function storedNear(db: Database, found: FoundAnomaly[]): Promise<Anomaly[]> {
  const mmsis = sql.param(found.flatMap(({ signals }) => signals.flatMap(vesselsOf)));
  const ofVessels = or(
    sql`${anomalies.mmsi} = ANY(${mmsis})`,
    sql`${anomalies.otherMmsi} = ANY(${mmsis})`,
    isNull(anomalies.mmsi),
  );
  return db
    .select()
    .from(anomalies)
    .where(and(ofVessels, isNearAny(anomalies, found)))
    .orderBy(anomalies.startTime, anomalies.id);
}

/** The lake's incident, with a graver signal that only the feed has seen so far. */
function overtaken(ofLake: Anomaly, fresh: FoundAnomaly, feedBatch: number): Anomaly {
  const onlyInLake = ofLake.signals.filter((signal) => !fresh.signals.some((live) => isSameSignal(signal, live)));
  const signals = [...onlyInLake, ...fresh.signals].sort((a, b) => Date.parse(a.startTime) - Date.parse(b.startTime));
  const startTime = new Date(Math.min(Number(ofLake.startTime), Number(fresh.startTime)));
  return { ...ofLake, ...fresh, id: ofLake.id, startTime, signals, feedBatch };
}

const isOfLake = ({ partition }: Anomaly): boolean => partition !== LIVE;

async function saveSome(db: Database, found: FoundAnomaly[], feedBatch: number): Promise<Anomaly[]> {
  const stored = await storedNear(db, found);
  const earlier = predecessorsOf(found, stored);
  const ofLake = new Successors(stored.filter(isOfLake));
  const rows: Omit<Anomaly, keyof CaseColumns>[] = [];
  const merged: Anomaly[] = [];
  for (const fresh of found) {
    const lead = leadOf(fresh);
    // The lake ranks with more knowledge than the feed, so it has the last word on what it has seen.
    if (ofLake.of(lead).some(({ signals }) => signals.some((signal) => covers(signal, lead)))) continue;
    const continued = earlier.get(fresh) ?? [];
    const inLake = continued.find(isOfLake);
    if (inLake) {
      if (fresh.score > inLake.score) rows.push(overtaken(inLake, fresh, feedBatch));
      continue;
    }
    const { id } = continued.find(({ otherMmsi }) => otherMmsi === fresh.otherMmsi) ?? fresh;
    merged.push(...continued.filter((old) => old.id !== id));
    rows.push({ ...fresh, id, partition: LIVE, feedBatch, formerIds: formerIdsOf(id, continued) });
  }
  await remove(db, merged);
  const judged = await withCases(db, rows);
  await upsertRows(db, anomalies, judged);
  return judged;
}

/** Lists what the live detector finds at once. Returns the rows that are new or changed. */
export async function saveLiveAnomalies(db: Database, found: FoundAnomaly[], feedBatch: number): Promise<Anomaly[]> {
  const saved: Anomaly[] = [];
  for (const some of inChunks(found))
    saved.push(...(await exclusively(db, 'verdicts', (transaction) => saveSome(transaction, some, feedBatch))));
  return saved;
}

/** Removes and returns those that the lake, which has now seen the same reports and more, did not bear out. A confirmed one stays. */
export function dropLiveAnomalies(db: Database, through: number): Promise<Anomaly[]> {
  const isUnconfirmed = sql`${anomalies.verdict} IS DISTINCT FROM 'confirmed'`;
  return exclusively(db, 'verdicts', (transaction) =>
    transaction
      .delete(anomalies)
      .where(and(eq(anomalies.partition, LIVE), lte(anomalies.feedBatch, through), isUnconfirmed))
      .returning(),
  );
}
