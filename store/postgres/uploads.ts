/** Files that were sent to the API. They lie in the lake, where every worker and every backup finds them. */

import { randomBytes } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { and, desc, eq, inArray, isNull, notExists, sql } from 'drizzle-orm';
import { type Store, upload } from '../store.js';
import { claimFiles, retireFiles } from './catalogue.js';
import { type Database, exclusively } from './database.js';
import { runs, sourceFiles, uploads } from './schema.js';

export type StoredUpload = typeof uploads.$inferSelect;

/** Of those that gave the lake no rows, so many are kept. */
export const MAX_UNUSED_UPLOADS = 10;

const LOCATION_PREFIX = 'upload:';

/** Uploads with the same name are versions of one file. */
export const uploadLocation = (name: string): string => LOCATION_PREFIX + name;

export const uploadNameIn = (location: string): string | undefined =>
  location.startsWith(LOCATION_PREFIX) ? location.slice(LOCATION_PREFIX.length) : undefined;

/** The newest that has all these values. */
export async function findUpload(
  db: Database,
  like: Partial<Pick<StoredUpload, 'id' | 'name' | 'content' | 'lakeName'>>,
): Promise<StoredUpload | undefined> {
  const conditions = Object.entries(like).map(([column, value]) => eq(uploads[column as keyof typeof like], value));
  const found = await db
    .select()
    .from(uploads)
    .where(and(...conditions))
    .orderBy(desc(uploads.receivedAt))
    .limit(1);
  return found[0];
}

/** Takes over the file at `path`. Sending a file again renews the lake's copy, which may have been damaged. */
export async function saveUpload(
  store: Store,
  path: string,
  sent: Pick<StoredUpload, 'id' | 'name' | 'content'>,
): Promise<void> {
  const { size: bytes } = await stat(path);
  const lakeName = `uploads/${sent.id}-${randomBytes(3).toString('hex')}`;
  await upload(store, [[path, lakeName]]);
  await exclusively(store.db, 'uploads', async (transaction) => {
    await removeUploads(transaction, [sent.id]);
    await transaction.insert(uploads).values({ ...sent, bytes, lakeName });
    await claimFiles(transaction, [lakeName]);
  });
}

export function removeUploads(db: Database, ids: string[]): Promise<void> {
  return db.transaction(async (transaction) => {
    const removed = await transaction.delete(uploads).where(inArray(uploads.id, ids)).returning();
    await retireFiles(
      transaction,
      removed.map(({ lakeName }) => lakeName),
    );
  });
}

/** Those with these contents, unless the lake still has rows of them. */
export async function removeUnloadedUploads(db: Database, contents: string[]): Promise<void> {
  for (const content of contents) {
    const isLoaded = (await db.$count(sourceFiles, eq(sourceFiles.content, content))) > 0;
    const found = isLoaded ? undefined : await findUpload(db, { content });
    if (found) await removeUploads(db, [found.id]);
  }
}

/** An upload is in use while a run waits to read it, and while the lake holds rows of it, which a repair may need again. */
export function removeUnusedUploads(db: Database): Promise<void> {
  const waiting = and(isNull(runs.finishedAt), sql`${runs.request} #>> '{upload,id}' = ${uploads.id}`);
  return exclusively(db, 'uploads', async (transaction) => {
    const unused = await transaction
      .select({ id: uploads.id })
      .from(uploads)
      .where(
        and(
          notExists(transaction.select().from(runs).where(waiting)),
          notExists(transaction.select().from(sourceFiles).where(eq(sourceFiles.content, uploads.content))),
        ),
      )
      .orderBy(desc(uploads.receivedAt))
      .offset(MAX_UNUSED_UPLOADS);
    await removeUploads(
      transaction,
      unused.map(({ id }) => id),
    );
  });
}

/** The ids of the runs that load another upload to this location, and have not recorded their end. */
export async function runsOfOtherVersions(db: Database, location: string, id: string): Promise<string[]> {
  const found = await db
    .select({ workflowId: runs.workflowId })
    .from(runs)
    .where(
      and(
        isNull(runs.finishedAt),
        sql`${runs.request} ->> 'source' = ${location}`,
        sql`${runs.request} #>> '{upload,id}' <> ${id}`,
      ),
    );
  return found.map(({ workflowId }) => workflowId);
}
