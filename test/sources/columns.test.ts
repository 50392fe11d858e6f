/** Which column gives each field, where that takes more than its name. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import { describe, expect, test } from 'vitest';
import { isVesselKey } from '../../ais/codes.js';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { findFields } from '../../sources/layout/fields.js';
import { SAMPLE_ROWS } from '../../sources/limits.js';
import { closestHeader } from '../../sources/readers/delimited.js';
import { refuseSqlDump } from '../../sources/readers/sql-dump.js';
import { folderWith } from '../support/files.js';
import { read } from '../support/reading.js';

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
    'SRID=4283;POINT(24.9 59.9)',
    `0101000020A41E0000${LITTLE}`,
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
  test('give an MMSI and a date that a file lacks, and say so', async () => {
    const name = 'MMSI=219982120/date=2022-11-15%2000%3A00%3A00/part-0.csv';
    const { positions, notes } = await read(csv('id,time,lat,lon', '1,08:00:00,56,7'), {}, name);
    expect(pick(positions, 'mmsi', 'time')).toEqual([['219982120', '2022-11-15T08:00:00Z']]);
    expect(notes.join()).toMatch(/mmsi is taken from .* folder.*date is taken from .* folder/);
  });

  test('give nothing else, unless the user names it', async () => {
    const name = 'timestamp=1647300000/mmsi=219000009/name=export/status=processed/length=30/to=KIEL%20%2F%20DE/a.csv';
    const content = csv('mmsi,date,lat,lon', `219000001,${timeAt(0)},56,7`);
    const { positions } = await read(content, { columns: { destination: 'to' } }, name);
    expect(pick(positions, 'mmsi', 'time', 'vessel_name', 'nav_status', 'length_m', 'destination')).toEqual([
      ['219000001', '2022-11-15T08:00:00Z', null, null, null, 'KIEL / DE'],
    ]);
  });

  test('do not make reports of a list of ports', async () => {
    const { notAis } = await read(csv('name,lat,lon', 'A,56,7'), {}, 'mmsi=219000001/ports.csv');
    expect(notAis).toMatch(/No column for mmsi, time/);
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

describe('other tables beside the positions', () => {
  function readDatabase(statements) {
    const path = join(folderWith(), 'ais.db');
    const database = new sqlite.Database(path);
    database.exec(statements);
    database.close();
    return read(readFileSync(path), {}, 'ais.db');
  }

  test('give a new destination to which DuckDB gives the same hash as to the old one', async () => {
    const { positions } = await readDatabase(`
      CREATE TABLE positions (mmsi, time, lat, lon);
      CREATE TABLE statics (mmsi, time, destination);
      INSERT INTO positions VALUES (219000001, 1657872010, 56, 7), (219000001, 1657872410, 56, 7);
      INSERT INTO statics VALUES (219000001, 1657872000, 'HAMBURG1BERTH 10X'), (219000001, 1657872400, 'HAMBURGVBERTH 11X');`);
    expect(positions.map(({ destination }) => destination)).toEqual(['HAMBURG1BERTH 10X', 'HAMBURGVBERTH 11X']);
  });

  test("give a bare name or type only if it is surely the vessel's, and never fail the file", async () => {
    const { positions } = await readDatabase(`
      CREATE TABLE positions AS SELECT 219000001 AS mmsi, 1657872000 AS time, 56 AS lat, 7 AS lon;
      CREATE TABLE register AS SELECT 219000001 AS mmsi, 'HERON' AS name, 70 AS type, 'OXAB' AS callsign, 'March' AS report_time;
      CREATE TABLE ship_ownership AS SELECT 219000001 AS mmsi, 'Jens Hansen' AS name;
      CREATE TABLE vessel_events AS SELECT 219000001 AS mmsi, 1657871000 AS time, 'ANCHORAGE' AS name, 1 AS type;
      CREATE TABLE zones AS SELECT 219000001 AS mmsi, 'A' AS name, 'north' AS point;`);
    expect(pick(positions, 'vessel_name', 'vessel_type', 'call_sign')).toEqual([['HERON', 70, 'OXAB']]);
  });

  test('are not assumed where the only table lacks its time', () =>
    expect(readDatabase('CREATE TABLE positions AS SELECT 219000001 AS mmsi, 56 AS lat, 7 AS lon')).rejects.toThrow(
      /positions: No column for time/,
    ));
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

  test('give way to the usual names', () => {
    const header = 'gps_time,gps_lat,gps_lon,gps_status,gps_heading,time,nav_status,heading';
    expect(namesOf(header, { lat: 'gps_lat', lon: 'gps_lon' })).toMatchObject({
      time: 'time',
      nav_status: 'nav_status',
      heading: 'heading',
    });
  });

  test("are not looked for beside the MMSI's column", () =>
    expect(namesOf('source_id,source_name', { mmsi: 'source_id' })).toEqual({ mmsi: 'source_id' }));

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

  test('knows a vessel by "Class A", whatever its number', async () => {
    const { positions } = await read(csv('mmsi,time,lat,lon,transceiver', `111366001,${timeAt(0)},56,7, Class a`));
    expect(pick(positions, 'transceiver', 'station_kind')).toEqual([['A', 'vessel']]);
    expect(isVesselKey(111366001, 'A')).toBe(true);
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

  test('but only in the rows where the first is empty, and in its own unit', async () => {
    // 0.003 degrees north in a minute are 10.8 knots, or 20 km/h.
    const lines = Array.from({ length: SAMPLE_ROWS + 30 }, (_, at) => {
      const preferred = at > SAMPLE_ROWS + 10 ? 'HERON,5,10.8' : ',,';
      return `219000001,${timeAt(60 * at)},${(56 + 0.003 * at).toFixed(3)},7,${preferred},OTHER,1,20`;
    });
    const { positions } = await read(csv('mmsi,time,lat,lon,shipname,nav_status,sog,name,status,speed', ...lines));
    expect(pick([positions[0], positions.at(-1)], 'vessel_name', 'nav_status', 'sog')).toEqual([
      ['OTHER', 1, expect.closeTo(10.8, 1)],
      ['HERON', 5, expect.closeTo(10.8, 1)],
    ]);
  });

  test('for a time of only seconds, whatever the name of the one column with full times', async () => {
    const count = SAMPLE_ROWS + 30;
    const lines = Array.from(
      { length: count },
      (_, at) => `219000001,${at % 60},${1668499200 + at},${1300000000 + at},56,7`,
    );
    const { positions } = await read(csv('mmsi,Time stamp,rx,row_id,lat,lon', ...lines));
    expect(pick(positions, 'time').flat()).toEqual(lines.map((_, at) => timeAt(at).replace('.000', '')));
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

test.each(['2022-11-15T00:00:00', '15/11/2022 0:00', '11/15/2022 12:00:00 AM'])(
  'the date %s is joined with a clock',
  async (date) => {
    const { positions } = await read(csv('mmsi,Date,Time,lat,lon', `219000001,${date},08:10:05,56,7`));
    expect(positions[0].time).toBe('2022-11-15T08:10:05Z');
  },
);

test('a file without coordinates is told how to name a point', async () => {
  const { notAis } = await read(csv('mmsi,time,pos', `219000001,${timeAt(0)},POINT(7 56)`));
  expect(notAis).toContain('--columns position=HEADER');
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
  'INSERT [dbo].[pos] ([mmsi], [time], [lat], [lon]) VALUES (219000001, 0, 56, 7)',
  'PRAGMA foreign_keys=OFF;',
  'INSERT INTO `positions` (`id`, `mmsi`, `time`, `lat`, `lon`, `sog`) VALUES',
  'PGDMP\u0001\u000e',
])('%j is of an SQL dump, and gets advice', (line) => expect(() => refuseSqlDump([line])).toThrow(/SQL dump.*\\copy/));
