/** Named sources: the only ones that an API caller can backfill from. */
import { eq } from 'drizzle-orm';
import { InputError, NotFoundError } from '../../ais/errors.js';
import { packageFile } from '../../reference/package-files.js';
import type { Database } from './database.js';
import { sources } from './schema.js';

export type NamedSource = typeof sources.$inferSelect;

const builtIn = (): NamedSource[] => [
  { name: 'noaa', location: 'noaa' },
  { name: 'dma', location: 'dma' },
  { name: 'sample', location: packageFile('samples/new-york-week') },
];

export async function listSources(db: Database): Promise<NamedSource[]> {
  return [...builtIn(), ...(await db.select().from(sources).orderBy(sources.name))];
}

export async function saveSource(db: Database, source: NamedSource): Promise<void> {
  if (builtIn().some(({ name }) => name === source.name)) {
    throw new InputError(`"${source.name}" is a built-in source. Choose another name.`);
  }
  await db.insert(sources).values(source).onConflictDoUpdate({ target: sources.name, set: source });
}

export async function removeSource(db: Database, name: string): Promise<void> {
  const removed = await db.delete(sources).where(eq(sources.name, name)).returning();
  if (removed.length === 0) throw new NotFoundError(`No source "${name}" was added. "wakeline sources" lists them.`);
}
