/** The vessels that analysts keep an eye on. */

import { desc, eq } from 'drizzle-orm';
import { isoTime } from '../../ais/calendar.js';
import { spellingsOf } from '../../ais/readings.js';
import { readMmsi } from '../../ais/vessel-ids.js';
import { InputError, NotFoundError } from '../../util/errors.js';
import type { Database } from './database.js';
import { watchList } from './schema.js';

export type WatchedVessel = Omit<typeof watchList.$inferSelect, 'addedAt'> & { addedAt: string };

const MAX_WATCHED = 10_000;

const present = (row: typeof watchList.$inferSelect): WatchedVessel => ({ ...row, addedAt: isoTime(row.addedAt) });

/** The latest first. */
export const listWatched = async (db: Database): Promise<WatchedVessel[]> =>
  (await db.select().from(watchList).orderBy(desc(watchList.addedAt), watchList.mmsi)).map(present);

export const watchedMmsis = async (db: Database): Promise<Set<string>> =>
  new Set((await db.select({ mmsi: watchList.mmsi }).from(watchList)).map(({ mmsi }) => mmsi));

/** `mmsi` is as the lake writes it. One that is on the list keeps its note, unless another is given. */
export async function addWatched(
  db: Database,
  mmsi: string,
  note: string | null | undefined,
  who: string,
): Promise<WatchedVessel> {
  const known = await watchedMmsis(db);
  if (known.size >= MAX_WATCHED && !known.has(mmsi))
    throw new InputError(`The watch list has its limit of ${MAX_WATCHED} vessels. Take one off first.`);
  const [row] = await db
    .insert(watchList)
    .values({ mmsi, note, addedBy: who })
    .onConflictDoUpdate({ target: watchList.mmsi, set: { mmsi, note } })
    .returning();
  return present(row);
}

/** The text as it is comes first, since an entry may be an opaque id, or whatever an earlier release let through. */
export async function removeWatched(db: Database, text: string): Promise<void> {
  const watched = await watchedMmsis(db);
  const mmsi = [text.trim(), readMmsi(text), ...spellingsOf(text)].find(
    (spelling) => spelling && watched.has(spelling),
  );
  if (!mmsi)
    throw new NotFoundError(`${text} is not on the watch list. "wakeline watch-list" and GET /v1/watch-list show it.`);
  await db.delete(watchList).where(eq(watchList.mmsi, mmsi));
}
