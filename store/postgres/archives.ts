/** The downloaded archives that the lake holds. */
import { eq } from 'drizzle-orm';
import type { Lake } from '../lake/lake.js';
import { claimFiles, removeUnlessHeld, retireFiles } from './catalogue.js';
import type { Database } from './database.js';
import { archives } from './schema.js';

export type Archive = typeof archives.$inferSelect;

export async function findArchive(db: Database, location: string): Promise<Archive | undefined> {
  return (await db.select().from(archives).where(eq(archives.location, location)))[0];
}

export async function archiveNamed(db: Database, lakeName: string): Promise<Archive | undefined> {
  return (await db.select().from(archives).where(eq(archives.lakeName, lakeName)))[0];
}

/** If another worker was quicker, its copy counts, and this one is cleared away in time. */
export function saveArchive(db: Database, archive: Archive): Promise<void> {
  return db.transaction(async (transaction) => {
    const added = await transaction.insert(archives).values(archive).onConflictDoNothing().returning();
    if (added.length > 0) await claimFiles(transaction, [archive.lakeName]);
  });
}

export async function dropArchive(db: Database, lake: Lake, location: string): Promise<void> {
  const names = await db.transaction(async (transaction) => {
    const dropped = await transaction.delete(archives).where(eq(archives.location, location)).returning();
    const lakeNames = dropped.map(({ lakeName }) => lakeName);
    await retireFiles(transaction, lakeNames);
    return lakeNames;
  });
  await removeUnlessHeld(db, lake, names);
}
