/**
 * Gives a checksum to the lake files that have none, and rewrites as compact files those that stages could not decode.
 * Partitions keep their fingerprints, so nothing is built again. A damaged file stays as it is, for `repair`.
 */

import { join } from 'node:path';
import { REPAIR_ADVICE, unlessGone } from '../../store/damage.js';
import { chunksOf, type Digest, faultOf, MISSING, measure } from '../../store/lake/checksum.js';
import { copyAsCompact, type DecodedTable, isDecodedTable } from '../../store/lake/compact-copy.js';
import { Duck } from '../../store/lake/duck.js';
import { newFileName } from '../../store/lake/lake.js';
import { isCompactFile } from '../../store/lake/parquet/reader.js';
import { scan } from '../../store/lake/sql.js';
import { TABLES, type TableName } from '../../store/lake/tables.js';
import { archiveNamed } from '../../store/postgres/archives.js';
import { allPartitions, type Partition, removeUnlessHeld, replaceFile } from '../../store/postgres/catalogue.js';
import { forgetChecksum, lakeFilesNamed, saveVerifiedFiles } from '../../store/postgres/lake-files.js';
import {
  finishUpgrade,
  listPendingUpgrades,
  type PendingUpgrade,
  postponeUpgrade,
} from '../../store/postgres/pending-upgrades.js';
import { upload } from '../../store/store.js';
import { countOf } from '../../util/counting.js';
import { isDiskFull, messageOf } from '../../util/errors.js';
import { inScratchFolder } from '../engine/job.js';
import type { UpgradeContext } from './context.js';

const PROGRESS_MS = 10_000;
const UNREADABLE = 'cannot be read';

/** Where a file stands in the catalogue. A provider's archive has no such place. */
interface Listing {
  partition: Partition;
  table: string;
}

interface OldFile {
  pending: PendingUpgrade;
  listing?: Listing;
  /** As much as was recorded when it was written. */
  expected: Partial<Digest>;
  /** As it was before the upgrade read it. Absent if it has only just been written. */
  stamp?: string;
}

/** Of all values in a file, whatever their order and however they are stored. */
interface Contents {
  rows: number;
  hash: string | null;
}

export async function upgradeFiles(context: UpgradeContext): Promise<void> {
  const { db, lake, say, signal } = context;
  const due = (await oldFilesOf(context)).filter(({ pending, stamp }) => pending.damagedStamp !== stamp);
  if (due.length === 0) return;

  say(
    `Upgrading ${countOf(due.length, 'lake file')} of an earlier release. If it is stopped, the next command goes on.`,
  );
  let reportedAt = Date.now();
  for (const [done, file] of due.entries()) {
    signal?.throwIfAborted();
    if (Date.now() - reportedAt > PROGRESS_MS) {
      say(`Upgrading: ${done} of ${due.length} files are done.`);
      reportedAt = Date.now();
    }
    const { name } = file.pending;
    const fault = await inScratchFolder(context, (folder) =>
      Duck.use((duck) => upgradeFile(context, file, duck, folder), { spillFolder: join(folder, 'spill') }),
    );
    if (!fault) continue;
    await postponeUpgrade(db, file.pending, file.stamp ?? '');
    say(`${lake.locationOf(name)} ${fault}, and was left as it is. ${REPAIR_ADVICE}`);
  }
  say('The lake is upgraded.');
}

/** Those that have left the catalogue meanwhile are struck off the list. */
async function oldFilesOf({ db, lake }: UpgradeContext): Promise<OldFile[]> {
  const listings = new Map<string, Listing>();
  for (const partition of await allPartitions(db))
    for (const [table, names] of Object.entries(partition.files))
      for (const name of names) listings.set(name, { partition, table });

  const pendingFiles = (await listPendingUpgrades(db)).filter(({ kind }) => kind === 'file');
  const names = pendingFiles.map(({ name }) => name);
  const records = await lakeFilesNamed(db, names);
  const states = await lake.storage.statFiles(names);
  const files: OldFile[] = [];
  for (const pending of pendingFiles) {
    const listing = listings.get(pending.name);
    const archive = listing ? undefined : await archiveNamed(db, pending.name);
    const expected = records.get(pending.name) ?? { bytes: archive?.bytes };
    const { stamp } = states.get(pending.name) ?? { stamp: MISSING };
    if (listing || archive) files.push({ pending, listing, expected, stamp });
    else await finishUpgrade(db, pending);
  }
  return files;
}

/** Returns its fault, if it has one. */
async function upgradeFile(
  context: UpgradeContext,
  { pending, listing, expected, stamp }: OldFile,
  duck: Duck,
  folder: string,
): Promise<string | undefined> {
  const { db, lake } = context;
  const { name } = pending;
  // What is judged must be the bucket's own file, and not a copy that a cache has held for months.
  await lake.storage.dropCopy(name);
  const path = await lake.storage.holdingIn(folder).pathWithoutDamageCheck(name).catch(unlessGone);
  if (path === undefined) return MISSING;
  const digest = await measure(chunksOf(path)).catch((error: NodeJS.ErrnoException) => error);
  if (digest instanceof Error) return digest.code === 'ENOENT' ? MISSING : `${UNREADABLE} (${digest.code})`;
  const fault = faultOf(digest, expected);
  if (fault) return fault;

  if (listing) {
    const table = listing.table.replace('plain/', '') as TableName;
    const contents = await contentsOf(duck, table, path).catch(unlessDamaged);
    if (!contents || !hasAllRows(listing, contents)) {
      // Release 5bdde0e gave a checksum to whatever it found.
      await forgetChecksum(db, name);
      return UNREADABLE;
    }
    if (isDecodedTable(listing.table) && !isCompactFile(path)) {
      const copyPath = await verifiedCopy(duck, listing.table, path, contents, folder);
      if (!copyPath) {
        await forgetChecksum(db, name);
        return 'holds values that cannot be stored exactly';
      }
      await putInPlace(context, pending, listing, copyPath);
      return undefined;
    }
  }
  await saveVerifiedFiles(db, [{ ...digest, name, stamp }]);
  await finishUpgrade(db, pending);
  return undefined;
}

/** It decodes every value, which is the only test of a file that has no checksum. */
function contentsOf(duck: Duck, table: TableName, path: string): Promise<Contents> {
  const columns = Object.keys(TABLES[table]).map((name) => `"${name}"`);
  return duck.row(`SELECT count(*) AS rows, sum(hash(${columns}))::VARCHAR AS hash FROM ${scan(table, [path])}`);
}

/** A lack of memory, of disk or of file handles says nothing about the file. */
function unlessDamaged(error: unknown): undefined {
  if (isDiskFull(error) || /^(Out of Memory|IO Error: Cannot open file)/.test(messageOf(error))) throw error;
  return undefined;
}

/** The catalogue has the row count of a day's reports, which is also the file's if there is only one. */
function hasAllRows({ partition, table }: Listing, { rows }: Contents): boolean {
  const isCounted = (table === 'raw' || table === 'curated') && partition.files[table]?.length === 1;
  return !isCounted || rows === partition.counts.rows;
}

/** Returns the path of a compact copy, unless any value of it differs. */
async function verifiedCopy(
  duck: Duck,
  table: DecodedTable,
  path: string,
  original: Contents,
  folder: string,
): Promise<string | undefined> {
  const copyPath = join(folder, 'compact.parquet');
  await copyAsCompact(duck, table, { path, rows: original.rows }, copyPath);
  const copied = await contentsOf(duck, table, copyPath);
  return copied.rows === original.rows && copied.hash === original.hash ? copyPath : undefined;
}

/** The old file goes at once, so that the lake never needs room for both forms of more than one file. */
async function putInPlace(
  context: UpgradeContext,
  pending: PendingUpgrade,
  { partition, table }: Listing,
  copyPath: string,
): Promise<void> {
  const { db, lake } = context;
  const newName = newFileName(table as TableName, partition.month, partition.key.slice(0, 10));
  await upload(context, [[copyPath, newName]]);
  await db.transaction(async (transaction) => {
    await replaceFile(transaction, partition, pending.name, newName);
    await finishUpgrade(transaction, pending);
  });
  await removeUnlessHeld(db, lake, [pending.name]);
}
