import { eq, inArray } from 'drizzle-orm';
import { type Database, inChunks } from './database.js';
import { sourceFiles } from './schema.js';

export type SourceFileRecord = typeof sourceFiles.$inferSelect;

export async function findSourceFiles(db: Database, ids: string[]): Promise<Map<string, SourceFileRecord>> {
  const found = new Map<string, SourceFileRecord>();
  for (const some of inChunks(ids)) {
    for (const file of await db.select().from(sourceFiles).where(inArray(sourceFiles.id, some)))
      found.set(file.id, file);
  }
  return found;
}

export async function saveSourceFile(db: Database, file: SourceFileRecord): Promise<void> {
  await db.insert(sourceFiles).values(file).onConflictDoUpdate({ target: sourceFiles.id, set: file });
}

export async function saveSignature(db: Database, id: string, signature: string): Promise<void> {
  await db.update(sourceFiles).set({ signature }).where(eq(sourceFiles.id, id));
}
