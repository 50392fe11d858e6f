import { eq, sql } from 'drizzle-orm';
import { NotFoundError } from '../../util/errors.js';
import type { Database } from './database.js';
import { zones } from './schema.js';

export type StoredZone = typeof zones.$inferSelect;

export const listZones = (db: Database): Promise<StoredZone[]> =>
  db.select().from(zones).orderBy(sql`${zones.name} COLLATE "C"`);

export async function saveZone(db: Database, given: typeof zones.$inferInsert): Promise<void> {
  const zone = { lines: [], alerts: true, ...given };
  await db.insert(zones).values(zone).onConflictDoUpdate({ target: zones.name, set: zone });
}

export async function removeZone(db: Database, name: string): Promise<void> {
  const removed = await db.delete(zones).where(eq(zones.name, name)).returning();
  if (removed.length === 0)
    throw new NotFoundError(`There is no zone "${name}". "wakeline zones" and GET /v1/zones list them.`);
}
