/** Which column gives each field, where that takes more than its name. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import { describe, expect, test, vi } from 'vitest';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { findFields } from '../../sources/layout/fields.js';
import { SAMPLE_ROWS } from '../../sources/limits.js';
import { closestHeader } from '../../sources/readers/delimited.js';
import { refuseSqlDump } from '../../sources/readers/sql-dump.js';
import { folderWith } from '../support/files.js';
import { read } from '../support/reading.js';

// So that a few rows reach the fast path.
vi.mock('../../sources/limits.js', async (original) => ({ ...(await original()), SAMPLE_ROWS: 20 }));

const timeAt = (seconds) => new Date(Date.UTC(2022, 10, 15, 8, 0, seconds)).toISOString();
const csv = (...lines) => `${lines.join('\n')}\n`;
const pick = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));

function fed(...records) {
  const reports = [];
  const decoder = new FeedDecoder({
    report: (report) => reports.push(report),
    reject: (reason) => reports.push(reason),
  });
  for (const record of records) decoder.push(JSON.stringify(record), 0);
  return reports;
}

describe('a point in hexadecimal WKB', () => {
  // 24.9 east, 59.9 north.
  const LITTLE = '6666666666E638403333333333F34D40';
  const BIG = '4038E66666666666404DF33333333333';
  const ZERO = '0'.repeat(16);
  const IN_WEB_MERCATOR = `0101000020110F0000${LITTLE}`;
  const POINTS = [
    `0101000000${LITTLE}`,
    `0000000001${BIG}`,
    `0101000020E6100000${LITTLE}`.toLowerCase(),
    `0020000001000010E6${BIG}`,
    `01010000E0E6100000${LITTLE}${ZERO}${ZERO}`,
    `01E9030000${LITTLE}${ZERO}`,
    `\\x0101000020E6100000${LITTLE}`,
    `\\\\x0101000040${LITTLE}${ZERO}`,
    'SRID=4326;POINT(24.9 59.9)',
  ];
  const rowsOf = (points) => points.map((geom, at) => ({ mmsi: 230982110, t: timeAt(at), geom }));
  const asCsv = (points) => csv('mmsi,t,geom', ...rowsOf(points).map(Object.values));
  const asJson = (points) => csv(...rowsOf(points).map((row) => JSON.stringify(row)));

  test.each([
    ['CSV', asCsv],
    ['JSON', asJson],
  ])('is read from %s in all its forms, unless it is cut short or in another system', async (_, write) => {
    const { positions, rejects } = await read(
      write([...POINTS, IN_WEB_MERCATOR, POINTS[4].slice(0, -8), 'SRID=4230;POINT(1 2)']),
    );
    expect(pick(positions, 'lat', 'lon')).toEqual(POINTS.map(() => [59.9, 24.9]));
    expect(pick(rejects, 'reason').flat()).toEqual(Array(3).fill('unreadable position'));
  });

  test('in a map projection is refused, with the way to convert it', () =>
    expect(read(asCsv([IN_WEB_MERCATOR]))).rejects.toThrow(/EPSG:3857.*ST_Transform/));
});

describe('folders named FIELD=VALUE', () => {
  test('give the fields that a file lacks, and a column in the file wins', async () => {
    const name =
      'MMSI=219982120/date=2022-11-15/name=ANNA%20%2F%20B/callsign=__HIVE_DEFAULT_PARTITION__/dest=KIEL/part-0.csv';
    const { positions } = await read(csv('id,time,lat,lon,destination', '1,08:00:00,56,7,OSLO'), {}, name);
    expect(pick(positions, 'mmsi', 'time', 'vessel_name', 'call_sign', 'destination')).toEqual([
      ['219982120', '2022-11-15T08:00:00Z', 'ANNA / B', null, 'OSLO'],
    ]);
  });

  test('drop the rows of the null partition, and count them', async () => {
    const { drops } = await read(csv('time,lat,lon', `${timeAt(0)},56,7`), {}, 'mmsi=__HIVE_DEFAULT_PARTITION__/0.csv');
    expect(drops).toEqual({ 'invalid MMSI': 1 });
  });
});

test('positions get what their vessel last said in the other tables of a database, or else what it says first', async () => {
  const path = join(folderWith(), 'ais.db');
  const database = new sqlite.Database(path);
  database.exec(`
    CREATE TABLE a_dynamic (mmsi, time, lat, lon);
    CREATE TABLE a_static (mmsi, time, vessel_name, imo, destination, dim_port, dim_star);
    CREATE TABLE b_dynamic (mmsi, time, lat, lon, name);
    CREATE TABLE b_static (mmsi, time, destination, imo);
    CREATE TABLE ports (id, name);
    CREATE TABLE vessels (mmsi TEXT, type, created_at);
    INSERT INTO a_dynamic VALUES (316982070, 1657872000, 44.4, -63.3), (316982070, 1657872200, 44.4, -63.3), (316982071, 1657872200, 44.4, -63.3);
    INSERT INTO b_dynamic VALUES (316982070, 1657872400, 44.4, -63.3, 'OWN');
    INSERT INTO a_static VALUES (316982070, 1657872100, 'HERON', 7702774, 'CAHAL', 10, 14);
    INSERT INTO b_static VALUES (316982070, 1657872300, 'USBOS', 0);
    INSERT INTO ports VALUES (316982071, 'HALIFAX');
    INSERT INTO vessels VALUES ('316982070.0', 80, '2020-01-01');`);
  database.close();
  const { positions, notes } = await read(readFileSync(path), {}, 'ais.db');
  expect(pick(positions, 'vessel_name', 'imo', 'destination', 'width_m', 'vessel_type')).toEqual([
    ['HERON', '7702774', 'CAHAL', 24, 80],
    ['HERON', '7702774', 'CAHAL', 24, 80],
    ['OWN', '7702774', 'USBOS', 24, 80],
    [null, null, null, null, null],
  ]);
  expect(notes.filter((note) => note.startsWith('Skipped'))).toEqual([expect.stringContaining('ais.db/ports')]);
});

describe('columns with prefixes', () => {
  const namesOf = (header, choices) => {
    const names = header.split(',');
    return Object.fromEntries(
      Object.entries(findFields(names, choices)).map(([field, [index]]) => [field, names[index]]),
    );
  };

  test("are found beside those that the user named, but another thing's are not", () => {
    const header =
      'mmsi,created_at,fix_time,fix_lat,fix_lon,fix_speed,wind_speed,wind_course,port_name,ship_beam,trip_destination';
    expect(namesOf(header, { lat: 'fix_lat', lon: 'fix_lon' })).toEqual({
      mmsi: 'mmsi',
      time: 'fix_time',
      lat: 'fix_lat',
      lon: 'fix_lon',
      sog: 'fix_speed',
      width_m: 'ship_beam',
      destination: 'trip_destination',
    });
  });

  test('need no naming under "position" and "vessel"', () =>
    expect(namesOf('vessel_mmsi,vessel_timestamp,position_timestamp,position_latitude,position_longitude')).toEqual({
      mmsi: 'vessel_mmsi',
      time: 'position_timestamp',
      lat: 'position_latitude',
      lon: 'position_longitude',
    }));
});

describe('a table with message types', () => {
  test('has no speed where message 27 says 63, also beyond its first rows', async () => {
    const kinds = ['27,63,511', '1,63,90', '27,12,90'];
    const count = SAMPLE_ROWS + 100;
    const lines = Array.from(
      { length: count },
      (_, at) => `${636982000 + (at % 30)},${timeAt(Math.floor(at / 30))},56,7,${kinds[at % 3]}`,
    );
    const { positions } = await read(csv('mmsi,time,lat,lon,message_type,speed,course', ...lines));
    const found = new Set(positions.map(({ mmsi, sog, cog }) => `${mmsi % 3} ${sog} ${cog}`));
    // 636982000 leaves 1 when divided by 3.
    expect([...found]).toEqual(['1 null null', '2 63 90', '0 12 90']);
  });

  test('tells a boat with a wrong number from a base station', async () => {
    const lines = ['9982040,18', '2190047,4', '111219500,9'].map((start) => `${start},${timeAt(0)},56,7`);
    const { positions } = await read(csv('mmsi,type,time,lat,lon', ...lines));
    expect(pick(positions, 'station_kind').flat()).toEqual(['base station', 'vessel', 'aircraft']);
  });

  test('means the same in a feed', () => {
    const report = { mmsi: 636982020, time: timeAt(0), lat: 56, lon: 7, speed: 63 };
    const reports = fed(
      { ...report, msg_type: 27 },
      { ...report, msg_type: 1 },
      { ...report, class: 'AIS', device: 'a', type: 27 },
    );
    expect(pick(reports, 'sog').flat()).toEqual([102.3, 63, 102.3]);
  });
});

describe('where the first column cannot give a field, the second does', () => {
  test('in a table, by the fast path as by the general one', async () => {
    const count = SAMPLE_ROWS + 60;
    const lines = Array.from({ length: count }, (_, at) => `0,219000001,7,${timeAt(at)},56,7,,ANNA`);
    const { positions } = await read(csv('mmsi,user_id,time stamp,time_received,lat,lon,vessel_name,name', ...lines));
    expect(pick(positions, 'mmsi', 'time', 'vessel_name').at(-1)).toEqual([
      '219000001',
      timeAt(count - 1).replace('.000', ''),
      'ANNA',
    ]);
    expect(positions).toHaveLength(count);
  });

  test('for numbers and points', async () => {
    const lines = Array.from({ length: SAMPLE_ROWS + 1 }, (_, at) => `219000001,${timeAt(at)},,,POINT (7 56),,0.1`);
    const { positions } = await read(csv('mmsi,time,lat,lon,geom,sog,speed', ...lines));
    expect(pick(positions, 'lat', 'lon', 'sog').at(-1)).toEqual([56, 7, 0.1]);
  });

  test("in a message's envelope", () => {
    const [report] = fed({
      MessageType: 'PositionReport',
      MetaData: { MMSI: 0, time_utc: '2022-11-15 08:00:00 +0000 UTC' },
      Message: { PositionReport: { MessageID: 1, UserID: 219000001, Latitude: 56, Longitude: 7, Timestamp: 7 } },
    });
    expect(report.mmsi).toBe('219000001');
  });
});

test.each([';', '\t', '|'])('a header without any known name is still split at %j', (delimiter) => {
  const lines = ['Export, 2022', 'Schiff;Zeit;Breite;Länge', '219000001;10:00;56,1;7,25', '219000001;10:01;56,2;7,5'];
  const { names } = closestHeader(
    lines.map((line) => line.replaceAll(';', delimiter)),
    {},
  );
  expect(names).toEqual(['Schiff', 'Zeit', 'Breite', 'Länge']);
});

test.each([
  'COPY public.positions (mmsi, time, lat, lon) FROM stdin;',
  '-- MySQL dump 10.13  Distrib 8.0.36',
  'PRAGMA foreign_keys=OFF;',
  'INSERT INTO `positions` (`id`, `mmsi`, `time`, `lat`, `lon`, `sog`) VALUES',
  'PGDMP\u0001\u000e',
])('%j is of an SQL dump, and gets advice', (line) => expect(() => refuseSqlDump([line])).toThrow(/SQL dump.*\\copy/));
