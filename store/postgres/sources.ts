import { eq } from 'drizzle-orm';
import { NotFoundError } from '../../util/errors.js';
import type { Database } from './database.js';
import { sources } from './schema.js';

export type NamedSource = typeof sources.$inferSelect;

export const addedSources = (db: Database): Promise<NamedSource[]> => db.select().from(sources).orderBy(sources.name);

export async function saveSource(db: Database, source: NamedSource): Promise<void> {
  await db.insert(sources).values(source).onConflictDoUpdate({ target: sources.name, set: source });
}

export async function removeSource(db: Database, name: string): Promise<void> {
  const removed = await db.delete(sources).where(eq(sources.name, name)).returning();
  if (removed.length === 0) throw new NotFoundError(`No source "${name}" was added. "wakeline sources" lists them.`);
}
