/** The size and checksum of each file in the lake, and the stamps with which it was found intact. */

import { eq, sql } from 'drizzle-orm';
import type { Digest } from '../lake/checksum.js';
import { type Database, inChunks } from './database.js';
import { lakeFiles } from './schema.js';

export type LakeFile = typeof lakeFiles.$inferSelect;

/** Each machine's copy of a file in a bucket has a stamp of its own. One that has dropped out costs a reading. */
const MAX_STAMPS = sql.raw('16');

export async function lakeFilesNamed(db: Database, names: string[]): Promise<Map<string, LakeFile>> {
  if (names.length === 0) return new Map();
  const isNamed = sql`${lakeFiles.name} = ANY(${sql.param(names)})`;
  const files = await db.select().from(lakeFiles).where(isNamed);
  return new Map(files.map((file) => [file.name, file]));
}

export type VerifiedFile = Digest & { name: string; stamp?: string };

/** A checksum that is there already stays. */
export async function saveVerifiedFiles(db: Database, files: VerifiedFile[]): Promise<void> {
  // Each name once and in order, or two statements could each wait for a row that the other has locked.
  const byName = new Map(files.map((file) => [file.name, file]));
  const sorted = [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  const rows = sorted.map(({ name, bytes, checksum, stamp }) => ({
    name,
    bytes,
    checksum,
    verifiedStamps: stamp === undefined ? [] : [stamp],
  }));
  const others = sql`array_remove(${lakeFiles.verifiedStamps}, excluded.verified_stamps[1])`;
  const verifiedStamps = sql`(excluded.verified_stamps || ${others})[1:${MAX_STAMPS}]`;
  const isSame = sql`${lakeFiles.checksum} = excluded.checksum`;
  for (const some of inChunks(rows))
    await db
      .insert(lakeFiles)
      .values(some)
      .onConflictDoUpdate({ target: lakeFiles.name, set: { verifiedStamps }, setWhere: isSame });
}

export async function forgetStamps(db: Database, name: string): Promise<void> {
  await db.update(lakeFiles).set({ verifiedStamps: [] }).where(eq(lakeFiles.name, name));
}

/** The file then counts as damaged. */
export async function forgetChecksum(db: Database, name: string): Promise<void> {
  await db.delete(lakeFiles).where(eq(lakeFiles.name, name));
}
