/** Files that lose rows unless they are read with care, loaded as a user loads them. */

import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import { beforeAll, describe, expect, test } from 'vitest';
import { backfill, newHome } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { at, csvOf, isoOf, sail } from '../support/tracks.js';

const home = newHome();
beforeAll(() => home.serve('up', '--port', '0'));

/** Each test has vessels of its own. */
const load = (month, source, ...flags) => home.json(...backfill(month, month, source, '--no-train', ...flags));
const positionsOf = (mmsi) =>
  home.sql(`SELECT epoch(time) AS time, lat, lon FROM positions WHERE mmsi = '${mmsi}' ORDER BY 1`);
const timesOf = (reports) => reports.map(({ time }) => time);

test('a rolling export keeps its morning, takes a correction, survives being caught half written, and says what it did', async () => {
  const day = sail({ start: '2024-01-10T00:00:00Z', every: 600 }, { minutes: 1430, knots: 5 });
  const path = join(folderWith(), 'latest.csv');
  const overwrite = async (reports) => {
    writeFileSync(path, csvOf({ 367000001: reports }));
    return (await load('2024-01', path)).notes.join('\n');
  };
  await overwrite(day.slice(0, 72));
  const afternoon = await overwrite(day.slice(72));
  expect(timesOf(await positionsOf(367000001))).toEqual(timesOf(day));
  expect(afternoon).toMatch(/replaced 0 rows.*\n.*kept 72 earlier rows.*wakeline unload --file .*latest.csv --earlier/);

  // Northwards, where the choice between duplicates would keep the wrong one.
  const corrected = day.slice(70, 75).with(1, { ...day[71], lat: 41.5 });
  expect(await overwrite(corrected)).toMatch(
    /replaced 5 rows .*, 1 of them with other values.*\n.*kept 139 earlier rows/,
  );
  const positions = await positionsOf(367000001);
  expect([positions.length, positions[71].lat]).toEqual([144, 41.5]);

  expect(await home.json('unload', '--file', path, '--earlier', '--yes')).toMatchObject({ rows: 139 });
  expect(timesOf(await positionsOf(367000001))).toEqual(timesOf(corrected));
});

test('the rows in the write-ahead log of a database are read, and so are those that it gains later', async () => {
  const reports = sail({ start: '2024-02-10T00:00:00Z' }, { minutes: 299, knots: 5 });
  const original = join(folderWith(), 'ais.db');
  const database = new sqlite.Database(original);
  database.exec(
    'PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; CREATE TABLE reports (mmsi, time, lat, lon)',
  );
  const insert = (some) => {
    for (const { time, lat, lon } of some)
      database.run('INSERT INTO reports VALUES (367000002, ?, ?, ?)', [isoOf(time), lat, lon]);
  };
  const folder = folderWith();
  const copy = (name) => copyFileSync(join(original, '..', name), join(folder, name));
  insert(reports.slice(0, 10));
  database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  copy('ais.db');
  for (const end of [200, 300]) {
    insert(reports.slice(end === 200 ? 10 : 200, end));
    copy('ais.db-wal');
    const { notes } = await load('2024-02', folder);
    expect(await positionsOf(367000002)).toHaveLength(end);
    expect(notes.join()).not.toContain('Skipped');
  }
  database.close();
});

describe('files in local time, loaded together', () => {
  const night = sail({ start: '2022-10-29T23:00:00Z', every: 300 }, { minutes: 240, knots: 12 });
  const onTheClock = (report) => ({
    ...report,
    time: report.time + (report.time < at('2022-10-30T01:00Z') ? 7200 : 3600),
  });
  const unended = (mmsi, ...lons) =>
    ['mmsi,time,lat,lon', ...lons.map((lon, row) => `${mmsi},2022-10-30T12:0${row}:00,56.1,${lon}`)].join('\n');
  const noon = sail({ start: '2022-10-30T12:00:00Z' }, { minutes: 9, knots: 5 });
  const rejectsOf = (file) => home.sql(`SELECT line, reason FROM rejects WHERE source_file = '${file}'`);

  beforeAll(() => {
    const folder = folderWith({
      'night.csv': csvOf({ 219000003: night.map(onTheClock) }),
      'cut.csv': unended(219000004, '11.40002', '11.40005', '11.'),
      'whole.csv': unended(219000005, '11.40002', '11.40005', '11.4001'),
      // Nothing in this file shows that it is cut.
      'download.csv.part': unended(219000006, '11.4', '11.40005', '11.4'),
      'download.csv': unended(219000006, '11.4', '11.40005', '11.40008'),
      'ahead.csv': csvOf({ 367000007: noon.with(4, { ...noon[4], time: at('2099-01-01') }) }),
    });
    return load('2022-10', folder, '--timezone', 'Europe/Copenhagen');
  });

  test('the hour that comes twice when the clocks go back is two hours of reports', async () =>
    expect(await positionsOf(219000003)).toEqual(
      night.map(({ time, lat }) => ({ time, lat: Number(lat.toFixed(5)), lon: -70 })),
    ));

  test('a last line that is cut is no position and beats no whole line, and a whole one needs no line end', async () => {
    expect(
      await home.sql('SELECT mmsi, max_by(lon, time) AS lon FROM positions WHERE lon > 0 GROUP BY 1 ORDER BY 1'),
    ).toEqual([
      { mmsi: '219000004', lon: 11.40005 },
      { mmsi: '219000005', lon: 11.4001 },
      { mmsi: '219000006', lon: 11.40008 },
    ]);
    expect(await rejectsOf('cut.csv')).toEqual([{ line: 4, reason: 'cut short' }]);
  });

  test('a row dated years ahead costs that row, and is counted', async () => {
    expect(await rejectsOf('ahead.csv')).toEqual([{ line: 6, reason: 'time in the future' }]);
    expect(await positionsOf(367000007)).toHaveLength(9);
  });
});
