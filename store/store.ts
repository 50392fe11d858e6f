import type { Lake } from './lake/lake.js';
import type { TableName } from './lake/tables.js';
import { filesOf, type KeyRange, type Partition, retireFiles } from './postgres/catalogue.js';
import type { Database } from './postgres/database.js';

/** Everything that Wakeline keeps. */
export interface Store {
  db: Database;
  lake: Lake;
}

export async function tablePaths({ db, lake }: Store, table: TableName, keys?: KeyRange): Promise<string[]> {
  return Promise.all((await filesOf(db, table, keys)).map((name) => lake.localPath(name)));
}

export const partitionPaths = (lake: Lake, partitions: Partition[], table: TableName): Promise<string[]> =>
  Promise.all(partitions.flatMap(({ files }) => files[table] ?? []).map((name) => lake.localPath(name)));

/** Puts a file into the lake, where it stays invisible, and is cleared away, unless a commit lists it. */
export async function upload({ db, lake }: Store, localPath: string, name: string): Promise<string> {
  await retireFiles(db, [name]);
  await lake.put(localPath, name);
  return name;
}
