/** Reports of the New York hour in every layout, compression and saved form gives the same curated positions. */
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { beforeAll, describe, expect, test } from 'vitest';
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
  table as tableOf,
  writtenByDuck,
  zipOf,
  zstdOf,
} from '../support/formats.js';
import { read, withoutOrigin } from '../support/reading.js';

/** Every 61st report, so that there are many vessels and the whole hour. */
const SAMPLE = HOUR.filter((_, index) => index % 61 === 0);
const VESSELS = [...new Set(SAMPLE.map((row) => row.MMSI))];
const HALF = 70;

/** One load serves all forms, so each has vessels of its own: the MMSI's fourth and fifth digits are its number. */
const rowsOf = (number) =>
  SAMPLE.map((row) => ({
    ...row,
    MMSI: String(367_000_000 + 10_000 * number + VESSELS.indexOf(row.MMSI)),
  }));

/** What a form is written from. */
function sourceOf(number) {
  const rows = rowsOf(number);
  const table = (columns, options = {}) => tableOf(columns, { rows, ...options });
  const text = table(CLASSIC);
  const [header, ...lines] = text.trim().split('\n');
  const halves = [lines.slice(0, HALF), lines.slice(HALF)].map((some) => `${[header, ...some].join('\n')}\n`);
  return { rows, table, text, header, lines, halves };
}

const writers = [({ text }) => text];
let loaded;
beforeAll(async () => {
  const files = {};
  for (const [number, write] of writers.entries()) files[`form-${number}`] = await write(sourceOf(number));
  loaded = await read(await zipOf(files));
});

/** As text, which is quick to compare, and with the MMSIs of the plain file. */
function positionsOf(positions, number, isCompared) {
  const own = positions.filter(({ mmsi }) => Number(mmsi.slice(3, 5)) === number);
  const plain = withoutOrigin(own).map((row) => ({ ...row, mmsi: row.mmsi.slice(5) }));
  return plain.map((row) => JSON.stringify(Object.entries(row).filter(([name]) => isCompared(name)))).sort();
}

function expectSame({ positions, rejects }, number, isCompared) {
  const expected = positionsOf(loaded.positions, 0, isCompared);
  expect([expected.length, rejects]).toEqual([SAMPLE.length, []]);
  expect(positionsOf(positions, number, isCompared)).toEqual(expected);
}

function form(name, write, isCompared = () => true) {
  const number = writers.push(write) - 1;
  test(name, () => expectSame(loaded, number, isCompared));
}

const allBut = (column) => (name) => name !== column;
const only =
  (...columns) =>
  (name) =>
    columns.includes(name);
const MOTION = ['mmsi', 'time', 'lat', 'lon', 'sog', 'cog'];
const withCommas = (table, columns) =>
  table(columns, { delimiter: ';', quote: (cell) => cell.replace(/^(-?\d+)\.(\d+)$/, '$1,$2') });

describe('layouts', () => {
  form('NOAA current, longitude first', ({ table }) => table(NOAA_CURRENT), allBut('eta'));
  form('Danish, with words for codes', ({ table }) => table(DANISH), allBut('cargo'));
  form('Danish, with decimal commas', ({ table }) => withCommas(table, DANISH), allBut('cargo'));

  const point = (row) => [Number(row.LON), Number(row.LAT)];
  const document = { mmsi: 'MMSI', sog: speed, cog: course, created_at: (row) => `${row.BaseDateTime}.000Z` };
  const records = (rows, shape) =>
    rows.map((row, index) =>
      JSON.stringify({
        mmsi: Number(row.MMSI),
        sog: Number(speed(row)),
        cog: Number(course(row)),
        ...shape(row, index),
      }),
    );
  const nested = (rows) =>
    records(rows, (row) => ({
      _id: { $oid: '5f' },
      created_at: { $date: `${row.BaseDateTime}Z` },
      loc: { type: 'Point', coordinates: point(row) },
    }));
  for (const [name, content] of [
    [
      'a point in one cell',
      ({ table }) => table({ ...document, 'loc.coordinates': (row) => JSON.stringify(point(row)) }),
    ],
    [
      'a point in two columns',
      ({ table }) => table({ ...document, 'loc.coordinates[0]': 'LON', 'loc.coordinates[1]': 'LAT' }),
    ],
    [
      'a wrapped date in a cell',
      ({ table }) =>
        table(
          {
            ...document,
            created_at: (row) => `{"$date":"${row.BaseDateTime}Z"}`,
            loc: (row) => JSON.stringify({ coordinates: point(row) }),
          },
          { quote: (cell) => `"${cell.replaceAll('"', '""')}"` },
        ),
    ],
    ['nested JSON Lines', ({ rows }) => nested(rows).join('\n')],
    ['a JSON array with a record on each line', ({ rows }) => `[${nested(rows).join(',\n')}]\n`],
    [
      'JSON Lines with mixed type wrappers',
      ({ rows }) =>
        records(rows, (row, index) => ({
          created_at: [epoch(row) * 1000, { $date: epoch(row) * 1000 }, { $date: { $numberLong: `${epoch(row)}000` } }][
            index % 3
          ],
          loc: { coordinates: index % 2 ? point(row) : point(row).map((value) => ({ $numberDouble: String(value) })) },
        })).join('\n'),
    ],
  ])
    form(`a document store with ${name}`, content, only(...MOTION));

  const commercial = (Time) => ({
    ...Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`extra ${index}`, () => index])),
    mmsi: 'MMSI',
    Time,
    Latitude: 'LAT',
    Longitude: 'LON',
    speed,
    course,
  });
  for (const [name, time] of [
    ['epoch seconds', epoch],
    ['epoch milliseconds', (row) => epoch(row) * 1000],
    ['20200630_000000', (row) => row.BaseDateTime.replace(/[-:]/g, '').replace('T', '_')],
    ['an offset', (row) => `${new Date((epoch(row) - 4 * 3600) * 1000).toISOString().slice(0, 19)}-04:00`],
    ['UTC spelled out', (row) => `${row.BaseDateTime.replace('T', ' ')} UTC`],
    ['month first and AM', (row) => `6/30/2020 12${row.BaseDateTime.slice(13)} AM`],
    ['spreadsheet day numbers', (row) => (epoch(row) / 86_400 + 25_569).toFixed(8)],
  ])
    form(`a wide feed with ${name}`, ({ table }) => table(commercial(time)), only(...MOTION));

  form(
    'date and clock in two columns',
    ({ table }) =>
      table({
        MMSI: 'MMSI',
        Date: () => '30.06.2020',
        Time: (row) => row.BaseDateTime.slice(11),
        'Lat (deg)': 'LAT',
        'Lon (deg)': 'LON',
        'SOG (kn)': 'SOG',
        COG: 'COG',
      }),
    only(...MOTION),
  );

  test('unknown headers and times, with --columns and --time-format', async () => {
    const stamp = (row) => `${row.BaseDateTime.slice(11)} on 30/6/20`;
    const text = sourceOf(0).table({ ID: 'MMSI', stamp, y: 'LAT', x: 'LON', SOG: 'SOG', COG: 'COG' });
    const options = { columns: { mmsi: 'ID', time: 'stamp', lat: 'y', lon: 'x' }, timeFormat: '%H:%M:%S on %d/%m/%y' };
    expectSame(await read(text, options), 0, only(...MOTION));
  });

  const wkt = "'POINT (' || LON || ' ' || LAT || ')'";
  for (const [name, select] of [
    ['Parquet', 'FROM hour'],
    [
      'Parquet with zoned times and a struct',
      "SELECT * EXCLUDE (LAT, LON) REPLACE (timezone('UTC', BaseDateTime) AS BaseDateTime), {coordinates: [LON, LAT]} AS loc FROM hour",
    ],
    ['GeoParquet', `SELECT * EXCLUDE (LAT, LON), (${wkt})::GEOMETRY AS geometry FROM hour`],
    ['Parquet with plain WKB', `SELECT * EXCLUDE (LAT, LON), st_aswkb((${wkt})::GEOMETRY) AS geometry FROM hour`],
  ])
    form(name, ({ text }) => writtenByDuck(text, select, 'FORMAT parquet'));

  for (const [name, line] of [
    ['tag blocks', (row) => `\\${checksummed(`s:2573345,c:${epoch(row)}`)}\\${positionSentence(row)}`],
    ['tag blocks in milliseconds', (row) => `\\${checksummed(`c:${epoch(row)}000`)}\\${positionSentence(row)}`],
    [
      '$PGHP lines',
      (row) =>
        `$${checksummed(`PGHP,1,${row.BaseDateTime.split(/\D/).map(Number)},0,219,,,1,00`)}\n${positionSentence(row)}`,
    ],
    ['a time at the start', (row) => `${row.BaseDateTime.replace('T', ' ')}\t${positionSentence(row)}`],
    ['a time at the end', (row) => `${positionSentence(row)},r003669945,${epoch(row)}`],
  ])
    form(`NMEA with ${name}`, ({ rows }) => rows.map(line).join('\r\n'), only(...MOTION, 'heading'));
});

describe('compression', () => {
  for (const [name, content] of [
    ['gzip in several parts', ({ halves }) => Buffer.concat(halves.map((half) => gzipSync(half)))],
    ['zstd', ({ text }) => zstdOf(text)],
    [
      'zip with several members and litter',
      ({ halves }) =>
        zipOf({
          'a/1.csv': halves[0],
          'README.txt': 'Hello',
          '__MACOSX/._1.csv': '\0',
          'a/b/2.csv.gz': gzipSync(halves[1]),
        }),
    ],
    ['Zip64', ({ text }) => zipOf({ 'hour.csv': text }, { forceZip64Format: true })],
    [
      'Parquet in a zip',
      async ({ text }) => zipOf({ 'hour.parquet': await writtenByDuck(text, 'FROM hour', 'FORMAT parquet') }),
    ],
  ])
    form(name, content);
});

describe('as people save them', () => {
  const reordered = (rows) =>
    tableOf(Object.fromEntries(Object.entries(CLASSIC).reverse()), { rows: rows.slice(HALF) });
  for (const [name, content] of [
    ['a byte-order mark', ({ text }) => `\ufeff${text}`],
    [
      'UTF-16 with tabs',
      ({ table }) =>
        iconv.encode(table(CLASSIC, { delimiter: '\t' }).replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true }),
    ],
    ['big-endian UTF-16 without a mark', ({ text }) => iconv.encode(text, 'utf-16be')],
    ['semicolons and decimal commas', ({ table }) => `sep=;\n${withCommas(table, CLASSIC)}`],
    ['old Mac line ends', ({ text }) => text.replaceAll('\n', '\r')],
    ['doubled line ends', ({ text }) => text.replaceAll('\n', '\r\r\n')],
    ['header case and spaces', ({ text, header }) => text.replace(header, header.toLowerCase().replaceAll(',', ' , '))],
    [
      'title and blank rows',
      ({ lines, halves }) =>
        `AIS export, 30 June 2020\n\n,,,\n${halves[0]}${','.repeat(17)}\n\n${lines.slice(HALF).join('\n')}`,
    ],
    ['concatenated files', ({ halves }) => halves.map((half) => `\ufeff${half}`).join('')],
    ['concatenated files whose columns differ in order', ({ rows, halves }) => halves[0] + reordered(rows)],
    ['every cell quoted', ({ table }) => table(CLASSIC, { quote: (cell) => `"${cell}"` })],
    ['a delimiter after every row', ({ header, lines }) => `${header}\n${lines.join(',\n')},\n`],
    ['words for nothing', ({ table }) => table(CLASSIC, { quote: (cell) => cell || 'NULL' })],
    ['day-first dates', ({ table }) => table({ ...CLASSIC, BaseDateTime: (row) => dayFirst(row.BaseDateTime) })],
  ])
    form(name, content);
});
