/** A row for each reading of a file: the whole of it, or one selection. */
import { eq, getTableColumns, inArray, or } from 'drizzle-orm';
import { type Database, inChunks } from './database.js';
import { runSteps, sourceFiles } from './schema.js';

export type SourceFileRecord = typeof sourceFiles.$inferSelect;

export async function readingsOf(db: Database, locations: string[]): Promise<SourceFileRecord[]> {
  const found: SourceFileRecord[] = [];
  for (const some of inChunks(locations))
    found.push(...(await db.select().from(sourceFiles).where(inArray(sourceFiles.location, some))));
  return found;
}

export const filesOfRun = (db: Database, runId: string): Promise<SourceFileRecord[]> =>
  db
    .select(getTableColumns(sourceFiles))
    .from(sourceFiles)
    .innerJoin(runSteps, eq(runSteps.sourceFileId, sourceFiles.id))
    .where(eq(runSteps.runId, runId));

export async function saveSourceFile(db: Database, file: SourceFileRecord): Promise<void> {
  await db.insert(sourceFiles).values(file);
}

export async function removeSourceFile(db: Database, id: string): Promise<void> {
  await db.delete(sourceFiles).where(eq(sourceFiles.id, id));
}

export async function updateSourceFile(db: Database, id: string, changes: Partial<SourceFileRecord>): Promise<void> {
  await db.update(sourceFiles).set(changes).where(eq(sourceFiles.id, id));
}

export const allReadings = (db: Database): Promise<SourceFileRecord[]> => db.select().from(sourceFiles);

/** Those with this content or this fingerprint, wherever they were. */
export const readingsLike = (
  db: Database,
  like: { content?: string; fingerprint: string },
): Promise<SourceFileRecord[]> =>
  db
    .select()
    .from(sourceFiles)
    .where(
      or(
        eq(sourceFiles.fingerprint, like.fingerprint),
        like.content ? eq(sourceFiles.content, like.content) : undefined,
      ),
    )
    .orderBy(sourceFiles.location, sourceFiles.id);
