import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { splitLine } from '../../sources/readers/line-splitter.js';
import { textBlocks } from '../../sources/text.js';
import { CLASSIC, HOUR, table, writtenByDuck, zipOf, zstdOf } from '../support/formats.js';
import { read } from '../support/reading.js';

const REPORTS = table(CLASSIC, { rows: HOUR.slice(0, 500) });
const HEADER = 'MMSI,BaseDateTime,LAT,LON,VesselName,SOG';
const row = (second, name = 'A') =>
  `367000140,2020-06-30T00:00:${String(second).padStart(2, '0')},40.5,-74.0,${name},5`;
const named = (...names) => [HEADER, ...names.map((name, second) => row(second, name))].join('\n');
const timed = (...times) => [HEADER, ...times.map((time) => `367000140,${time},40.5,-74.0,A,5`)].join('\n');
const record = (second, extra = {}) =>
  JSON.stringify({ mmsi: 367000140, time: `2020-06-30T00:00:0${second}`, lat: 40.5, lon: -74, ...extra });
const valuesOf = async (column, ...args) => (await read(...args)).positions.map((position) => position[column]);

describe('names', () => {
  test('keep their quotes and commas, and a stray quote swallows nothing', async () => {
    const names = await valuesOf(
      'vessel_name',
      named('"SEA, STAR"', '"THE ""BIG"" ONE"', '"STRAY', 'PLAIN', '12" GUN', '"A" TEAM'),
    );
    expect(names).toEqual(['SEA, STAR', 'THE "BIG" ONE', '"STRAY', 'PLAIN', '12" GUN', '"A" TEAM']);
  });

  test('with an unquoted comma cost their line, and do not shift its fields', async () => {
    const { rejects, rows } = await read(
      [HEADER, ...[1, 2, 3].map((second) => row(second)), row(4, 'SEA,7').replace(/5$/, '')].join('\n'),
    );
    expect([rows, rejects]).toMatchObject([3, [{ line: 5, reason: 'too many fields' }]]);
  });
});

test('a cut last line costs only itself', async () => {
  expect(await read(named('A', 'B', 'C').slice(0, -7))).toMatchObject({
    rows: 2,
    rejects: [{ line: 4, reason: 'too few fields' }],
  });
  expect(
    await read(
      [1, 2, 3]
        .map((second) => record(second))
        .join('\n')
        .slice(0, -2),
    ),
  ).toMatchObject({ rows: 2, rejects: [{ line: 3, reason: 'not a JSON object' }] });
});

describe('what cannot be told is asked, not guessed', () => {
  const twofold = timed('03/04/2020 10:00', '03/04/2020 10:01');

  test('day and month', async () => {
    await expect(read(twofold)).rejects.toThrow(/line 2 has "03\/04\/2020 10:00".*--time-format day-first/);
    expect(await valuesOf('date', twofold, { timeFormat: 'month-first' })).toEqual(['2020-03-04', '2020-03-04']);
  });

  test("a later date, or the month in the file's name, settles them", async () => {
    expect(await valuesOf('date', timed('03/04/20 10:00', '13/04/20 10:00'))).toEqual(['2020-04-03', '2020-04-13']);
    expect(await valuesOf('date', timed('03/04/2020 10:00', '03/14/2020 10:00'))).toEqual(['2020-03-04', '2020-03-14']);
    expect(await valuesOf('date', twofold, {}, 'ais-2020-04-03.csv')).toEqual(['2020-04-03', '2020-04-03']);
    await expect(read(timed('13/04/2020 10:00', '04/13/2020 10:00'))).rejects.toThrow(/cannot be told apart/);
  });

  test('dates without a time of day', () =>
    expect(read(timed('2020-06-30'))).rejects.toThrow(/time of day.*--time-format/));

  test.each([
    ['New York in Antarctica', { ...CLASSIC, LAT: 'LON', LON: 'LAT' }],
    ['latitudes beyond the pole', { ...CLASSIC, LAT: (each) => each.LON - 48, LON: 'LAT' }],
  ])('swapped positions: %s', async (_, columns) => {
    const swapped = table(columns, { rows: HOUR.slice(0, 50) });
    await expect(read(swapped)).rejects.toThrow(/look swapped.*--columns lat=LON,lon=LAT/);
    expect(
      (await valuesOf('lat', swapped, { columns: { lat: 'LON', lon: 'LAT' } })).every((lat) => lat > 40 && lat < 41),
    ).toBe(true);
  });

  test.each([['17'], ['0x9f3ab2c4d1e0']])('anonymised ids such as %s', async (id) => {
    const anonymised = named('A', 'B').replaceAll('367000140', id);
    await expect(read(anonymised)).rejects.toThrow(/anonymised.*--ids opaque/);
    expect((await read(anonymised, { ids: 'opaque' })).positions).toMatchObject(
      [1, 2].map(() => ({ mmsi: id, station_kind: 'vessel' })),
    );
  });

  test('MMSIs that a spreadsheet rounded', () =>
    expect(read(named('A').replace('367000140', '3.67E+08'))).rejects.toThrow(/rounded.*as text/));
});

describe('damaged archives never pass as data', () => {
  const flipped = (bytes) => Buffer.from(bytes).fill(0x55, bytes.length >> 1, (bytes.length >> 1) + 2000);
  const cut = (bytes) => bytes.subarray(0, bytes.length >> 1);
  const packed = {
    zstd: () => zstdOf(REPORTS),
    zip: () => zipOf({ 'a.csv': REPORTS }),
    'stored zip': () => zipOf({ 'a.csv': REPORTS }, { compress: false }),
  };
  test.each(Object.keys(packed))('%s', async (kind) => {
    for (const damage of [cut, flipped])
      await expect(read(damage(await packed[kind]()))).rejects.toThrow(/cut short or corrupt/);
  });

  test('Parquet', async () =>
    expect(read(cut(await writtenByDuck(REPORTS, 'FROM hour', 'FORMAT parquet')))).rejects.toThrow(
      /cut short or corrupt/,
    ));
});

test('a member named with a path that leads elsewhere is only a label', async () => {
  const zip = await zipOf({ 'xx/xx/escape.csv': named('A') });
  const renamed = Buffer.from(zip.toString('latin1').replaceAll('xx/xx/', '../../'), 'latin1');
  expect(await valuesOf('source_file', renamed, {}, 'a.zip')).toEqual(['a.zip/../../escape.csv']);
});

test.each([
  ['a list of ports', 'name,lat,lon\nHoboken,40.75,-74.01', /No column for mmsi, time/],
  ['a web page', '<!DOCTYPE html><p>Not found', /web page/],
  ['a picture', Buffer.from('89504e470d0a1a0a0000000d', 'hex'), /no format/],
  ['a letter', zipOf({ '[Content_Types].xml': '<Types/>' }), /office document/],
])('%s is a stray file', async (_, content, reason) => expect((await read(await content)).notAis).toMatch(reason));

describe('limits', () => {
  test('a line that is too long is rejected, and one without end refuses the file', async () => {
    const { rows, rejects } = await read(named('A', 'X'.repeat(2_200_000), 'C'));
    expect([rows, rejects]).toMatchObject([2, [{ line: 3, reason: 'line over the limit of 65536 bytes' }]]);
    await expect(read(named('A', 'X'.repeat(18_000_000)))).rejects.toThrow(/the limit for a line is 65536/);
  });

  test('columns', async () => {
    const extra = Array.from({ length: 1000 }, (_, index) => `c${index}`);
    await expect(read(`${HEADER},${extra}\n`)).rejects.toThrow(/1006 columns.*limits are 1000/);
    await expect(read(record(1, Object.fromEntries(extra.map((name) => [name, 1]))))).rejects.toThrow(
      /over the limit of 1000 fields/,
    );
    await expect(
      read(
        await writtenByDuck(named('A'), `SELECT *, ${extra.map((name) => `1 AS ${name}`)} FROM hour`, 'FORMAT parquet'),
      ),
    ).rejects.toThrow(/limit is 1000/);
  });

  test('JSON nesting, which brackets in text do not count towards', async () => {
    const deep = `${record(1).slice(0, -1)},"x":${'['.repeat(32)}${']'.repeat(32)}}`;
    const { rows, rejects } = await read([deep, record(2, { name: '['.repeat(99) }), record(3)].join('\n'));
    expect([rows, rejects]).toMatchObject([2, [{ line: 1, reason: 'nested deeper than the limit of 32' }]]);
  });

  test('expansion', async () => {
    const longLine = gzipSync(`${'x'.repeat(4e6)}\n`);
    const bomb = Buffer.concat([gzipSync(`${named('A')}\n`), ...Array(10).fill(longLine)]);
    await expect(read(bomb)).rejects.toThrow(/expands more than 200 times/);
  });

  test('archives in archives, and their members', async () => {
    await expect(read([1, 2, 3, 4].reduce((inner) => gzipSync(inner), named('A')))).rejects.toThrow(/over 3 deep/);
    const members = Object.fromEntries(Array.from({ length: 10_001 }, (_, index) => [`.${index}`, '']));
    await expect(read(await zipOf(members, { compress: false }))).rejects.toThrow(/over 10000 files/);
  });
});

describe('properties', () => {
  const junk = fc.string({ unit: fc.constantFrom(...'",;\t \\\'{}[]:0179-.aé\0\x1f'), maxLength: 30 });
  const damaged = (valid) =>
    fc
      .tuple(fc.nat(valid.length), fc.nat(5), junk)
      .map(([at, lost, added]) => valid.slice(0, at) + added + valid.slice(at + lost));

  test('any fields come back from being quoted', () => {
    const field = fc.string({ unit: fc.constantFrom(...'",; a1é') });
    const property = fc.property(fc.array(field, { minLength: 1 }), (fields) => {
      expect(splitLine(fields.map((each) => `"${each.replaceAll('"', '""')}"`).join(), ',')).toEqual(
        fields.map((each) => each.trim()),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test('text is the same however it is cut into chunks', () =>
    fc.assert(
      fc.asyncProperty(
        fc.string({ unit: fc.constantFrom(...'a\r\nø€') }),
        fc.constantFrom('utf8', 'utf-16le'),
        fc.integer({ min: 8, max: 12 }),
        async (tail, encoding, size) => {
          const bytes = iconv.encode(`head${tail}.`, encoding, { addBOM: true });
          const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
            bytes.subarray(index * size, (index + 1) * size),
          );
          let text = '';
          for await (const block of textBlocks(chunks, () => {})) text += block;
          expect(text).toBe(`head${tail}.\n`.replace(/\r\n?/g, '\n'));
        },
      ),
      { seed: 1, numRuns: 300 },
    ));

  test.each([
    ['CSV', [HEADER], (second) => row(second)],
    ['JSON Lines', [], (second) => record(second)],
  ])('damaged %s lines are all accounted for, and cost no valid line', (_, head, valid) =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.oneof(junk, damaged(valid(9).replace('367000140', '367000999'))), {
          minLength: 240,
          maxLength: 240,
        }),
        async (bad) => {
          const lines = [...head, ...bad.flatMap((line, index) => [valid(index % 8), valid(index % 8), line]), ''];
          const result = await read(lines.join('\n'));
          expect(result.rawRows + result.rejects.length + result.otherLines).toBe(lines.length - 1);
          expect(result.rejects.filter(({ line }) => (line - head.length) % 3 !== 0)).toEqual([]);
          expect(result.positions.filter(({ mmsi }) => mmsi === '367000140')).toHaveLength(8);
        },
      ),
      { seed: 1, numRuns: 2, endOnFailure: true },
    ),
  );
});
