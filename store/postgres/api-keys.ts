import { createHash, randomBytes } from 'node:crypto';
import { eq } from 'drizzle-orm';
import { InputError, NotFoundError } from '../../util/errors.js';
import type { Database } from './database.js';
import { apiKeys } from './schema.js';

/** API keys are random and long, so a plain hash protects them. Only the hash is stored. */

export const KEY_ROLES = ['read', 'write'] as const;
export type KeyRole = (typeof KEY_ROLES)[number];
export type ApiKey = typeof apiKeys.$inferSelect;

export const hashOfKey = (key: string): string => createHash('sha256').update(key).digest('hex');

export const listKeys = (db: Database): Promise<ApiKey[]> => db.select().from(apiKeys).orderBy(apiKeys.name);

/** Returns the key, which cannot be had again. */
export async function addKey(db: Database, name: string, role: KeyRole): Promise<string> {
  const key = `wl_${randomBytes(32).toString('base64url')}`;
  const added = await db
    .insert(apiKeys)
    .values({ name, role, hash: hashOfKey(key) })
    .onConflictDoNothing()
    .returning();
  if (added.length === 0) throw new InputError(`A key "${name}" exists. Remove it first, or choose another name.`);
  return key;
}

export async function removeKey(db: Database, name: string): Promise<void> {
  const removed = await db.delete(apiKeys).where(eq(apiKeys.name, name)).returning();
  if (removed.length === 0) throw new NotFoundError(`There is no key "${name}". "wakeline keys" lists them.`);
}
