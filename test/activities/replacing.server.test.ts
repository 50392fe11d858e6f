/** Rows leave the lake only when a user says so, or corrects a file. */

import { cpSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { listFiles } from '../../activities/raw/listing.js';
import { contentOf } from '../../activities/raw/readings.js';
import { ingestFile } from '../../activities/raw/stage.js';
import { unload } from '../../activities/raw/unloading.js';
import { joinMovedReadings } from '../../activities/upgrade/readings.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { folderWith } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';
import { csvOf, sail } from '../support/tracks.js';

const newPipeline = usePipelines();
/** Each is a start in 2024, and how many reports there are from then on. */
const fileOf = (...spans) =>
  csvOf({
    367000001: spans.flatMap(([start, count]) =>
      sail({ start: `2024-${start}:00Z` }, { minutes: count - 1, knots: 10 }),
    ),
  });
const rawByDay = async (pipeline) =>
  Object.fromEntries(
    (await pipeline.sql("SELECT strftime(time, '%m-%d') AS day, count(*) AS n FROM raw GROUP BY ALL")).map(
      ({ day, n }) => [day, n],
    ),
  );

async function load(pipeline, folder, name, content, options = {}) {
  if (content) writeFileSync(join(folder, name), content);
  const file = (await listFiles(folder)).find((each) => each.name === name);
  return ingestFile(pipeline.attempt, file, options);
}

test("a file's rejects stay for as long as rows of the same version do", async () => {
  const pipeline = await newPipeline();
  const folder = folderWith();
  await load(pipeline, folder, 'latest.csv', `${fileOf(['01-10T12:00', 30])}bad line 1\n`);
  await load(pipeline, folder, 'latest.csv', fileOf(['01-10T12:00', 3], ['01-11T12:00', 20]));
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 30, '01-11': 20 });
  expect(await pipeline.sql('SELECT text FROM rejects')).toEqual([{ text: 'bad line 1' }]);
  await load(pipeline, folder, 'latest.csv', fileOf(['01-10T12:00', 31]));
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 31, '01-11': 20 });
  expect(await pipeline.sql('FROM rejects')).toEqual([]);
});

test('a second box from a file that has changed keeps the rows of the first', async () => {
  const pipeline = await newPipeline();
  const folder = folderWith();
  const twoHarbours = (minutes) =>
    csvOf({ 367000001: sail({}, { minutes, knots: 5 }), 367000002: sail({ lon: -60 }, { minutes, knots: 5 }) });
  await load(pipeline, folder, 'a.csv', twoHarbours(9), { selection: { bbox: [-71, 39, -69, 41] } });
  await load(pipeline, folder, 'a.csv', twoHarbours(19), { selection: { bbox: [-61, 39, -59, 41] } });
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 10 + 20 });
});

test('a spreadsheet that saves the MMSI another way still corrects its rows', async () => {
  const pipeline = await newPipeline();
  const folder = folderWith();
  const text = fileOf(['01-10T12:00', 30]);
  await load(pipeline, folder, 'a.csv', text);
  const { note } = await load(pipeline, folder, 'a.csv', text.replaceAll('367000001', '367000001.0'));
  expect(note).toContain('replaced 30 rows of the same vessel and time, 0 of them with other values');
});

test('the same file read another way leaves nothing of its first reading', async () => {
  const pipeline = await newPipeline();
  const folder = folderWith();
  await load(pipeline, folder, 'a.csv', fileOf(['01-10T02:00', 30]));
  await load(pipeline, folder, 'a.csv', undefined, { timezone: 'Asia/Tokyo' });
  expect(await rawByDay(pipeline)).toEqual({ '01-09': 30 });
});

test.each([
  ['moved', (from, to) => renameSync(from, to), 'a.csv'],
  ['copied', (from, to) => cpSync(from, to, { recursive: true }), 'a.csv'],
  ['renamed', (from, to) => renameSync(from, to) ?? renameSync(join(to, 'a.csv'), join(to, 'b.csv')), 'b.csv'],
])('a file that was %s is not read again, and a correction wins', async (_, move, name) => {
  const pipeline = await newPipeline();
  const root = folderWith({ 'old/a.csv': fileOf(['01-10T12:00', 30]) });
  await load(pipeline, join(root, 'old'), 'a.csv');
  await pipeline.refresh('curated');
  move(join(root, 'old'), join(root, 'new'));
  expect(await load(pipeline, join(root, 'new'), name)).toMatchObject({
    state: 'unchanged',
    note: expect.stringMatching(/read before, as .*old/),
  });
  expect([await rawByDay(pipeline), await pipeline.refresh('curated')]).toEqual([{ '01-10': 30 }, []]);
  await load(pipeline, join(root, 'new'), name, fileOf(['01-10T12:00', 30]).replaceAll('-70.00000', '-69.00000'));
  expect(await pipeline.sql('SELECT lon, count(*) AS n FROM raw GROUP BY ALL')).toEqual([{ lon: -69, n: 30 }]);
});

test('the earlier rows of a rolling export follow its folder, and can be corrected there', async () => {
  const pipeline = await newPipeline();
  const root = folderWith({ 'old/a.csv': fileOf(['01-10T12:00', 30]) });
  await load(pipeline, join(root, 'old'), 'a.csv');
  await load(pipeline, join(root, 'old'), 'a.csv', fileOf(['01-11T12:00', 5]));
  renameSync(join(root, 'old'), join(root, 'new'));
  await load(pipeline, join(root, 'new'), 'a.csv');
  await load(pipeline, join(root, 'new'), 'a.csv', fileOf(['01-10T12:00', 4]));
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 30, '01-11': 5 });
});

test('a file that release 0.1.0 read is known again after a move', async () => {
  const pipeline = await newPipeline();
  const root = folderWith({ 'old/a.csv': fileOf(['01-10T12:00', 30]) });
  await load(pipeline, join(root, 'old'), 'a.csv');
  const fingerprint = fingerprintOf(await contentOf(join(root, 'old/a.csv')), {}, 1);
  await pipeline.db.execute(
    sql`UPDATE wakeline.source_files SET content = NULL, options = NULL, fingerprint = ${fingerprint}`,
  );
  renameSync(join(root, 'old'), join(root, 'new'));
  await load(pipeline, join(root, 'new'), 'a.csv');
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 30 });
});

test('a correction replaces both readings of a file that release 0.1.0 read again after a move', async () => {
  const pipeline = await newPipeline();
  const root = folderWith({ 'old/a.csv': fileOf(['01-10T12:00', 30]) });
  const forgetContent = (fingerprint) =>
    pipeline.db.execute(sql`UPDATE wakeline.source_files SET content = NULL, fingerprint = ${fingerprint}`);
  await load(pipeline, join(root, 'old'), 'a.csv');
  await forgetContent('unknown');
  renameSync(join(root, 'old'), join(root, 'new'));
  await load(pipeline, join(root, 'new'), 'a.csv');
  await forgetContent(fingerprintOf(await contentOf(join(root, 'new/a.csv')), {}, 1));
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 60 });

  await pipeline.db.execute(sql`INSERT INTO wakeline.pending_upgrades SELECT 'reading', id FROM wakeline.source_files`);
  await joinMovedReadings(pipeline.db);
  await load(pipeline, join(root, 'new'), 'a.csv', fileOf(['01-10T12:00', 31]));
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 31 });
});

test('another file of the same name, from a folder that is gone, takes nothing away', async () => {
  const pipeline = await newPipeline();
  const root = folderWith({ 'old/a.csv': fileOf(['01-10T12:00', 30]) });
  await load(pipeline, join(root, 'old'), 'a.csv');
  renameSync(join(root, 'old'), join(root, 'new'));
  await load(pipeline, join(root, 'new'), 'a.csv', fileOf(['01-10T15:00', 4]));
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 34 });
});

test('a month or a folder is unloaded alone, and can be loaded again', async () => {
  const pipeline = await newPipeline();
  const root = folderWith({
    'in/a.csv': fileOf(['01-10T12:00', 30], ['02-10T12:00', 20]),
    'inner/b.csv': fileOf(['03-10T12:00', 9]),
  });
  await pipeline.ingest(root);
  expect(await unload(pipeline, { from: '2024-02', to: '2024-02' })).toMatchObject({ days: ['2024-02-10'], rows: 20 });
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 30, '03-10': 9 });
  await pipeline.ingest(root);
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 30, '02-10': 20, '03-10': 9 });
  await unload(pipeline, { location: join(root, 'in') });
  expect(await rawByDay(pipeline)).toEqual({ '03-10': 9 });
});

test('two exports that are both empty for a while stay two files', async () => {
  const pipeline = await newPipeline();
  const root = folderWith({ 'a/latest.csv': fileOf(['01-10T12:00', 30]) });
  const header = 'MMSI,BaseDateTime,LAT,LON\n';
  await load(pipeline, join(root, 'a'), 'latest.csv');
  cpSync(join(root, 'a'), join(root, 'b'), { recursive: true });
  await load(pipeline, join(root, 'a'), 'latest.csv', header);
  await load(pipeline, join(root, 'b'), 'latest.csv', header);
  await unload(pipeline, { location: join(root, 'b') });
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 30 });
});

test('a correction counts in a last line without a line end, even one that looks like a cut', async () => {
  const pipeline = await newPipeline();
  const folder = folderWith();
  const fileWith = (sog) => `mmsi,time,sog,lat,lon\n219000001,2024-01-10 12:00:00,${sog},56.1,11.4`;
  await load(pipeline, folder, 'a.csv', fileWith('60.0'));
  await load(pipeline, folder, 'a.csv', fileWith('6.0'));
  expect(await pipeline.sql('SELECT sog FROM raw')).toEqual([{ sog: 6 }]);
});

test('a version that is read in the wrong zone once takes no earlier rows with it', async () => {
  const pipeline = await newPipeline();
  const folder = folderWith();
  await load(pipeline, folder, 'a.csv', fileOf(['01-10T11:00', 60]));
  await load(pipeline, folder, 'a.csv', fileOf(['01-10T12:00', 60]), { timezone: 'Europe/Berlin' });
  await load(pipeline, folder, 'a.csv');
  expect(await rawByDay(pipeline)).toEqual({ '01-10': 120 });
});

test.each([
  ['hourly files', 60, (at) => `${at}.csv`],
  ['an export of the last hour', 60, () => 'latest.csv'],
  ['the same, fetched twice an hour', 30, () => 'latest.csv'],
])('the hour that clocks repeat is whole in %s', async (_, minutes, nameAt) => {
  const pipeline = await newPipeline();
  const folder = folderWith();
  const reports = sail({ start: '2023-10-28T23:00:00Z' }, { minutes: 239, knots: 10 });
  const onTheClock = reports.map((report, at) => ({ ...report, time: report.time + (at < 120 ? 7200 : 3600) }));
  for (let at = 0; at + 60 <= reports.length; at += minutes) {
    const text = csvOf({ 219000001: onTheClock.slice(at, at + 60) });
    await load(pipeline, folder, nameAt(at), text, { timezone: 'Europe/Copenhagen' });
  }
  await pipeline.refresh('curated');
  expect(await pipeline.sql('SELECT epoch(time) AS time, lat FROM positions ORDER BY 1')).toEqual(
    reports.map(({ time, lat }) => ({ time, lat: Number(lat.toFixed(5)) })),
  );
});
