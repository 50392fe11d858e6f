/** The list that activities/upgrade/ works through. */

import { and, eq, type SQL } from 'drizzle-orm';
import type { Database } from './database.js';
import { pendingUpgrades } from './schema.js';

export type PendingUpgrade = typeof pendingUpgrades.$inferSelect;

const matching = ({ kind, name }: PendingUpgrade): SQL | undefined =>
  and(eq(pendingUpgrades.kind, kind), eq(pendingUpgrades.name, name));

export const listPendingUpgrades = (db: Database): Promise<PendingUpgrade[]> =>
  db.select().from(pendingUpgrades).orderBy(pendingUpgrades.kind, pendingUpgrades.name);

export async function finishUpgrade(db: Database, pending: PendingUpgrade): Promise<void> {
  await db.delete(pendingUpgrades).where(matching(pending));
}

export async function postponeUpgrade(db: Database, pending: PendingUpgrade, damagedStamp: string): Promise<void> {
  await db.update(pendingUpgrades).set({ damagedStamp }).where(matching(pending));
}
