import { randomBytes } from 'node:crypto';
import { InputError, requireFormat } from '../util/errors.js';
import { putText } from './lake/lake.js';
import { listedFiles } from './postgres/catalogue.js';
import { type Database, exclusively } from './postgres/database.js';
import { installation } from './postgres/schema.js';
import type { Store } from './store.js';

/** A small file in the lake gives its format, and shows that it is the lake that this database's catalogue lists. */

/** Raise it when an older release could misread the files. */
const LAKE_FORMAT = 2;

export const markName = (installationId: string): string => `wakeline-${installationId}.json`;
export const MARK_PATTERN = /(?<=^|\/)wakeline-[0-9a-f]{8}\.json$/;

const SHARE_ONE = 'All commands and workers of one database must have the same WAKELINE_LAKE.';

/** Returns the lake's id. Another lake may take the place of the first if it holds every listed file. */
export async function attachLake(store: Store, installationId: string, scratchFolder: string): Promise<string> {
  const { lake } = store;
  const name = markName(installationId);
  const markedId = async (db: Database): Promise<string | undefined> => {
    const mark = JSON.parse((await lake.readText(name)) ?? '{}');
    requireFormat('This lake', mark.format, LAKE_FORMAT);
    if (!mark.id || mark.id !== (await lakeIdOf(db))) return undefined;
    // From here on, a release that could misread the files refuses the lake.
    if (mark.format < LAKE_FORMAT)
      await putText(lake, name, JSON.stringify({ ...mark, format: LAKE_FORMAT }), scratchFolder);
    return mark.id;
  };
  return (
    (await markedId(store.db)) ??
    exclusively(store.db, 'lake', async (transaction) => {
      const meanwhile = await markedId(transaction);
      if (meanwhile) return meanwhile;
      const listed = await listedFiles(transaction);
      const sizes = await lake.sizes();
      if (!listed.every((file) => sizes.has(file))) {
        throw new InputError(
          `${lake.locationOf('')} is not the lake that holds this database's files. ${SHARE_ONE} If that lake is lost, restore a backup or start a new home.`,
        );
      }
      const id = randomBytes(8).toString('hex');
      await putText(lake, name, JSON.stringify({ format: LAKE_FORMAT, id }), scratchFolder);
      await transaction.update(installation).set({ lakeId: id });
      return id;
    })
  );
}

const lakeIdOf = async (db: Database): Promise<string | null> => (await db.select().from(installation))[0].lakeId;

/** For a worker, whose lake may have been replaced while the catalogue was still empty. */
export async function requireLake(db: Database, lakeId: string): Promise<void> {
  if ((await lakeIdOf(db)) !== lakeId) throw new InputError(`A worker has another lake than the rest. ${SHARE_ONE}`);
}
