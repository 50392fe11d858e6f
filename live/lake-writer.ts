/**
 * Moves a feed's batches, once the detector has checked them, from Postgres into the lake's raw table. From there every stage
 * treats them like any file. lake-writing.ts decides when, and explains the word "fold".
 */

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ActivityContext } from '../activities/engine/context.js';
import { inScratchFolder, type JobContext, outputPath } from '../activities/engine/job.js';
import { DEFAULT_SHARE_ROWS } from '../activities/engine/shares.js';
import { loadRaw, type RawPart, unsorted, writeByDay } from '../activities/raw/day-files.js';
import type { RunRequest } from '../activities/run/types.js';
import { HOUR, MINUTE, monthOf } from '../ais/calendar.js';
import { NUMBER_FIELDS, TEXT_FIELDS } from '../ais/report.js';
import { DEFAULT_SEED } from '../ais/seed.js';
import { announceVisitsDuring } from '../queries/watched-visits.js';
import { fingerprintOf } from '../store/fingerprint.js';
import { newFileName } from '../store/lake/lake.js';
import { scan, timestamp } from '../store/lake/sql.js';
import { PARTICULAR_COLUMNS, TABLES } from '../store/lake/tables.js';
import { announceEndedBetween, withdrawAnomalies } from '../store/postgres/anomaly-alerts.js';
import { Catalogue, type Partition, replacePartitions, rowsIn } from '../store/postgres/catalogue.js';
import { exclusively } from '../store/postgres/database.js';
import {
  markSettled,
  markWritten,
  monthsOfBatches,
  type StoredBatch,
  spanOfBatches,
  unwrittenBatches,
} from '../store/postgres/feed.js';
import { dropLiveAnomalies } from '../store/postgres/listing.js';
import { loadSettings } from '../store/postgres/settings.js';
import type { Store } from '../store/store.js';
import { partitionPaths, tablePaths, upload } from '../store/store.js';
import { InputError } from '../util/errors.js';
import { pathLiteral } from '../util/sql-text.js';
import { addCounts, type Counts, totalOf } from '../util/statistics.js';

const MAX_WRITE_REPORTS = 750_000;

const isFeed = ({ key }: Partition): boolean => key.includes('feed-');

/**
 * Writes every batch up to the id `through` to the lake. Returns a run request for each month that they touch, latest first.
 * Calling it again does no harm.
 */
export async function foldBatches(context: ActivityContext, through: number): Promise<RunRequest[]> {
  for (;;) {
    const batches = await unwrittenBatches(context.db, through, MAX_WRITE_REPORTS);
    if (batches.length === 0) break;
    await inScratchFolder(context, (folder) => writeSome(context, batches, folder));
  }
  const months = (await monthsOfBatches(context.db, through)).reverse();
  return months.map((month) => ({ from: month, to: month, train: false, seed: DEFAULT_SEED, onlyChanges: true }));
}

async function writeSome(context: ActivityContext, batches: StoredBatch[], folder: string): Promise<void> {
  const { db, lake, shareRows = DEFAULT_SHARE_ROWS } = context;
  const catalogue = new Catalogue(db);
  const days = [...new Set(batches.flatMap((batch) => batch.days))];
  // A small file is rewritten with the new rows, so that a day has few files.
  const isSmall = (partition: Partition): boolean => isFeed(partition) && partition.counts.rows < shareRows / 4;
  const old = (await catalogue.onDays('raw', days)).filter(isSmall);
  const rejected = batches.reduce((sum, batch) => sum + batch.rejected, 0);
  const oldRejects = rejected > 0 ? (await catalogue.list('rejects')).filter(isSmall) : [];

  const path = join(folder, 'batches.jsonl.gz');
  const payloads = batches.map(({ payload }) => payload);
  await writeFile(path, payloads);
  const request = {
    path,
    earlier: await partitionPaths(lake, old, 'raw'),
    earlierRejects: await partitionPaths(lake, oldRejects, 'rejects'),
    vessels: await tablePaths(context, 'vessels'),
  };
  const { parts, rejects } = await context.compute(convertBatches, request, folder, context.signal);
  const expected = rowsIn([...old, ...oldRejects]) + rejected + batches.reduce((sum, batch) => sum + batch.reports, 0);
  const written = parts.reduce((sum, { rows }) => sum + rows, 0) + totalOf(rejects) + rowsIn(oldRejects);
  if (written !== expected)
    throw new InputError(`The feed does not add up: ${expected} rows, but ${written} written. Nothing was published.`);

  const id = `feed-${batches[batches.length - 1].id}`;
  const fingerprint = fingerprintOf(id, batches[0].receivedAt);
  const raw: Partition[] = [];
  for (const [index, { day, path, rows, byTime = [] }] of parts.entries()) {
    const name = newFileName('raw', monthOf(day), day);
    await upload(context, [[path, name]]);
    // A rejected line has no time, so it counts for a day that came with it.
    const earlier = old.filter(({ key }) => key.startsWith(day)).map(({ counts }) => counts.rejects as Counts);
    const counts = { rows, byTime, rejects: addCounts([...earlier, index === 0 ? rejects : {}]) };
    raw.push({ stage: 'raw', key: `${day}/${id}`, month: monthOf(day), fingerprint, files: { raw: [name] }, counts });
  }
  const rejectFiles = rejected > 0 ? [newFileName('rejects', '', id)] : [];
  await upload(
    context,
    rejectFiles.map((name) => [outputPath(folder, 'rejects'), name]),
  );

  const batchIds = batches.map((batch) => batch.id);
  const oldKeys = old.map(({ key }) => key);
  const oldRejectKeys = oldRejects.map(({ key }) => key);
  await exclusively(db, 'feed', async (transaction) => {
    const isFirstWrite = await markWritten(transaction, batchIds);
    if (!isFirstWrite) return;
    await replacePartitions(transaction, 'raw', oldKeys, raw);
    if (rejected === 0) return;
    const partition = {
      stage: 'rejects',
      key: id,
      month: '',
      fingerprint,
      files: { rejects: rejectFiles },
      counts: { rows: rejected + rowsIn(oldRejects) },
    };
    await replacePartitions(transaction, 'rejects', oldRejectKeys, [partition]);
  });
}

interface ConvertRequest {
  path: string;
  earlier: string[];
  earlierRejects: string[];
  vessels: string[];
}

/** A job that turns batches into raw files. Static data that a report lacks is taken from the vessel table. */
export async function convertBatches(
  request: ConvertRequest,
  { duck, folder }: JobContext,
): Promise<{ parts: RawPart[]; rejects: Counts }> {
  const columns = [
    ...['time', 'eta', 'received', ...NUMBER_FIELDS].map((name) => `${name}: 'DOUBLE'`),
    ...['mmsi', 'feed', 'reason', 'text', ...TEXT_FIELDS].map((name) => `${name}: 'VARCHAR'`),
  ];
  // Each batch starts with a line that names its feed.
  const ofBatch = (name: string): string =>
    `last_value(${name} IGNORE NULLS) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)`;
  await duck.run(`
    CREATE TABLE sent AS
    SELECT * EXCLUDE (feed, received), row_number() OVER () AS line, ${ofBatch('feed')} AS source_file, ${timestamp(ofBatch('received'))} AS ingested_at
    FROM read_json(${pathLiteral(request.path)}, format = 'newline_delimited', columns = {${columns}}) QUALIFY feed IS NULL`);

  const enriched = PARTICULAR_COLUMNS.map(
    (name) => `coalesce(s.${name}, v.${name}::${TABLES.raw[name as 'imo']}) AS ${name}`,
  );
  const reports = `(FROM ${scan('raw', request.earlier)} UNION ALL BY NAME
     SELECT s.* REPLACE (${timestamp('time')} AS time, ${timestamp('eta')} AS eta, ${enriched}), false AS opaque_id
     FROM sent s LEFT JOIN ${scan('vessels', request.vessels)} v ON v.vessel_key = try_cast(s.mmsi AS BIGINT) WHERE reason IS NULL)`;
  const parts = writeByDay(unsorted(await loadRaw(duck, reports, 'feed')), join(folder, 'feed'), MINUTE);
  await duck.write(
    'rejects',
    `FROM ${scan('rejects', request.earlierRejects)} UNION ALL SELECT source_file, line, reason, text FROM sent WHERE reason IS NOT NULL`,
    outputPath(folder, 'rejects'),
  );
  return { parts, rejects: await duck.tally('SELECT reason FROM sent WHERE reason IS NOT NULL') };
}

/** Once the lake has caught up with these batches, its anomalies take the place of the live detector's. */
export async function settleBatches(store: Store, through: number): Promise<void> {
  const { db } = store;
  const { live, alerts } = await loadSettings(db);
  const span = await spanOfBatches(db, through);
  if (span) {
    // Announces what only the stages can find, such as a silence. Unusual traffic in an hour that is not over yet is left out.
    const from = Math.max(span.oldest - live.latenessMinutes * MINUTE, span.feedTime - alerts.maxAgeHours * HOUR);
    await announceEndedBetween(db, from, span.newest);
    // An arrival shows only once the vessel has lain still for a while, in later batches than its own.
    await announceVisitsDuring(store, { start: span.feedTime - alerts.maxAgeHours * HOUR, end: span.newest + 1 });
  }
  await db.transaction(async (transaction) => {
    await withdrawAnomalies(transaction, await dropLiveAnomalies(transaction, through));
    await markSettled(transaction, through);
  });
}
