/** The size and checksum of each file in the lake. */

import { inArray, sql } from 'drizzle-orm';
import { type Database, inChunks } from './database.js';
import { lakeFiles } from './schema.js';

export type LakeFile = typeof lakeFiles.$inferSelect;

export async function lakeFilesNamed(db: Database, names: string[]): Promise<Map<string, LakeFile>> {
  const found = new Map<string, LakeFile>();
  for (const some of inChunks(names))
    for (const file of await db.select().from(lakeFiles).where(inArray(lakeFiles.name, some)))
      found.set(file.name, file);
  return found;
}

/** A checksum that is there already stays. */
export async function saveLakeFiles(db: Database, files: LakeFile[]): Promise<void> {
  for (const some of inChunks(files))
    await db
      .insert(lakeFiles)
      .values(some)
      .onConflictDoUpdate({ target: lakeFiles.name, set: { modified: sql`excluded.modified` } });
}
