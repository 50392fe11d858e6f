import type { LakeQueries } from '../queries/lake-queries.js';
import { resolveVesselId, VesselIdError } from '../queries/vessel-ids.js';
import type { Store } from '../store/store.js';
import { UsageError } from './options.js';

/** The ids as the lake writes them. Each text may have several, with commas between. One that is refused refuses all. */
export async function resolveVessels(store: Store, queries: LakeQueries, texts: string[]): Promise<string[]> {
  const given = texts.flatMap((text) => text.split(',')).filter((text) => text.trim() !== '');
  if (given.length === 0) throw new UsageError('Give an MMSI, like 367000140.');
  const ids: string[] = [];
  try {
    for (const text of given) ids.push(await resolveVesselId(store, queries, text));
  } catch (error) {
    throw error instanceof VesselIdError ? new UsageError(error.message) : error;
  }
  return ids;
}
