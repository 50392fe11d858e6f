import { and, between, count, desc, eq, gte, inArray, lt, lte, or, type SQL, sql } from 'drizzle-orm';
import type { Box } from '../../ais/areas.js';
import { spellingsOf } from '../../ais/readings.js';
import { type Database, inChunks } from './database.js';
import { anomalies } from './schema.js';

export type Anomaly = typeof anomalies.$inferSelect;

export interface AnomalyFilter {
  /** Anomalies that overlap the time from `from` up to, but not including, `to`. */
  from?: Date;
  to?: Date;
  /** As either of the two vessels. */
  mmsi?: string;
  kind?: string;
  bbox?: Box;
  minScore?: number;
  /** The last anomaly of the page before. */
  after?: Pick<Anomaly, 'score' | 'id'>;
}

function matching({ from, to, mmsi, kind, bbox, minScore, after }: AnomalyFilter): SQL | undefined {
  const { lat, lon } = anomalies;
  return and(
    from && gte(anomalies.endTime, from),
    to && lt(anomalies.startTime, to),
    mmsi === undefined
      ? undefined
      : or(...[anomalies.mmsi, anomalies.otherMmsi].map((column) => inArray(column, spellingsOf(mmsi)))),
    kind === undefined ? undefined : eq(anomalies.kind, kind),
    bbox && between(lat, bbox[1], bbox[3]),
    bbox && (bbox[0] < bbox[2] ? and : or)(gte(lon, bbox[0]), lte(lon, bbox[2])),
    minScore === undefined ? undefined : gte(anomalies.score, minScore),
    after && sql`(${anomalies.score}, ${anomalies.id}) < (${after.score}::float8, ${after.id})`,
  );
}

/** Strangest first. */
export const listAnomalies = (db: Database, filter: AnomalyFilter, limit: number): Promise<Anomaly[]> =>
  db.select().from(anomalies).where(matching(filter)).orderBy(desc(anomalies.score), desc(anomalies.id)).limit(limit);

export async function countAnomalies(db: Database, filter: AnomalyFilter): Promise<number> {
  return (await db.select({ total: count() }).from(anomalies).where(matching(filter)))[0].total;
}

export async function replaceAnomalies(
  transaction: Database,
  partition: string,
  found: Omit<Anomaly, 'partition'>[],
): Promise<void> {
  await transaction.delete(anomalies).where(eq(anomalies.partition, partition));
  for (const some of inChunks(found)) {
    await transaction.insert(anomalies).values(some.map((anomaly) => ({ ...anomaly, partition })));
  }
}
