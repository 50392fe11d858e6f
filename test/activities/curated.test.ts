import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { cleanCog, cleanSog } from '../../ais/readings.js';
import { HOUR_FILE } from '../support/files.js';
import { read } from '../support/reading.js';

const DEFAULTS = { MMSI: '367000140', LAT: '40.5', LON: '-74' };

/** A row for each object of changes, a second apart unless it says otherwise. */
function curate(...rows) {
  const full = rows.map((row, index) => ({
    ...DEFAULTS,
    BaseDateTime: new Date(Date.UTC(2021, 0, 3, 23, 0, index)).toISOString(),
    ...row,
  }));
  const header = [...new Set(full.flatMap(Object.keys))];
  return read([header, ...full.map((row) => header.map((name) => row[name] ?? ''))].join('\n'), {
    ids: 'mmsi',
    columns: { lat: 'LAT' },
  });
}

describe('the New York hour', () => {
  let hour;
  beforeAll(async () => {
    hour = await read(readFileSync(HOUR_FILE), {}, 'hour.csv.gz');
  });

  test('loses its two duplicates and nothing else', () => {
    expect(hour).toMatchObject({ lines: 8689, rawRows: 8689, rows: 8687, drops: { duplicate: 2 }, rejects: [] });
    expect(new Set(hour.positions.map(({ mmsi }) => mmsi)).size).toBe(295);
  });

  test('has its overflowed courses fixed, and "not available" is never north', () => {
    expect(hour.positions.find((row) => row.vessel_name === 'SAMUEL I NEWHOUSE')).toMatchObject({
      time: '2020-06-30T00:00:00Z',
      cog: 349,
      imo: '7702774',
      vessel_class: 'passenger',
    });
    expect(hour.positions.filter(({ cog }) => cog < 0 || cog >= 360)).toEqual([]);
    // Each count is within the two duplicates of the file's own.
    expect(777 - hour.positions.filter(({ cog }) => cog === null).length).toBeOneOf([0, 1, 2]);
    expect(hour.nulled).toMatchObject({ cog: 777, heading: 3606 });
  });

  test('is sorted by vessel and time', () => {
    const keys = hour.positions.map(({ mmsi, time }) => mmsi + time);
    expect(keys).toEqual(keys.toSorted());
  });
});

/** By header, the column that shows it, and what each value becomes. */
const RULES = [
  [
    'SOG',
    'sog',
    { 0: 0, 70: 70, 70.1: null, 102.3: null, '-0.1': null, '-42.4': 60, '-99': null, fast: null, inf: null },
  ],
  ['COG', 'cog', { 0: 0, 359.9: 359.9, 360: null, '-49.6': null, '-49.7': 359.9, '-204.8': 204.8, '-300': null }],
  ['Heading', 'heading', { 0: 0, '359.0': 359, 360: null, 511: null }],
  ['Length', 'length_m', { 0: null, 1: 1, 450: 450, 451: null }],
  ['Width', 'width_m', { 0: null, 70: 70, 71: null }],
  ['Draft', 'draught_m', { 0: null, 0.1: 0.1, 25: 25, 25.5: null, '-3': null }],
  ['IMO', 'imo', { IMO9074729: '9074729', '9074729.0': '9074729', IMO9074728: null, IMO0000000: null, 90747290: null }],
  [
    'VesselName',
    'vessel_name',
    { ' sea   Star @@@': 'SEA STAR', Unknown: null, undefined: null, '@@@@': null, høj: 'HØJ' },
  ],
  [
    'VesselType',
    'vessel_class',
    {
      30: 'fishing',
      31: 'tug/tow',
      52: 'tug/tow',
      '60.0': 'passenger',
      79: 'cargo',
      84: 'tanker',
      40: 'high-speed craft',
      50: 'service',
      37: 'leisure',
      20: 'wing-in-ground',
      21: 'tug/tow',
      99: 'other',
      0: 'unspecified',
      '': 'unspecified',
      1004: 'cargo',
      1024: 'tanker',
      1025: 'tug/tow',
      1010: 'other',
      9999: 'unspecified',
    },
  ],
  [
    'Status',
    'nav_status_name',
    { 1: 'At anchor', '5.0': 'Moored', 15: 'Not defined', 16: 'Unknown', '-1': 'Unknown', '': 'Not reported' },
  ],
  ['LON', 'lon', { 180: 180, 190.5: -169.5, 360: 0, '-74.1234567': -74.12346 }],
];

describe('cleaning', () => {
  const changes = RULES.flatMap(([header, , expected]) => Object.keys(expected).map((value) => ({ [header]: value })));
  let positions;
  beforeAll(async () => {
    ({ positions } = await curate(...changes));
  });

  test('never costs the row', () => expect(positions).toHaveLength(changes.length));

  test.each(RULES)('follows the rule for %s', (header, column, expected) => {
    const own = positions.filter((_, row) => header in changes[row]);
    expect(own.map((row) => row[column])).toEqual(Object.values(expected));
  });
});

test('the API cleans speeds and courses exactly as the lake does', async () => {
  const values = [-300, -204.8, -60.6, -51.2, -49.6, -42.4, -0.1, 0, 12.3, 70, 70.1, 102.3, 359.9, 360];
  const { positions } = await curate(...values.map((value) => ({ SOG: value, COG: value })));
  expect(positions.map(({ sog, cog }) => [sog ?? Number.NaN, cog ?? Number.NaN])).toEqual(
    values.map((value) => [cleanSog(value), cleanCog(value)]),
  );
});

test('an MMSI is padded, never truncated, and stations are marked', async () => {
  const ids = ['2190047', '111219500', '219021240.0', '992191000', '3670001400', '0', '', 'a1b2c3', '2.19E+08'];
  const { positions, drops } = await curate(...ids.map((MMSI) => ({ MMSI })));
  expect(positions.map(({ mmsi, station_kind }) => [mmsi, station_kind])).toEqual([
    ['002190047', 'base station'],
    ['111219500', 'aircraft'],
    ['219021240', 'vessel'],
    ['992191000', 'aid to navigation'],
  ]);
  expect(drops).toEqual({ 'invalid MMSI': 5 });
});

test('rows without a usable position are dropped and counted', async () => {
  const { rows, drops } = await curate(
    { LAT: 91 },
    { LON: 181 },
    { LAT: '' },
    { LAT: -90.1 },
    { LON: 361 },
    { LAT: 0, LON: 0 },
    { LAT: 0 },
  );
  expect(drops).toEqual({ 'position not available': 3, 'position out of range': 2, 'position 0,0': 1 });
  expect(rows).toBe(1);
});

test('of duplicates the most complete stays, whatever their order', async () => {
  const twins = [
    { LAT: 40.1 },
    { LAT: 40.3, SOG: 5, COG: 10 },
    { LAT: 40.2, SOG: 6, COG: 10 },
    { LAT: 40, SOG: 102.3, COG: 360 },
  ].map((row) => ({ ...row, BaseDateTime: '2021-01-03T10:00:00' }));
  for (const rows of [twins, twins.toReversed()]) {
    expect((await curate(...rows)).positions).toMatchObject([{ lat: 40.2, sog: 6 }]);
  }
});

test('derived columns agree with a calendar and with the published geohash example', async () => {
  const { positions } = await curate({ LAT: 57.64911, LON: 10.40744, SOG: 10 });
  expect(positions).toMatchObject([
    {
      geohash9: 'u4pruydqq',
      sog_mps: 5.1444,
      month: '2021-01',
      date: '2021-01-03',
      hour: 23,
      weekday: 7,
      iso_week: 53,
      quarter: 1,
    },
  ]);
});
