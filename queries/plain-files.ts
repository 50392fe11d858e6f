/** Other tools expect a table's declared types, and one file for a partition. Compact files get such a copy when it is first asked for. */

import { join } from 'node:path';
import { findDamage } from '../store/damage.js';
import { Duck } from '../store/lake/duck.js';
import { newFileName } from '../store/lake/lake.js';
import { scan } from '../store/lake/sql.js';
import { COMPACT_TABLES, type TableName } from '../store/lake/tables.js';
import { addPlainFile, type KeyRange, type Partition, partitionsOverlapping } from '../store/postgres/catalogue.js';
import { partitionPaths, type Store, upload } from '../store/store.js';

/** Where a copy is more than the compact files end to end. */
const FORMS: Partial<Record<TableName, (rows: string) => string>> = {
  raw: (rows) => `FROM ${rows} ORDER BY source_file, line`,
  curated: (rows) => `FROM ${rows} ORDER BY vessel_key, time`,
  pieces: (rows) => `SELECT *, [start_time] AS piece_starts FROM ${rows}`,
};

/** Returns the names of intact files in the lake. `folder` is for temporary files; `onCopy` is told before each copy is written. */
export async function plainFiles(
  store: Store,
  table: TableName,
  keys: KeyRange,
  folder: string,
  onCopy: (done: number, total: number) => void,
): Promise<string[]> {
  const plainOf = ({ files }: Partition): string[] | undefined =>
    COMPACT_TABLES.includes(table) && files[table]?.length ? files[`plain/${table}`] : files[table];
  const partitions = await partitionsOverlapping(store.db, table, keys);
  const lacking = partitions.filter((partition) => !plainOf(partition));

  const copies = new Map<Partition, string>();
  for (const [at, partition] of lacking.entries()) {
    onCopy(at, lacking.length);
    copies.set(partition, await copyPlain(store, table, partition, folder));
  }
  const names = partitions.flatMap((partition) => plainOf(partition) ?? copies.get(partition) ?? []);
  // Other tools read the lake's own files, so an intact copy in a cache would prove nothing.
  const [damage] = await findDamage(store, names, { isQuick: true });
  if (damage) throw damage;
  return names;
}

/** If the partition has been replaced meanwhile, the copy lasts as long as its other files do. */
async function copyPlain(store: Store, table: TableName, partition: Partition, folder: string): Promise<string> {
  const rows = scan(table, await partitionPaths(store.lake, [partition], table));
  const path = join(folder, 'plain.parquet');
  await Duck.use((duck) => duck.copy(FORMS[table]?.(rows) ?? `FROM ${rows}`, path), {
    spillFolder: join(folder, 'spill'),
  });
  const name = newFileName(`plain/${table}`, partition.month, partition.key.slice(0, 10));
  await upload(store, [[path, name]]);
  await addPlainFile(store.db, partition, table, name);
  return name;
}
