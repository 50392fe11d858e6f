/** The catalogue says which files make up each partition. A file that it does not list does not exist for readers. */

import { and, between, eq, inArray, lt, not, or, type SQL, sql } from 'drizzle-orm';
import { type Day, MINUTE, type Month, type MonthRange, monthOf } from '../../ais/calendar.js';
import type { Lake } from '../lake/lake.js';
import type { TableName } from '../lake/tables.js';
import { type Database, inChunks } from './database.js';
import { isHeld } from './file-holds.js';
import { archives, lakeFiles, partitions, retiredFiles, uploads } from './schema.js';

export type Partition = typeof partitions.$inferInsert;

export const rowsIn = (some: Partition[]): number => some.reduce((sum, { counts }) => sum + counts.rows, 0);

/** Both ends included. Days and months both work. */
export interface KeyRange {
  first: string;
  last: string;
}

/** The key of a partition that covers the whole lake. */
export const WHOLE_LAKE = 'all';
export const WHOLE_LAKE_ONLY: KeyRange = { first: WHOLE_LAKE, last: WHOLE_LAKE };

const byKey = sql`${partitions.key} COLLATE "C"`;

/** Of the partitions whose keys are in the range. */
export const filesOf = (db: Database, table: TableName, keys?: KeyRange): Promise<string[]> =>
  filesWhere(db, table, keys && inRange(keys));

/** The same, and of the partitions for a month or for the whole lake, which may hold rows of those days too. */
export const filesOverlapping = (db: Database, table: TableName, keys: KeyRange): Promise<string[]> =>
  filesWhere(db, table, overlapping(keys));

export const partitionsOverlapping = (db: Database, table: TableName, keys: KeyRange): Promise<Partition[]> =>
  db
    .select()
    .from(partitions)
    .where(and(sql`${partitions.files} ? ${table}`, overlapping(keys)))
    .orderBy(byKey, partitions.stage);

const overlapping = (keys: KeyRange): SQL | undefined =>
  or(inRange(keys), eq(partitions.key, keys.first.slice(0, 7)), eq(partitions.month, ''));

const inRange = ({ first, last }: KeyRange): SQL => sql`${byKey} BETWEEN ${first} AND ${`${last}~`}`;

async function filesWhere(db: Database, table: TableName, condition?: SQL): Promise<string[]> {
  const rows = await db
    .select({ names: sql<string[]>`${partitions.files} -> ${table}::text` })
    .from(partitions)
    .where(and(sql`${partitions.files} ? ${table}`, condition))
    .orderBy(byKey, partitions.stage);
  return rows.flatMap((row) => row.names);
}

export const partitionsOfStages = (
  db: Database,
  stages: string[],
): Promise<Pick<Partition, 'key' | 'month' | 'files'>[]> =>
  db
    .select({ key: partitions.key, month: partitions.month, files: partitions.files })
    .from(partitions)
    .where(inArray(partitions.stage, stages))
    .orderBy(byKey, partitions.stage);

export const allPartitions = (db: Database): Promise<Partition[]> => db.select().from(partitions);

export async function partitionsKeyed(db: Database, stage: string, keys: string[]): Promise<Partition[]> {
  const found: Partition[] = [];
  for (const some of inChunks(keys)) {
    const isWanted = and(eq(partitions.stage, stage), inArray(partitions.key, some));
    found.push(...(await db.select().from(partitions).where(isWanted)));
  }
  return found;
}

export async function partitionWithFile(db: Database, file: string): Promise<Partition | undefined> {
  const isListed = sql`jsonb_path_exists(${partitions.files}, '$.*[*] ? (@ == $file)', jsonb_build_object('file', ${file}::text))`;
  return (await db.select().from(partitions).where(isListed))[0];
}

/** Of those months and of the whole lake. Rejects belong to neither. */
export async function filesOfMonths(db: Database, { from, to }: MonthRange): Promise<string[]> {
  const where = or(between(partitions.month, from, to), eq(partitions.key, WHOLE_LAKE));
  return (await db.select({ files: partitions.files }).from(partitions).where(where)).flatMap(fileNames);
}

/** Reads the catalogue, each stage and month once. Make a new one to see later commits. */
export class Catalogue {
  private readonly loaded = new Map<string, Promise<unknown>>();

  constructor(
    readonly db: Database,
    /** Of the run that plans from it, for a stage that uses that run's new models. */
    readonly runId?: string,
  ) {}

  /** Reads something once for all the plans that are made from this catalogue. */
  remember<Value>(name: string, read: (db: Database) => Promise<Value>): Promise<Value> {
    // A query of Drizzle's is no real promise: it would run again each time that it is awaited.
    if (!this.loaded.has(name)) this.loaded.set(name, Promise.resolve(read(this.db)));
    return this.loaded.get(name) as Promise<Value>;
  }

  /** In key order; every month's if none is given. */
  list(stage: string, month?: Month): Promise<Partition[]> {
    const where = and(eq(partitions.stage, stage), month === undefined ? undefined : eq(partitions.month, month));
    return this.remember(`partitions/${stage}/${month}`, (db) =>
      db.select().from(partitions).where(where).orderBy(byKey),
    );
  }

  async onDays(stage: string, days: Day[]): Promise<Partition[]> {
    const found: Partition[] = [];
    for (const month of new Set(days.map(monthOf))) found.push(...(await this.list(stage, month)));
    return found.filter(({ key }) => days.includes(key.slice(0, 10)));
  }

  /** The months in which a stage has partitions. */
  async months(stage: string): Promise<Month[]> {
    const rows = await this.db
      .selectDistinct({ month: partitions.month })
      .from(partitions)
      .where(eq(partitions.stage, stage));
    return rows.map(({ month }) => month).sort();
  }
}

/** Call it in a transaction: the old partitions go and the new ones appear together. */
export async function replacePartitions(
  transaction: Database,
  stage: string,
  oldKeys: string[],
  replacements: Partition[],
): Promise<void> {
  for (const keys of inChunks(oldKeys)) {
    const old = await transaction
      .delete(partitions)
      .where(and(eq(partitions.stage, stage), inArray(partitions.key, keys)))
      .returning();
    await retireFiles(transaction, old.flatMap(fileNames));
  }
  for (const rows of inChunks(replacements)) {
    await transaction.insert(partitions).values(rows);
    await claimFiles(transaction, rows.flatMap(fileNames));
  }
}

/** Lists a new file with the same rows in place of another. Nothing happens if the partition no longer lists that. */
export async function replaceFile(
  transaction: Database,
  { stage, key }: Partition,
  oldName: string,
  newName: string,
): Promise<void> {
  const isMeant = and(eq(partitions.stage, stage), eq(partitions.key, key));
  const [partition] = await transaction.select().from(partitions).where(isMeant).for('update');
  if (!partition || !fileNames(partition).includes(oldName)) return;
  for (const { files } of [partition, ...(partition.reusableShares ?? [])])
    for (const names of Object.values(files)) if (names.includes(oldName)) names[names.indexOf(oldName)] = newName;
  await transaction
    .update(partitions)
    .set({ files: partition.files, reusableShares: partition.reusableShares })
    .where(isMeant);
  await claimFiles(transaction, [newName]);
  await retireFiles(transaction, [oldName]);
}

/** Nothing happens if the new key is taken. */
export async function renamePartition(
  transaction: Database,
  stage: string,
  key: string,
  newKey: string,
): Promise<void> {
  if ((await partitionsKeyed(transaction, stage, [newKey])).length > 0) return;
  await transaction
    .update(partitions)
    .set({ key: newKey })
    .where(and(eq(partitions.stage, stage), eq(partitions.key, key)));
}

/** It is written again when it is next asked for. */
export function dropPlainFile(db: Database, { stage, key, files }: Partition, name: string): Promise<void> {
  return db.transaction(async (transaction) => {
    const changed = await transaction
      .update(partitions)
      .set({ files: Object.fromEntries(Object.entries(files).filter(([, names]) => !names.includes(name))) })
      .where(and(eq(partitions.stage, stage), eq(partitions.key, key), eq(partitions.files, files)))
      .returning({ key: partitions.key });
    if (changed.length > 0) await retireFiles(transaction, [name]);
  });
}

/** Lists the copy with its partition, so that it goes when that does. Nothing happens if the partition has changed. */
export function addPlainFile(
  db: Database,
  { stage, key, files }: Partition,
  table: TableName,
  name: string,
): Promise<void> {
  return db.transaction(async (transaction) => {
    const changed = await transaction
      .update(partitions)
      .set({ files: { ...files, [`plain/${table}`]: [name] } })
      .where(and(eq(partitions.stage, stage), eq(partitions.key, key), eq(partitions.files, files)))
      .returning({ key: partitions.key });
    if (changed.length > 0) await claimFiles(transaction, [name]);
  });
}

/** Keeps new files from being cleared away, in the transaction that starts to list them. */
export async function claimFiles(transaction: Database, names: string[]): Promise<void> {
  for (const some of inChunks(names)) {
    const claimed = await transaction.delete(retiredFiles).where(inArray(retiredFiles.name, some)).returning();
    if (claimed.length < some.length) throw new Error('New files were cleared away before they were committed.');
  }
}

/** A stale partition is built again. Nothing happens if its files have been replaced meanwhile. */
export async function setStale(db: Database, { stage, key, files }: Partition, isStale: boolean): Promise<void> {
  await db
    .update(partitions)
    .set({ isStale, reusableShares: null })
    .where(and(eq(partitions.stage, stage), eq(partitions.key, key), eq(partitions.files, files)));
}

export const fileNames = ({ files }: Pick<Partition, 'files'>): string[] => Object.values(files).flat();

/** New files start out retired too, so that those of an attempt that never commits get cleared away. */
export async function retireFiles(db: Database, names: string[]): Promise<void> {
  for (const some of inChunks(names)) await db.insert(retiredFiles).values(some.map((name) => ({ name })));
}

/** Longer than a request or a step reads a superseded file. Commands that may take longer hold their files. */
export const RETIRED_GRACE_MINUTES = 60;

const isRetiredButHeld = isHeld(retiredFiles.retiredAt.getSQL());

export const countHeldFiles = (db: Database): Promise<number> => db.$count(retiredFiles, isRetiredButHeld);

/** Returns how many. A few at a time, since each stays locked against a late commit until it is gone. */
export async function removeRetiredFiles(
  db: Database,
  lake: Lake,
  graceSeconds = RETIRED_GRACE_MINUTES * MINUTE,
): Promise<number> {
  const expired = lt(retiredFiles.retiredAt, sql`now() - make_interval(secs => ${graceSeconds})`);
  const some = db
    .select({ name: retiredFiles.name })
    .from(retiredFiles)
    .where(and(expired, not(isRetiredButHeld)))
    .limit(50)
    .for('update', { skipLocked: true });
  let total = 0;
  while (true) {
    const removed = await removeRetired(db, lake, inArray(retiredFiles.name, some));
    if (removed === 0) return total;
    total += removed;
  }
}

/** Removes new files at once, unless a commit has listed them. */
export async function discardFiles(db: Database, lake: Lake, names: string[]): Promise<void> {
  for (const some of inChunks(names)) await removeRetired(db, lake, inArray(retiredFiles.name, some));
}

/** Removes files that were just retired without their hour of grace. Those that are held wait for a later cleaning. */
export async function removeUnlessHeld(db: Database, lake: Lake, names: string[]): Promise<void> {
  for (const some of inChunks(names))
    await removeRetired(db, lake, and(inArray(retiredFiles.name, some), not(isRetiredButHeld)));
}

function removeRetired(db: Database, lake: Lake, which: SQL | undefined): Promise<number> {
  return db.transaction(async (transaction) => {
    const files = await transaction.delete(retiredFiles).where(which).returning();
    const names = files.map(({ name }) => name);
    await transaction.delete(lakeFiles).where(inArray(lakeFiles.name, names));
    await Promise.all(names.map((name) => lake.remove(name)));
    return files.length;
  });
}

/** Every file that the lake must hold. */
export async function listedFiles(db: Database): Promise<string[]> {
  const downloaded = await db.select({ name: archives.lakeName }).from(archives);
  const uploaded = await db.select({ name: uploads.lakeName }).from(uploads);
  const sources = [...downloaded, ...uploaded].map(({ name }) => name);
  return [...(await allPartitions(db)).flatMap(fileNames), ...sources];
}

/** So many positions, in so many days and months. */
export type LoadedSize = Record<'rows' | 'days' | 'months', number>;

export async function sizeOfMonths(db: Database, from: string, to: string): Promise<LoadedSize> {
  const { rows } = await db.execute<LoadedSize>(sql`
    SELECT coalesce(sum((counts ->> 'rows')::float8), 0) AS rows, count(*)::int AS days, count(DISTINCT month)::int AS months
    FROM ${partitions} WHERE stage = 'curated' AND month BETWEEN ${from} AND ${to}`);
  return rows[0];
}
