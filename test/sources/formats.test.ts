/** The New York hour in every layout, compression and saved form gives the same curated positions. */
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { beforeAll, describe, expect, test } from 'vitest';
import { hourText } from '../support/files.js';
import {
  CLASSIC,
  checksummed,
  course,
  DANISH,
  dayFirst,
  epoch,
  HOUR,
  NOAA_CURRENT,
  positionSentence,
  speed,
  table,
  writtenByDuck,
  zipOf,
  zstdOf,
} from '../support/formats.js';
import { read, withoutOrigin } from '../support/reading.js';

const text = hourText();
const [header, ...lines] = text.trim().split('\n');
const halves = [lines.slice(0, 4000), lines.slice(4000)].map((some) => `${[header, ...some].join('\n')}\n`);
let expected;
beforeAll(async () => {
  expected = withoutOrigin((await read(text)).positions);
});

/** Compared as text, which is quick and shows the first row that differs. */
async function expectSame(content, columns = Object.keys(expected[0]), options = {}) {
  const { positions, rejects } = await read(await content, options);
  expect(rejects).toEqual([]);
  const [found, wanted] = [positions, expected].map((rows) =>
    rows.map((row) => JSON.stringify(columns.map((name) => row[name]))),
  );
  const differing = wanted.findIndex((row, index) => row !== found[index]);
  expect([found.length, found[differing]]).toEqual([8687, wanted[differing]]);
}

const allBut = (...names) => Object.keys(expected[0]).filter((name) => !names.includes(name));
const MOTION = ['mmsi', 'time', 'lat', 'lon', 'sog', 'cog'];
const withCommas = (columns) =>
  table(columns, { delimiter: ';', quote: (cell) => cell.replace(/^(-?\d+)\.(\d+)$/, '$1,$2') });

describe('layouts', () => {
  test('NOAA current, longitude first', () => expectSame(table(NOAA_CURRENT), allBut('eta')));
  test('Danish, with words for codes', () => expectSame(table(DANISH), allBut('cargo')));
  test('Danish, with decimal commas', () => expectSame(withCommas(DANISH), allBut('cargo')));

  const point = (row) => [Number(row.LON), Number(row.LAT)];
  const document = { mmsi: 'MMSI', sog: speed, cog: course, created_at: (row) => `${row.BaseDateTime}.000Z` };
  const records = (shape) =>
    HOUR.map((row, index) =>
      JSON.stringify({
        mmsi: Number(row.MMSI),
        sog: Number(speed(row)),
        cog: Number(course(row)),
        ...shape(row, index),
      }),
    );
  const nested = records((row) => ({
    _id: { $oid: '5f' },
    created_at: { $date: `${row.BaseDateTime}Z` },
    loc: { type: 'Point', coordinates: point(row) },
  }));
  test.each([
    ['a point in one cell', () => table({ ...document, 'loc.coordinates': (row) => JSON.stringify(point(row)) })],
    ['a point in two columns', () => table({ ...document, 'loc.coordinates[0]': 'LON', 'loc.coordinates[1]': 'LAT' })],
    [
      'a wrapped date in a cell',
      () =>
        table(
          {
            ...document,
            created_at: (row) => `{"$date":"${row.BaseDateTime}Z"}`,
            loc: (row) => JSON.stringify({ coordinates: point(row) }),
          },
          { quote: (cell) => `"${cell.replaceAll('"', '""')}"` },
        ),
    ],
    ['nested JSON Lines', () => nested.join('\n')],
    ['a JSON array with a record on each line', () => `[${nested.join(',\n')}]\n`],
    [
      'JSON Lines with mixed type wrappers',
      () =>
        records((row, index) => ({
          created_at: [epoch(row) * 1000, { $date: epoch(row) * 1000 }, { $date: { $numberLong: `${epoch(row)}000` } }][
            index % 3
          ],
          loc: { coordinates: index % 2 ? point(row) : point(row).map((value) => ({ $numberDouble: String(value) })) },
        })).join('\n'),
    ],
  ])('a document store with %s', (_, content) => expectSame(content(), MOTION));

  const commercial = (Time) => ({
    ...Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`extra ${index}`, () => index])),
    mmsi: 'MMSI',
    Time,
    Latitude: 'LAT',
    Longitude: 'LON',
    speed,
    course,
  });
  test.each([
    ['epoch seconds', epoch],
    ['epoch milliseconds', (row) => epoch(row) * 1000],
    ['20200630_000000', (row) => row.BaseDateTime.replace(/[-:]/g, '').replace('T', '_')],
    ['an offset', (row) => `${new Date((epoch(row) - 4 * 3600) * 1000).toISOString().slice(0, 19)}-04:00`],
    ['UTC spelled out', (row) => `${row.BaseDateTime.replace('T', ' ')} UTC`],
    ['month first and AM', (row) => `6/30/2020 12${row.BaseDateTime.slice(13)} AM`],
    ['spreadsheet day numbers', (row) => (epoch(row) / 86_400 + 25_569).toFixed(8)],
  ])('a wide feed with %s', (_, time) => expectSame(table(commercial(time)), MOTION));

  test('date and clock in two columns', () =>
    expectSame(
      table({
        MMSI: 'MMSI',
        Date: () => '30.06.2020',
        Time: (row) => row.BaseDateTime.slice(11),
        'Lat (deg)': 'LAT',
        'Lon (deg)': 'LON',
        'SOG (kn)': 'SOG',
        COG: 'COG',
      }),
      MOTION,
    ));

  test('unknown headers and times, with --columns and --time-format', () =>
    expectSame(
      table({
        ID: 'MMSI',
        stamp: (row) => `${row.BaseDateTime.slice(11)} on 30/6/20`,
        y: 'LAT',
        x: 'LON',
        SOG: 'SOG',
        COG: 'COG',
      }),
      MOTION,
      {
        columns: { mmsi: 'ID', time: 'stamp', lat: 'y', lon: 'x' },
        timeFormat: '%H:%M:%S on %d/%m/%y',
      },
    ));

  const wkt = "'POINT (' || LON || ' ' || LAT || ')'";
  test.each([
    ['Parquet', 'FROM hour'],
    [
      'Parquet with zoned times and a struct',
      "SELECT * EXCLUDE (LAT, LON) REPLACE (timezone('UTC', BaseDateTime) AS BaseDateTime), {coordinates: [LON, LAT]} AS loc FROM hour",
    ],
    ['GeoParquet', `SELECT * EXCLUDE (LAT, LON), (${wkt})::GEOMETRY AS geometry FROM hour`],
    ['Parquet with plain WKB', `SELECT * EXCLUDE (LAT, LON), st_aswkb((${wkt})::GEOMETRY) AS geometry FROM hour`],
  ])('%s', (_, select) => expectSame(writtenByDuck(text, select, 'FORMAT parquet')));

  test.each([
    ['tag blocks', (row) => `\\${checksummed(`s:2573345,c:${epoch(row)}`)}\\${positionSentence(row)}`],
    ['tag blocks in milliseconds', (row) => `\\${checksummed(`c:${epoch(row)}000`)}\\${positionSentence(row)}`],
    [
      '$PGHP lines',
      (row) =>
        `$${checksummed(`PGHP,1,${row.BaseDateTime.split(/\D/).map(Number)},0,219,,,1,00`)}\n${positionSentence(row)}`,
    ],
    ['a time at the start', (row) => `${row.BaseDateTime.replace('T', ' ')}\t${positionSentence(row)}`],
    ['a time at the end', (row) => `${positionSentence(row)},r003669945,${epoch(row)}`],
  ])('NMEA with %s', (_, line) => expectSame(HOUR.map(line).join('\r\n'), [...MOTION, 'heading']));
});

describe('compression', () => {
  test.each([
    ['gzip in several parts', () => Buffer.concat(halves.map((half) => gzipSync(half)))],
    ['zstd', () => zstdOf(text)],
    [
      'zip with several members and litter',
      () =>
        zipOf({
          'a/1.csv': halves[0],
          'README.txt': 'Hello',
          '__MACOSX/._1.csv': '\0',
          'a/b/2.csv.gz': gzipSync(halves[1]),
        }),
    ],
    ['Zip64', () => zipOf({ 'hour.csv': text }, { forceZip64Format: true })],
    [
      'Parquet in a zip',
      async () => zipOf({ 'hour.parquet': await writtenByDuck(text, 'FROM hour', 'FORMAT parquet') }),
    ],
  ])('%s', (_, content) => expectSame(content()));
});

describe('as people save them', () => {
  const reordered = table(Object.fromEntries(Object.entries(CLASSIC).reverse()), { rows: HOUR.slice(4000) });
  test.each([
    ['a byte-order mark', () => `\ufeff${text}`],
    [
      'UTF-16 with tabs',
      () => iconv.encode(table(CLASSIC, { delimiter: '\t' }).replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true }),
    ],
    ['big-endian UTF-16 without a mark', () => iconv.encode(text, 'utf-16be')],
    ['semicolons and decimal commas', () => `sep=;\n${withCommas(CLASSIC)}`],
    ['old Mac line ends', () => text.replaceAll('\n', '\r')],
    ['doubled line ends', () => text.replaceAll('\n', '\r\r\n')],
    ['header case and spaces', () => text.replace(header, header.toLowerCase().replaceAll(',', ' , '))],
    [
      'title and blank rows',
      () => `AIS export, 30 June 2020\n\n,,,\n${halves[0]}${','.repeat(17)}\n\n${lines.slice(4000).join('\n')}`,
    ],
    ['concatenated files', () => halves.map((half) => `\ufeff${half}`).join('')],
    ['concatenated files whose columns differ in order', () => halves[0] + reordered],
    ['every cell quoted', () => table(CLASSIC, { quote: (cell) => `"${cell}"` })],
    ['a delimiter after every row', () => `${header}\n${lines.join(',\n')},\n`],
    ['words for nothing', () => table(CLASSIC, { quote: (cell) => cell || 'NULL' })],
    ['day-first dates', () => table({ ...CLASSIC, BaseDateTime: (row) => dayFirst(row.BaseDateTime) })],
  ])('%s', (_, content) => expectSame(content()));
});
