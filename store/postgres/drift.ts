import { eq } from 'drizzle-orm';
import type { Database } from './database.js';
import { drift } from './schema.js';

export type MonthDrift = typeof drift.$inferSelect;

const MIN_VESSEL_HOURS = 100;

export const listDrift = (db: Database): Promise<MonthDrift[]> => db.select().from(drift).orderBy(drift.month);

export async function saveDrift(
  transaction: Database,
  month: string,
  measured?: Omit<MonthDrift, 'month'>,
): Promise<void> {
  await transaction.delete(drift).where(eq(drift.month, month));
  if (measured) await transaction.insert(drift).values({ month, ...measured });
}

/** The latest month's most changed feature, if its stability index is above the limit. */
export async function latestDrift(
  db: Database,
  limit: number,
): Promise<(MonthDrift & { feature: string; index: number }) | undefined> {
  const latest = (await listDrift(db)).at(-1);
  // A few hours of traffic differ from any month.
  if (!latest || latest.vesselHours < MIN_VESSEL_HOURS) return undefined;
  const [feature, index] = Object.entries(latest.features).sort((a, b) => b[1] - a[1])[0] ?? ['', 0];
  return index > limit ? { ...latest, feature, index } : undefined;
}
