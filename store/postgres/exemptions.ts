/** "This is normal for this vessel, or here." An exemption dismisses the anomalies that it covers, unless a person has worked on them. */

import { eq, getTableColumns, sql } from 'drizzle-orm';
import { isoTime } from '../../ais/calendar.js';
import { metresBetween, type Position } from '../../ais/geodesy.js';
import { isMoreUrgent } from '../../detection/priority.js';
import type { Database } from './database.js';
import { anomalies, exemptions } from './schema.js';

export type StoredExemption = typeof exemptions.$inferSelect;
export type Exemption = Omit<StoredExemption, 'subject' | 'givenAt'> & { givenAt: string; dismissed: number };

type Row = typeof anomalies.$inferSelect;
type Part = Position & Pick<Row, 'title' | 'subject' | 'priority' | 'mmsi' | 'otherMmsi'>;
type Candidate = Part & { signals: Part[] };

/** One entry into a zone is no graver than another. Their priorities differ only by how common they are. */
export const hasCeiling = ({ kind }: Pick<Row, 'kind'>): boolean => kind !== 'zone_entry';

/** Just what its description says: that title, up to that priority, for that vessel or place, and in that zone if it names one. */
function covers(exemption: StoredExemption, signal: Part): boolean {
  const { title, subject, priority, mmsi, radiusM } = exemption;
  const isAlike = title === signal.title && (subject === '' || subject === signal.subject);
  const isGraver = hasCeiling(exemption) && isMoreUrgent(signal.priority, priority);
  if (!isAlike || isGraver) return false;
  return radiusM === null
    ? mmsi === signal.mmsi || mmsi === signal.otherMmsi
    : metresBetween(exemption as Position, signal) <= radiusM;
}

export const storedExemptions = (db: Database): Promise<StoredExemption[]> =>
  db.select().from(exemptions).orderBy(exemptions.id);

/** What changes in an incident if these cover it: its gravest signal, and every other that matters by itself. */
export function exemptFrom(
  all: StoredExemption[],
  anomaly: Candidate,
): Pick<Row, 'verdict' | 'note' | 'exemptionId'> | undefined {
  const found = all.find((exemption) => covers(exemption, anomaly));
  const isCovered = (signal: Part): boolean => signal.priority === 'low' || all.some((each) => covers(each, signal));
  if (!found || !anomaly.signals.every(isCovered)) return undefined;
  return { verdict: 'dismissed', note: found.description, exemptionId: found.id };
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
