/** The log of what was announced, which the stream follows and webhooks are sent from. An episode enters it once. */

import { and, between, desc, eq, gt, isNull } from 'drizzle-orm';
import { isoTime } from '../../ais/calendar.js';
import { aboutOf } from '../../ais/episodes.js';
import type { AnomalyView, FoundAnomaly } from './anomalies.js';
import { isNear, presentAnomaly } from './anomalies.js';
import type { Database } from './database.js';
import { exclusively } from './database.js';
import { alerts, anomalies } from './schema.js';
import type { Webhook } from './webhooks.js';
import { addDeliveries, listWebhooks, wants } from './webhooks.js';

export const SYSTEM_KINDS = ['backfill_failed', 'feed_silent', 'thin_day', 'model_drift'] as const;

/** With an anomaly's fields, if it is about one. */
export type Alert = { sequence: number; kind: string; message: string; announcedAt: string } & Partial<AnomalyView>;

type AlertRow = typeof alerts.$inferSelect;

export const presentAlert = ({ id, kind, message, anomaly, announcedAt }: AlertRow): Alert => ({
  ...anomaly,
  sequence: id,
  kind,
  message,
  announcedAt: isoTime(announcedAt),
});

export async function alertsAfter(db: Database, sequence: number, limit: number): Promise<Alert[]> {
  return (await db.select().from(alerts).where(gt(alerts.id, sequence)).orderBy(alerts.id).limit(limit)).map(
    presentAlert,
  );
}

export async function lastSequence(db: Database): Promise<number> {
  return (await db.select({ id: alerts.id }).from(alerts).orderBy(desc(alerts.id)).limit(1))[0]?.id ?? 0;
}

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
    const webhooks = await listWebhooks(transaction);
    await addDeliveries(
      transaction,
      added.id,
      webhooks.filter((webhook) => (only ? webhook.name === only : wants(webhook, presentAlert(added)))),
    );
  });
}

/** An episode that was announced before is brought up to date, and goes only to webhooks that did not want it then. */
export async function announceAnomalies(db: Database, found: FoundAnomaly[]): Promise<void> {
  if (found.length === 0) return;
  await writing(db, async (transaction) => {
    const webhooks = await listWebhooks(transaction);
    for (const each of found) {
      const { kind, startTime, endTime } = each;
      const [about, anomaly] = [aboutOf(each), presentAnomaly({ verdict: null, note: null, ...each })];
      const vessels = [each.mmsi, each.otherMmsi].filter(Boolean).join(' and ');
      const message = `${kind.replaceAll('_', ' ')}${vessels && `, ${vessels}`}, at ${anomaly.startTime} near ${each.lat}, ${each.lon}: ${each.reason}`;
      const [old] = await transaction
        .select()
        .from(alerts)
        .where(and(eq(alerts.about, about), isNear(alerts, each)))
        .limit(1);
      const [row] = old
        ? await transaction
            .update(alerts)
            .set({
              anomaly,
              message,
              ids: [...new Set([...old.ids, each.id])],
              endTime: new Date(Math.max(Number(endTime), Number(old.endTime))),
            })
            .where(eq(alerts.id, old.id))
            .returning()
        : await transaction
            .insert(alerts)
            .values({ kind, about, anomaly, ids: [each.id], message, startTime, endTime })
            .returning();
      const isNewTo = (webhook: Webhook): boolean =>
        wants(webhook, presentAlert(row)) && !(old && wants(webhook, presentAlert(old)));
      await addDeliveries(transaction, row.id, webhooks.filter(isNewTo));
    }
  });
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
