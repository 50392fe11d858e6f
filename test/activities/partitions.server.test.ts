import { readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { nextSteps } from '../../activities/engine/plan-steps.js';
import { updatePartitions } from '../../activities/engine/update-partition.js';
import { unload } from '../../activities/raw/unloading.js';
import { removeRetiredFiles } from '../../store/postgres/catalogue.js';
import { openDatabase } from '../../store/postgres/database.js';
import { startRun } from '../../store/postgres/runs.js';
import { folderWith } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';
import { csvOf, sail } from '../support/tracks.js';

const newPipeline = usePipelines();
const day = (date, minutes = 30) =>
  csvOf({ 367000001: sail({ start: `2024-01-${date}T12:00:00Z` }, { minutes, knots: 10 }) });
const count = async (pipeline) => (await pipeline.sql('SELECT count(*) AS n FROM positions'))[0].n;

test('a changed file redoes its own day, and the pieces of the days beside it', async () => {
  const pipeline = await newPipeline();
  const source = folderWith(Object.fromEntries([10, 11, 12, 13, 14].map((date) => [`${date}.csv`, day(date)])));
  await pipeline.ingest(source);
  await pipeline.refresh('curated', 'pieces');

  utimesSync(join(source, '10.csv'), 1, 1);
  await pipeline.ingest(source);
  expect(await pipeline.refresh('curated', 'pieces')).toEqual([]);

  writeFileSync(join(source, '13.csv'), day(13, 40));
  await pipeline.ingest(source);
  expect(await pipeline.refresh('curated', 'pieces')).toEqual([
    'curated 2024-01-13',
    'pieces 2024-01-12',
    'pieces 2024-01-13',
    'pieces 2024-01-14',
  ]);
  expect(await count(pipeline)).toBe(4 * 31 + 41);
});

test('a day that is unloaded disappears, and its files are cleared away in time', async () => {
  const pipeline = await newPipeline();
  const source = folderWith({ 'a.csv': day(10) });
  for (const date of [10, 20]) {
    await unload(pipeline, { location: source });
    writeFileSync(join(source, 'a.csv'), day(date));
    await pipeline.ingest(source);
    await pipeline.refresh('curated');
  }
  expect(await pipeline.sql('SELECT DISTINCT date FROM positions')).toEqual([{ date: '2024-01-20' }]);

  const days = async () =>
    readdirSync(pipeline.lake.locationOf('curated/month=2024-01')).map((name) => name.slice(8, 10));
  await removeRetiredFiles(pipeline.db, pipeline.lake, 3600);
  expect(await days()).toEqual(['10', '20']);
  await removeRetiredFiles(pipeline.db, pipeline.lake, 0);
  expect(await days()).toEqual(['20']);
});

test('an attempt that was given up on does not overwrite its successor', async () => {
  const pipeline = await newPipeline();
  const source = folderWith({ 'a.csv': day(10, 30) });
  await pipeline.ingest(source);
  const overtaken = async (...job) => {
    const stale = await pipeline.compute(...job);
    writeFileSync(join(source, 'a.csv'), day(10, 45));
    await pipeline.ingest(source);
    await pipeline.refresh('curated');
    return stale;
  };
  const context = { ...pipeline.attempt, compute: overtaken };
  const outcomes = await updatePartitions(context, 'curated', [{ key: '2024-01-10' }]);
  expect(outcomes).toEqual([{ state: 'unchanged', rows: 46 }]);
  expect(await count(pipeline)).toBe(46);
});

const THREE_DAYS = [{ key: '2024-01-10' }, { key: '2024-01-11' }, { key: '2024-01-12' }];

/** A pipeline that has read three days of 31, 21 and 11 reports, and a context that counts its jobs. */
async function withThreeDays(afterJob = () => {}) {
  const pipeline = await newPipeline();
  const source = folderWith({ 'a.csv': day(10, 30), 'b.csv': day(11, 20), 'c.csv': day(12, 10) });
  await pipeline.ingest(source);
  const jobs = [];
  const compute = async (job, tasks, ...rest) => {
    jobs.push([...new Set(tasks.map(({ key }) => key))]);
    const outputs = await pipeline.compute(job, tasks, ...rest);
    await afterJob(jobs.length);
    return outputs;
  };
  return { pipeline, source, jobs, context: { ...pipeline.attempt, compute } };
}

test('small days are built in one job, and each gets its own rows', async () => {
  const { pipeline, jobs, context } = await withThreeDays();
  const outcomes = await updatePartitions(context, 'curated', THREE_DAYS);
  expect(outcomes.map(({ rows }) => rows)).toEqual([31, 21, 11]);
  expect(jobs).toEqual([['2024-01-10', '2024-01-11', '2024-01-12']]);
  expect(await pipeline.refresh('curated')).toEqual([]);
  const [{ others }] = await updatePartitions(context, 'pieces', THREE_DAYS);
  expect(others).toMatchObject([
    { stage: 'marts', key: '2024-01-10' },
    { stage: 'atlas', key: '2024-01-10' },
  ]);
  expect(await pipeline.refresh('pieces', 'marts', 'atlas')).toEqual([]);
});

test.each([
  [1000, ['2024-01-10 to 2024-01-12']],
  [160, ['2024-01-10', '2024-01-11 to 2024-01-12']],
  [40, ['2024-01-10', '2024-01-11', '2024-01-12']],
])('days are batched only as far as they would not be split, with shares of %i rows', async (shareRows, labels) => {
  const { context } = await withThreeDays();
  await startRun(context.db, { runId: 'run', workflowId: 'workflow', request: {} });
  const query = { runId: 'run', stage: 'curated', month: '2024-01' };
  const { batches } = await nextSteps({ ...context, shareRows }, query, 0);
  expect(batches.map(({ label }) => label)).toEqual(labels);
});

test('a day of a batch that has grown too large is split, and the others are built', async () => {
  const { pipeline } = await withThreeDays();
  const outcomes = await updatePartitions({ ...pipeline.attempt, shareRows: 100 }, 'curated', THREE_DAYS);
  expect(outcomes).toMatchObject([{ split: {} }, { state: 'built', rows: 21 }, { state: 'built', rows: 11 }]);
  expect(await count(pipeline)).toBe(32);
});

test('of days that are built together, only one whose input changed meanwhile is built again', async () => {
  const { pipeline, source, jobs, context } = await withThreeDays(async (jobsSoFar) => {
    if (jobsSoFar > 1) return;
    writeFileSync(join(source, 'b.csv'), day(11, 40));
    await pipeline.ingest(source);
  });
  const outcomes = await updatePartitions(context, 'curated', THREE_DAYS);
  expect(outcomes.map(({ rows }) => rows)).toEqual([31, 41, 11]);
  expect(jobs.slice(1)).toEqual([['2024-01-11']]);
  expect(await count(pipeline)).toBe(83);
});

test('a day that has lost its input is removed while its neighbours are built', async () => {
  const { pipeline, context } = await withThreeDays();
  await updatePartitions(context, 'curated', [THREE_DAYS[1]]);
  await pipeline.db.execute(sql`DELETE FROM wakeline.partitions WHERE stage = 'raw' AND key LIKE '2024-01-11%'`);
  const outcomes = await updatePartitions(context, 'curated', THREE_DAYS);
  expect(outcomes.map(({ rows }) => rows)).toEqual([31, 0, 11]);
  expect(await count(pipeline)).toBe(42);
});

test('two runs that build the same days in opposite orders both end, and each day is committed once', async () => {
  const { pipeline, context } = await withThreeDays();
  const both = [THREE_DAYS, THREE_DAYS.toReversed()].map((days) => updatePartitions(context, 'curated', days));
  const states = (await Promise.all(both)).flat().map(({ state }) => state);
  expect(states.filter((state) => state === 'built')).toHaveLength(3);
  expect(await count(pipeline)).toBe(63);
});

test('counts that do not add up publish nothing', async () => {
  const pipeline = await newPipeline();
  await pipeline.ingest(folderWith({ 'a.csv': day(10) }));
  await pipeline.db.execute(sql`UPDATE wakeline.partitions SET counts = '{"rows": 32}'`);
  await expect(pipeline.refresh('curated')).rejects.toThrow(/does not add up: 32 raw rows, but 31 curated/);
  expect(await count(pipeline)).toBe(0);
});

test('a file that has gone from the lake is named at once, not retried', async () => {
  const pipeline = await newPipeline();
  await pipeline.ingest(folderWith({ 'a.csv': day(10) }));
  rmSync(pipeline.lake.locationOf('raw'), { recursive: true });
  await expect(pipeline.refresh('curated')).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(/raw.month=2024-01/),
  });
});

test('data in a newer format is refused', async () => {
  const { db, databaseUrl } = await newPipeline();
  await db.execute(sql`UPDATE wakeline.installation SET format_version = 99`);
  await expect(openDatabase(databaseUrl)).rejects.toThrow(/format 99.*Upgrade Wakeline/);
});
