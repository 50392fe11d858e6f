/** The log of what was announced, which the stream follows and webhooks are sent from. An episode enters it once. */

import { and, between, desc, eq, gt, gte, isNull, lte, sql } from 'drizzle-orm';
import { isoTime } from '../../ais/calendar.js';
import { aboutOf } from '../../ais/detection/episodes.js';
import { type Alert, type AlertRow, presentAlert } from './alert-view.js';
import { type FoundAnomaly, presentAnomaly } from './anomalies.js';
import { type Database, exclusively, inChunks } from './database.js';
import { isNear, KnownEpisodes } from './episodes.js';
import { exemptFrom, storedExemptions } from './exemptions.js';
import { alerts, anomalies, type VisitNews } from './schema.js';
import { upsertRows } from './upsert.js';
import { addDeliveries, audienceFinder, requireWebhook, type Webhook } from './webhooks.js';

export const SYSTEM_KINDS = ['backfill_failed', 'feed_silent', 'thin_day', 'model_drift'] as const;

export async function alertsAfter(db: Database, sequence: number, limit: number): Promise<Alert[]> {
  const rows = await db.select().from(alerts).where(gt(alerts.id, sequence)).orderBy(alerts.id).limit(limit);
  return rows.map(presentAlert);
}

export async function lastSequence(db: Database): Promise<number> {
  return (await db.select({ id: alerts.id }).from(alerts).orderBy(desc(alerts.id)).limit(1))[0]?.id ?? 0;
}

/** A live alert waits while so many of the lake's are written. */
const ANNOUNCED_AT_ONCE = 200;

/** One writer at a time, so that sequence numbers become visible in order. */
const writing = <T>(db: Database, work: (transaction: Database) => Promise<T>): Promise<T> =>
  exclusively(db, 'alerts', work);

/** Does nothing if this kind was announced about the same thing before. With `only`, it goes to that webhook whatever its filters. */
export function announce(
  db: Database,
  kind: (typeof SYSTEM_KINDS)[number] | 'test',
  subject: string,
  message: string,
  only?: string,
): Promise<void> {
  return writing(db, async (transaction) => {
    const about = `${kind}/${subject}`;
    if ((await transaction.$count(alerts, eq(alerts.about, about))) > 0) return;
    const [added] = await transaction
      .insert(alerts)
      .values({ kind, about, message, startTime: new Date(), endTime: new Date() })
      .returning();
    const webhooks = only ? [await requireWebhook(transaction, only)] : (await audienceFinder(transaction))(added);
    await addDeliveries(transaction, [{ alertId: added.id, webhooks }]);
  });
}

/** An episode that was announced before is brought up to date, and goes only to webhooks that did not want it then. */
export async function announceAnomalies(db: Database, found: FoundAnomaly[]): Promise<void> {
  const exemptions = found.length > 0 ? await storedExemptions(db) : [];
  const news = found.filter((anomaly) => !exemptFrom(exemptions, anomaly));
  for (const some of inChunks(news, ANNOUNCED_AT_ONCE))
    await writing(db, (transaction) => announceSome(transaction, some));
}

function messageOf({ kind, mmsi, otherMmsi, startTime, lat, lon, reason, place }: FoundAnomaly): string {
  const vessels = [mmsi, otherMmsi].filter(Boolean).join(' and ');
  const what = [kind.replaceAll('_', ' '), vessels].filter(Boolean).join(', ');
  const message = `${what}, at ${isoTime(startTime)} near ${lat}, ${lon}: ${reason}`;
  return place ? `${message} (${place})` : message;
}

async function announceSome(transaction: Database, found: FoundAnomaly[]): Promise<void> {
  const audienceOf = await audienceFinder(transaction);
  const aboutThese = sql`${alerts.about} = ANY(${sql.param(found.map(aboutOf))})`;
  const stored = await transaction
    .select()
    .from(alerts)
    .where(and(aboutThese, isNear(alerts, found)))
    .orderBy(alerts.id);
  const known = new KnownEpisodes(stored, ({ about }) => about);
  const targets = new Map<AlertRow, Webhook[]>();
  const added: AlertRow[] = [];
  for (const each of found) {
    const { id, kind, startTime, endTime } = each;
    const about = aboutOf(each);
    const anomaly = presentAnomaly({ verdict: null, note: null, assignee: null, ...each });
    const message = messageOf(each);
    let row = known.continuedBy(about, each);
    const alreadyTold = row ? audienceOf(row) : [];
    if (!row) {
      row = { id: 0, kind, about, anomaly, visit: null, message, ids: [], startTime, endTime, announcedAt: new Date() };
      known.add(row);
      added.push(row);
    }
    row.anomaly = anomaly;
    row.message = message;
    if (!row.ids.includes(id)) row.ids.push(id);
    if (endTime > row.endTime) row.endTime = endTime;
    const toTell = audienceOf(row).filter((webhook) => !alreadyTold.includes(webhook));
    targets.set(row, [...(targets.get(row) ?? []), ...toTell]);
  }

  const sequences = await transaction.execute<{ id: number }>(sql`
    SELECT nextval(pg_get_serial_sequence('wakeline.alerts', 'id'))::integer AS id FROM generate_series(1, ${added.length})`);
  for (const [index, row] of added.entries()) row.id = sequences.rows[index].id;
  await upsertRows(transaction, alerts, [...targets.keys()]);
  await addDeliveries(
    transaction,
    [...targets].map(([{ id }, webhooks]) => ({ alertId: id, webhooks })),
  );
}

/** The lake's anomalies that ended in this time, in seconds since 1970. */
export async function announceEndedBetween(db: Database, from: number, to: number): Promise<void> {
  const ended = between(anomalies.endTime, new Date(from * 1000), new Date(to * 1000));
  const found = await db
    .select()
    .from(anomalies)
    .where(and(ended, isNull(anomalies.feedBatch), isNull(anomalies.verdict)))
    .orderBy(anomalies.startTime);
  await announceAnomalies(db, found);
}

/** `startTime` and `endTime` span the visit so far. More reports may move its ends, so one that overlaps an announced one is the same. */
export function announceVisit(
  db: Database,
  { kind, startTime, endTime, ...visit }: VisitNews & { kind: string; startTime: Date; endTime: Date },
): Promise<void> {
  return writing(db, async (transaction) => {
    const { mmsi, name, port, time } = visit;
    const about = `${kind}/${mmsi}/${port}`;
    const isSame = and(eq(alerts.about, about), lte(alerts.startTime, endTime), gte(alerts.endTime, startTime));
    if ((await transaction.$count(alerts, isSame)) > 0) return;
    const vessel = name ? `${name} (${mmsi})` : mmsi;
    const message = `${vessel} ${kind === 'port_arrival' ? 'entered' : 'left'} ${port} at ${time}`;
    const [added] = await transaction
      .insert(alerts)
      .values({ kind, about, message, visit, startTime, endTime })
      .returning();
    const audienceOf = await audienceFinder(transaction);
    await addDeliveries(transaction, [{ alertId: added.id, webhooks: audienceOf(added) }]);
  });
}
