/** A file gives the same rows, rejects and counts by its fast path, in any number of shares, as whole by the general path. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Duck } from '../../store/lake/duck.js';
import { literal } from '../../util/sql-text.js';
import { folderWith } from '../support/files.js';
import { checksummed } from '../support/formats.js';
import { readInShares, readRaw } from '../support/reading.js';

const ROWS = 3000;

const outcomeOf = ({ lines, rows, rejected, otherLines, notes, rejects, raw }) => ({
  counts: { lines, rows, rejected, otherLines, notes },
  rejects,
  raw,
});

/** `toEqual` is slow on thousands of rows, so it is asked only to show a difference. */
function expectSame(read, general) {
  if (JSON.stringify(outcomeOf(read)) !== JSON.stringify(outcomeOf(general)))
    expect(outcomeOf(read)).toEqual(outcomeOf(general));
}

/** Returns what the general path gives. */
async function expectSameInShares(content, shareRows, options = {}) {
  const general = await readRaw(content, options, undefined, { skipsFastPath: true });
  for (const rows of shareRows) {
    const shared = await readInShares(content, rows, options);
    expect(shared?.shares).toBeGreaterThan(1);
    expectSame(shared, general);
  }
  return general;
}

/** SQL that is mostly `usual`, and in one row of `every` is one of the `odd` values. */
const mostly = (usual, every, ...odd) =>
  `CASE WHEN n % ${every} = 1 THEN [${odd}][n // ${every} % ${odd.length} + 1] ELSE ${usual} END`;

const REPORTS = `
  SELECT n, ${mostly('367000100 + n % 7', 97, 'NULL', 0)} AS mmsi,
         ${mostly("TIMESTAMP '2024-01-12 23:59:00' + to_milliseconds(n * 50)", 41, 'NULL', "TIMESTAMP '1960-01-01 00:00:00.5'", "TIMESTAMP '2030-01-01'")} AS time,
         ${mostly('(40.6 + n / 1e6)::DOUBLE', 43, 'NULL', "'nan'::DOUBLE", "'-nan'::DOUBLE", "'inf'::DOUBLE", 91)} AS lat,
         (-74.1 - n / 3e6)::DOUBLE AS lon,
         ${mostly('(n % 120 / 10)::DOUBLE', 47, 'NULL', "'nan'::DOUBLE", 63, 1 / 3)} AS sog,
         ${mostly("'SHIP ' || n % 7", 53, 'NULL', "''", '\'Æ, "B"\'')} AS name
  FROM range(${ROWS}) rows(n)`;

async function written(select, format) {
  const path = join(folderWith(), 'file');
  await Duck.use((duck) => duck.run(`COPY (${select} FROM (${REPORTS})) TO ${literal(path)} (${format})`));
  return readFileSync(path);
}

describe('Parquet', () => {
  const parquetOf = (select) => written(select, 'FORMAT parquet, ROW_GROUP_SIZE 2048');
  const textNumber = mostly('lon::VARCHAR', 59, "'west'", "'NA'", "'-74,1'", "' -74.1'", "''");
  const point = "('POINT (' || lon || ' ' || if(isfinite(lat), lat, 91) || ')')";

  test.each([
    [
      'floats, decimals and nanoseconds',
      `SELECT * REPLACE (lat::FLOAT AS lat, lon::DECIMAL(9, 6) AS lon, sog::FLOAT AS sog, make_timestamp_ns(epoch_ns(time) + 1999) AS time)`,
    ],
    [
      'texts whose day is told from their month only late',
      `SELECT * REPLACE (${textNumber} AS lon, strftime(time - INTERVAL 1 MINUTE, '%d/%m/%Y %H:%M:%S') AS time)`,
    ],
    [
      'geometries and zoned times',
      `SELECT * EXCLUDE (lat, lon) REPLACE (timezone('UTC', time) AS time), ${mostly(point, 61, 'NULL', "'POINT EMPTY'", "'POINT Z (-74 40 1)'", "'LINESTRING (1 2, 3 4)'")}::GEOMETRY AS geometry`,
    ],
    [
      'pairs, message types, units and ETAs without a year',
      `SELECT * EXCLUDE (lat, lon, name, sog), {coordinates: ${mostly('[lon, lat]', 61, 'NULL', '[lon]', '[lon, lat, 0]')}} AS loc,
              [1, 27][n % 2 + 1] AS msg_type, sog AS "sog (km/h)", if(n % 5 = 0, '02-20 06:00', NULL) AS eta`,
    ],
  ])('with %s', async (_, select) => {
    const { rows, rejected } = await expectSameInShares(await parquetOf(select), [1500]);
    expect([rows + rejected, rejected > 50, rejected < 300]).toEqual([ROWS, true, true]);
  });

  test('on 2 and on 4 shares, a row has the values that were written', async () => {
    const { raw } = await expectSameInShares(
      await parquetOf('SELECT * REPLACE (sog::FLOAT AS sog, epoch_ms(time) AS time)'),
      [2000, 750],
    );
    const time = Date.parse('2024-01-13T00:01:29.950Z') / 1000;
    expect(raw.at(-1)).toMatchObject({ line: ROWS, mmsi: '367000103', time, sog: 11.9, vessel_name: 'SHIP 3' });
  });

  test('a column named file_row_number, as DuckDB saves it, is not taken for the order of the rows', async () => {
    const plain = await readRaw(await parquetOf('SELECT *'));
    const { raw } = await expectSameInShares(await parquetOf(`SELECT *, ${ROWS - 1} - n AS file_row_number`), [1500]);
    expect(JSON.stringify(raw) === JSON.stringify(plain.raw)).toBe(true);
  });

  test('a damaged page is refused, though the footer is whole', async () => {
    const file = await parquetOf("SELECT 'satellite' AS source, * EXCLUDE (n)");
    file.fill(0xff, Math.floor(0.6 * file.length), Math.floor(0.8 * file.length));
    await expect(readRaw(file)).rejects.toThrow('The Parquet file is cut short or corrupt');
  });
});

describe('JSON Lines', () => {
  const START = Date.parse('2024-01-20T23:59:00Z');
  const oneIn = (every, n, usual, ...odd) => (n % every === 1 ? odd[Math.floor(n / every) % odd.length] : usual);
  // biome-ignore format: a list
  const ODD_NUMBERS = ['null', 'NaN', '""', '"NA"', '"40.5"', '"40,5"', '"north"', '4.05e1', '040', '1e999', 'true', '{}', '40.'];
  const ODD_TEXTS = ['null', '7', '"\\u00c6 \\"B\\" \\/"', '"Æ"', '"\\ud83d"', '"\\ud83d\\udea2"', '"\\x"', '"A\tB"'];
  const valuesOf = (n) => ({
    mmsi: oneIn(97, n, 367000100 + (n % 7), 'null', '"367000100"'),
    time: oneIn(41, n, `"${new Date(START + 50 * n).toISOString()}"`, '"soon"', 'null', '"2024-02-30T00:00:00.5Z"'),
    millis: oneIn(41, n, START + 50 * n, START / 1000, 1, 4102444800123),
    lat: oneIn(23, n, 40.6 + n / 1e6, ...ODD_NUMBERS),
    lon: oneIn(59, n, -74.1 - n / 3e6, ...ODD_NUMBERS),
    sog: oneIn(47, n, (n % 120) / 10, 63, ...ODD_NUMBERS),
    name: oneIn(29, n, `"SHIP ${n % 7}${n > 1500 ? ' B' : ''}"`, ...ODD_TEXTS),
  });
  const spoilt = (line, n) =>
    oneIn(
      37,
      n,
      line,
      '',
      line.slice(0, 40),
      line + line,
      `[${line},${line}]`,
      ` ${line} `,
      `topic ${line}`,
      '{"status":"ok"}',
    );
  const fileOf = (lineOf) => Array.from({ length: ROWS }, (_, n) => spoilt(lineOf(valuesOf(n), n), n)).join('\r\n');

  test.each([
    [
      'flat records, some without a field',
      ({ mmsi, millis, lat, lon, sog, name }, n) =>
        `{"mmsi":${mmsi},"time":${millis},"lat":${lat},"lon":${lon}${n % 3 ? `,"sog":${sog}` : ''},"name":${name}}`,
    ],
    [
      "a document store's records, with ETAs without a year",
      ({ mmsi, time, lat, lon, sog, name }, n) =>
        `{"_id": {"$oid": "${n}"}, "name": ${name}, "sog": ${sog}, "mmsi": ${mmsi}, "created_at": {"$date": ${time}}, ` +
        `"loc": {"type": "Point", "coordinates": [${n % 3 ? lon : -74}, ${n % 3 ? 40 : lat}]}, "eta": ${n % 5 ? null : '"02-20 06:00"'}}`,
    ],
  ])('of %s', async (_, lineOf) => {
    const { rows, rejected } = await expectSameInShares(fileOf(lineOf), [700], { units: { sog: 'kn' } });
    expect([rows > 2500, rejected > 100]).toEqual([true, true]);
  });

  test('whose rows have their names on the first line is read whole', async () => {
    const record = '{"mmsi":367000100,"time":"2024-01-20T10:00:00","lat":40.6,"lon":-74.1}';
    const lines = [
      '["mmsi","time","lat","lon"]',
      ...Array(200).fill(record),
      '[367000101,"2024-01-20T10:00:00",40.6,-74.1]',
    ];
    expect((await readRaw(lines.join('\n'))).rows).toBe(201);
    await expect(readInShares(lines.join('\n'), 50)).rejects.toThrow('names on an earlier line');
  });
});

describe('NMEA', () => {
  const sentence = (fields) => `!${checksummed(`AIVDM,${fields}`)}`;
  const announced = (n) =>
    `$${checksummed(`PGHP,1,2024,1,20,10,${Math.floor(n / 600)},${Math.floor(n / 10) % 60},${n % 1000},219,,,1,00`)}`;
  const position = sentence('1,1,,A,15?MbV5P0?Jdk10G>l@0J@H1P000,0');
  /** Of the same vessel. `letter` is one of its name, which is EVER DIADEM with a `T`. */
  const voyage = (letter, sequence) => [
    sentence(`2,1,${sequence},A,55?MbV02;H;s<HtKP00EHE:0@${letter}4@Dl0000000016L961O0A>0NSQEp6ClRh0,0`),
    sentence(`2,2,${sequence},A,00000000000,2`),
  ];
  const classB = sentence('1,1,,A,H42O55i18tMET000000000000000,0');

  /** Some message is always unfinished, and the first static message comes late. */
  function linesAt(n) {
    if (n < 700) return [announced(n), position];
    const letter = n < 2000 === n % 400 < 390 ? 'T' : 'U';
    const lines = [announced(n), position];
    if (n % 10 === 0) lines.push(voyage(letter, 1)[1], voyage(letter, 1)[0], announced(n + 20));
    if (n % 900 === 0) lines.push(voyage('V', 2)[0]);
    if (n % 1100 === 0) lines.push(voyage('V', 2)[1]);
    if (n % 70 === 0) lines.push(classB, '$PGHP,1,2024*00', position, position.slice(0, 30));
    return lines;
  }

  test("a range knows its vessels' names, the time and the unfinished messages from the lines before it", async () => {
    const log = Array.from({ length: ROWS }, (_, n) => linesAt(n).join('\r\n')).join('\r\n');
    const { raw, rejects } = await expectSameInShares(log, [2000, 400]);
    expect([raw[0].vessel_name, raw.at(-1).vessel_name]).toEqual(['EVER DIADEM', 'EVER DIQDEM']);
    expect(new Set(rejects.map(({ reason }) => reason)).size).toBe(4);
  });

  test('a range knows a time that was announced long before it', async () => {
    const log = [announced(0), position, announced(10), ...Array(2 * ROWS).fill(position)].join('\n');
    const { raw } = await expectSameInShares(log, [2000]);
    expect(raw.at(-1).time).toBe(Date.parse('2024-01-20T10:00:01.010Z') / 1000);
  });

  test('a log that is timed by its GPS is read whole', async () => {
    const log = [`$${checksummed('GPZDA,090000.00,20,01,2024,00,00')}`, ...Array(500).fill(position)].join('\n');
    expect(await readInShares(log, 50)).toBeUndefined();
  });
});
