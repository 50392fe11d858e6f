/** "This is normal for this vessel, or here." An exemption dismisses the anomalies that it covers, unless a person has worked on them. */

import { eq, getTableColumns, sql } from 'drizzle-orm';
import { isoTime } from '../../ais/calendar.js';
import { PRIORITIES } from '../../ais/detection/rules.js';
import { metresBetween, type Position } from '../../ais/geodesy.js';
import type { Database } from './database.js';
import { anomalies, exemptions } from './schema.js';

export type StoredExemption = typeof exemptions.$inferSelect;
export type Exemption = Omit<StoredExemption, 'subject' | 'givenAt'> & { givenAt: string; dismissed: number };

type Row = typeof anomalies.$inferSelect;
type Candidate = Position & Pick<Row, 'kind' | 'subject' | 'priority'> & Partial<Pick<Row, 'mmsi' | 'otherMmsi'>>;

export function covers(exemption: StoredExemption, anomaly: Candidate): boolean {
  const { kind, subject, priority, mmsi, radiusM } = exemption;
  if (kind !== anomaly.kind || subject !== anomaly.subject) return false;
  if (PRIORITIES.indexOf(anomaly.priority) < PRIORITIES.indexOf(priority)) return false;
  return radiusM === null
    ? mmsi === anomaly.mmsi || mmsi === anomaly.otherMmsi
    : metresBetween(exemption as Position, anomaly) <= radiusM;
}

export const storedExemptions = (db: Database): Promise<StoredExemption[]> =>
  db.select().from(exemptions).orderBy(exemptions.id);

export const dismissalBy = ({ id, description }: StoredExemption): Pick<Row, 'verdict' | 'note' | 'exemptionId'> => ({
  verdict: 'dismissed',
  note: description,
  exemptionId: id,
});

/** What changes in a new anomaly if one of these covers it. */
export function exemptFrom(all: StoredExemption[], anomaly: Candidate): ReturnType<typeof dismissalBy> | undefined {
  const found = all.find((exemption) => covers(exemption, anomaly));
  return found && dismissalBy(found);
}

/** Newest first. */
export async function listExemptions(db: Database): Promise<Exemption[]> {
  const { subject: _, ...shown } = getTableColumns(exemptions);
  const rows = await db
    .select({ ...shown, dismissed: sql`count(${anomalies.id})`.mapWith(Number) })
    .from(exemptions)
    .leftJoin(anomalies, eq(anomalies.exemptionId, exemptions.id))
    .groupBy(exemptions.id)
    .orderBy(sql`${exemptions.id} DESC`);
  return rows.map((row) => ({ ...row, givenAt: isoTime(row.givenAt) }));
}
