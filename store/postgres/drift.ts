import { eq } from 'drizzle-orm';
import type { Database } from './database.js';
import { drift } from './schema.js';

export type MonthDrift = typeof drift.$inferSelect;

export const listDrift = (db: Database): Promise<MonthDrift[]> => db.select().from(drift).orderBy(drift.month);

export async function saveDrift(
  transaction: Database,
  month: string,
  measured?: Omit<MonthDrift, 'month'>,
): Promise<void> {
  await transaction.delete(drift).where(eq(drift.month, month));
  if (measured) await transaction.insert(drift).values({ month, ...measured });
}
