/** The fast paths must give what the general one gives, row for row and count for count. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findFields } from '../../sources/layout/fields.js';
import { SAMPLE_ROWS } from '../../sources/limits.js';
import { countLineFeeds, withLineFeeds } from '../../sources/line-ends.js';
import { FastPath } from '../../sources/readers/fast-path.js';
import { CELL, CELLS, ParsedRows } from '../../sources/readers/parsed-rows.js';
import { readRaw } from '../support/reading.js';

/** Curated rows are made from raw ones alone, so it is enough that these agree. */
async function bothWays(text, options = {}) {
  const results = [];
  for (const skipsFastPath of [false, true]) {
    const { parts, ...result } = await readRaw(text, options, 'reports.csv', { skipsFastPath });
    results.push(result);
  }
  return results;
}

/** `toEqual` is slow on thousands of rows, so it is asked only to show a difference. */
function expectSame(fast, general) {
  if (JSON.stringify(fast) !== JSON.stringify(general)) expect(fast).toEqual(general);
}

const mostly = (usual, odd) =>
  fc.oneof({ weight: 12, arbitrary: fc.constantFrom(...usual) }, { weight: 1, arbitrary: fc.constantFrom(...odd) });
// biome-ignore format: a list
const ODD_NUMBERS = ['', ' ', 'NA', 'nan', 'inf', '1e1', '+4', '-', '.5', '5.', '4,5', '"4,5"', '"7.25"', '""', ' 3', '3 ', '"3', '-0.0', '1.2.3', '007', '40.123456789012345678', '123456789012345678', '−4', '\t4'];
const number = (...usual) => mostly(usual, ODD_NUMBERS);
// biome-ignore format: a list
const ODD_TEXTS = ['', '"A, B"', '"A; B"', 'A, B', '"A ""B"""', '"A', 'A"', ' "A" ', '","', 'Æ\u{1F6A2}', ' A', 'A\tB', '12'];
const TIMES = {
  iso: ['2024-01-20T10:00:00', '2024-01-20T10:00:01', '2024-01-21T00:00:00', '2024-01-20 10:00:00.25+02:00'],
  dayFirst: ['20/01/2024 10:00:00', '20/01/2024 10:00:01', '21/01/2024 00:00'],
  epoch: ['1705744800', '1705744801', '1705795200500'],
};
const cells = (times) => ({
  mmsi: mostly(['367000140', '36700014', '219000001'], ['', 'x', '"367000140"', '367000140.0', ' 219000001']),
  time: mostly(times, ['', 'soon', '1970-01-01T00:00:00', '2024-02-30T10:00:00', `"${times[0]}"`]),
  lat: number('40.6', '40.61234', '40', '91'),
  lon: number('-74.1', '-74.123456', '286'),
  sog: number('0', '12.3', '102.3', '-49.2'),
  cog: number('0.0', '359.9', '-200'),
  heading: number('511', '12'),
  name: mostly(['ANNA', 'ANNA B'], ODD_TEXTS),
  status: mostly(['0', '5'], ODD_TEXTS),
  length: number('120', '0'),
  eta: mostly([''], times),
  rot: mostly(['0', '-3'], ODD_TEXTS),
});

const file = fc.constantFrom(...Object.values(TIMES)).chain((times) => {
  const names = Object.keys(cells(times));
  return fc.record({
    columns: fc.shuffledSubarray(names, { minLength: names.length }),
    without: fc.subarray(names.slice(4)),
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    ending: fc.constantFrom('\n', '\r\n'),
    timezone: fc.constantFrom(undefined, 'Europe/Copenhagen'),
    rows: fc.array(fc.tuple(fc.record(cells(times)), fc.nat(60)), { minLength: 400, maxLength: 400 }),
    first: fc.constant({ mmsi: '367000999', time: times[0], lat: '40.6', lon: '-74.1' }),
  });
});

test('any delimited file reads the same by the fast path as by the general one', async () => {
  const property = fc.asyncProperty(file, async ({ columns, without, delimiter, ending, timezone, rows, first }) => {
    const names = columns.filter((name) => !without.includes(name));
    const lineOf = (row) => names.map((name) => row[name] ?? '').join(delimiter);
    const header = names.join(delimiter);
    const spoilt = (line, how) => ['', header, `${line}${delimiter}`, line.slice(0, line.length >> 1)][how] ?? line;
    const lines = [
      header,
      ...Array(SAMPLE_ROWS).fill(lineOf(first)),
      ...rows.map(([row, how]) => spoilt(lineOf(row), how)),
    ];
    const [fast, general] = await bothWays(lines.join(ending), { timezone });
    expectSame(fast, general);
    expect(fast.raw.length).toBeGreaterThan(SAMPLE_ROWS + 100);
  });
  await fc.assert(property, { seed: 15, numRuns: 25, endOnFailure: true });
});

test('an ETA without a year takes that of its own row, not of the first row that had it', async () => {
  const line = (time, eta) => `367000140,${time},40.6,-74.1,${eta}`;
  const times = ['soon', '2023-03-01T10:00:00', '1970-01-01T00:00:00', '2023-12-30T10:00:00'];
  const lines = [
    'mmsi,time,lat,lon,eta',
    ...Array(SAMPLE_ROWS).fill(line(times[1], '')),
    ...times.map((time) => line(time, '')),
    ...['02-20 06:00', '02-29 06:00', '00-00 24:60'].flatMap((eta) => times.map((time) => line(time, eta))),
  ];
  const { raw } = await readRaw(lines.join('\n').concat('\n'));
  const etas = raw.slice(-6).map(({ eta }) => eta && new Date(eta / 1000).toISOString().slice(0, 13));
  expect(etas).toEqual(['2023-02-20T06', '2024-02-20T06', '2024-02-29T06', '2024-02-29T06', null, null]);
});

test('the fast path stages the lines with a new time or static row, and stops at one that it is not sure of', () => {
  const header = ['Type of mobile', '# Timestamp', 'MMSI', 'Latitude', 'Longitude', 'ROT', 'Name'];
  const lines = [
    'Class A;01/03/2025 00:00:00;219000001;55,5;12,25;0;"A; B"',
    'Class A;01/03/2025 00:00:01;219000002;56;-11;0;C',
    'Class A;01/03/2025 00:00:01;219000001;55,625;-12,5;7;"A; B"',
    'Class B;01/03/2025 00:00:01;219000001;55,5;12,25;0;"A; B"',
    'Class A;01/03/2025 00:00:01;219000002;N/A;-11;0;C',
  ];
  const path = FastPath.of(header, ';', findFields(header), lines[0].split(';'));
  const rows = new ParsedRows();
  const staged = [];
  const taken = path.take(Buffer.from(`${lines.join('\n')}\n`), 0, 1, rows, (_, line) => staged.push(line));
  expect([taken, staged]).toEqual([4, [1, 2, 4]]);
  const third = ['lat', 'lon', 'time', 'staticRow'].map((name) => rows.cells[2 * CELLS + CELL[name]]);
  expect(third).toEqual([55.625, -12.5, 1, 0]);
});

test('lines that end in CR or CR LF read the same wherever the chunks are cut', async () => {
  const text = fc.array(fc.constantFrom('\r', '\n', '\r\n', 'a', 'b'.repeat(15), 'c'.repeat(65_534)), {
    maxLength: 20,
  });
  const property = fc.asyncProperty(fc.array(text, { maxLength: 4 }), async (parts) => {
    const chunks = parts.map((part) => Buffer.from(part.join('')));
    const fixed = [];
    for await (const chunk of withLineFeeds(chunks)) fixed.push(chunk);
    const expected = chunks.join('').replace(/\r\n?/g, '\n');
    expect([fixed.join('') === expected, countLineFeeds(Buffer.concat(fixed))]).toEqual([
      true,
      expected.split('\n').length - 1,
    ]);
  });
  await fc.assert(property, { seed: 15, numRuns: 200 });
});

test('an NMEA log with bytes spoilt reads the same as bytes as it does as text', async () => {
  const sealed = (body) =>
    `${body}*${[...body]
      .reduce((sum, each) => sum ^ each.charCodeAt(0), 0)
      .toString(16)
      .padStart(2, '0')}`;
  const bodies = [
    '$PGHP,1,2010,6,11,11,46,11,390,231,45,992190934,1,2B',
    '$PGHP,1,2010,07,1,0,0,0,5',
    '!AIVDM,1,1,,A,15?MbV5P0?Jdk10G>l@0J@H1P000,0',
    '!BSVDO,1,1,0,,13KFI200001eRdHREjw<RanB0@50,',
    '!AIVDM,2,1,0,A,55?MbV02;H;s<HtKP00EHE:0@T4@Dl0000000016L961O0A>0NSQEp6ClRh0,0',
    '!AIVDM,2,2,0,A,00000000000,2',
  ];
  const change = fc.option(fc.tuple(fc.nat(79), fc.constantFrom('', ...',*!$0159A-æ \\')), { freq: 2 });
  const changed = (text, [at, by] = []) => (at < text.length ? text.slice(0, at) + by + text.slice(at + 1) : text);
  const prefix = mostly(
    [''],
    [`\\${sealed('s:a,c:1635731889')}\\`, '\\c:1635731889*00\\', '2021-11-01 02:00:00 ', '! '],
  );
  const suffix = mostly([''], [',1635731890', ' !AIVDM,1,1,,A,K35E2b@U190FdLbL,0*13']);
  const line = fc
    .tuple(prefix, fc.constantFrom(...bodies), change, fc.boolean(), suffix)
    .map(([before, body, how, isSealedAfter, after]) => {
      const spoil = (text, isNow) => (isNow && how ? changed(text, how) : text);
      return before + spoil(body[0] + sealed(spoil(body.slice(1), isSealedAfter)), !isSealedAfter) + after;
    });
  const valid = Array(3000).fill([0, 2].map((at) => bodies[at][0] + sealed(bodies[at].slice(1))));
  const [fast, general] = await bothWays([...valid.flat(), ...fc.sample(line, { seed: 15, numRuns: 6000 })].join('\n'));
  expectSame(fast, general);
  expect([fast.rejected > 1000, fast.raw.length > 4000]).toEqual([true, true]);
});

test('an NMEA log reads the same with its repeats as with every message staged', async () => {
  const messages = [
    ['!AIVDM,1,1,,A,15?MbV5P0?Jdk10G>l@0J@H1P000,0*3C'],
    [
      '!AIVDM,2,1,0,A,55?MbV02;H;s<HtKP00EHE:0@T4@Dl0000000016L961O0A>0NSQEp6ClRh0,0*54',
      '!AIVDM,2,2,0,A,00000000000,2*24',
    ],
    ['!AIVDM,1,1,,A,C5N3SRP0EnJGEBT>NhWAwwP062PaLELTBJ:V00000000S0D:R200,0*6A'],
    ['!AIVDM,1,1,,A,K35E2b@U190FdLbL,0*13'],
    ['!AIVDM,1,1,,A,H42O55i18tMET000000000000000,0*5F'],
  ];
  const second = mostly(
    ['2023-12-30T10:00:00', '2023-12-30T10:00:01', '2024-07-01T00:00:00'],
    ['2023-02-30T10:00:00', '1970-01-01T00:00:00'],
  );
  const line = fc.tuple(
    second,
    fc.constantFrom('', '.5', '.050', '.999999', '.1234567'),
    fc.constantFrom('', 'Z', '+02:00'),
    fc.constantFrom(...messages),
  );
  const lines = fc.sample(line, { seed: 15, numRuns: 4000 });
  const log = lines.flatMap(([time, fraction, zone, sentences]) =>
    sentences.map((sentence) => `${time}${fraction}${zone} ${sentence}`),
  );
  const [fast, general] = await bothWays(log.join('\n'), { timezone: 'America/New_York' });
  expectSame(fast, general);
  expect(fast.rejected).toBeGreaterThan(100);
});
