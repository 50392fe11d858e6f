import pLimit from 'p-limit';
import { chunksOf, measure } from './lake/checksum.js';
import type { Lake } from './lake/lake.js';
import type { TableName } from './lake/tables.js';
import { filesOf, type KeyRange, type Partition, retireFiles } from './postgres/catalogue.js';
import type { Database } from './postgres/database.js';
import { saveVerifiedFiles } from './postgres/lake-files.js';

const UPLOADS_AT_ONCE = 8;

/** Everything that Wakeline keeps. */
export interface Store {
  db: Database;
  lake: Lake;
}

export async function tablePaths({ db, lake }: Store, table: TableName, keys?: KeyRange): Promise<string[]> {
  return lake.localPaths(await filesOf(db, table, keys));
}

export const partitionPaths = (
  lake: Lake,
  partitions: Pick<Partition, 'files'>[],
  table: TableName,
): Promise<string[]> => lake.localPaths(partitions.flatMap(({ files }) => files[table] ?? []));

/** Puts files into the lake, where they stay invisible, and are cleared away, unless a commit lists them. */
export async function upload({ db, lake }: Store, files: [localPath: string, name: string][]): Promise<void> {
  // What was made from a damaged file must not get a good checksum.
  await lake.confirm();
  await retireFiles(
    db,
    files.map(([, name]) => name),
  );
  const written = await pLimit(UPLOADS_AT_ONCE).map(files, async ([path, name]) => {
    const digest = await measure(chunksOf(path));
    const stamp = await lake.put(path, name);
    return { ...digest, name, stamp };
  });
  await saveVerifiedFiles(db, written);
}
