import { expect, test } from 'vitest';
import { UNREADABLE } from '../../ais/report-columns.js';
import { parseUnitChoices } from '../../sources/layout/fields.js';
import { table } from '../support/formats.js';
import { readRaw } from '../support/reading.js';
import { at, isoOf, sail } from '../support/tracks.js';

const voyage = (start, minutes = 10) => sail(start, { minutes, knots: 12, course: 70 });
const ROWS = voyage({ lat: 52.03, lon: 3.7 });
const fileOf = (columns, rows = ROWS) =>
  table({ mmsi: () => 244980070, time: ({ time }) => isoOf(time), ...columns }, { rows });
const PLACE = { lat: ({ lat }) => lat.toFixed(5), lon: ({ lon }) => lon.toFixed(5) };
const firstOf = async (...file) => (await readRaw(...file)).raw[0];

test.each([
  ['sog_mps', 6.173, 'sog', 12],
  ['Speed [mph]', 13.81, 'sog', 12],
  ['SPEED (KNOTSx10)', 120, 'sog', 12],
  ['sog (1/10 kn)', 120, 'sog', 12],
  ['courseRad', 1.2217, 'cog', 70],
  ['Length (ft)', 328.084, 'length_m', 100],
  ['draught_dm', 64, 'draught_m', 6.4],
  ['sog', '22.22 km/h', 'sog', 12],
  ['Draught (m)', '21 ft', 'draught_m', 6.4],
  ['sog', '12 furlongs', 'sog', UNREADABLE],
])('under %s, %s is read as %s = %s', async (header, cell, field, value) =>
  expect(Number((await firstOf(fileOf({ ...PLACE, [header]: () => cell })))[field])).toBe(value),
);

test('a second header row names units, also where files were joined', async () => {
  const [header, ...rows] = fileOf({ ...PLACE, speed: () => 6.173 }).split('\n');
  const part = (some) => [header, ',UTC,degrees_north,degrees_east,m/s', ...some].join('\n');
  const { raw, rejects } = await readRaw(`${part(rows.slice(0, 4))}\n${part(rows.slice(4))}`);
  expect([raw.map(({ sog }) => sog), rejects]).toEqual([ROWS.map(() => 12), []]);
});

test('numbers as spreadsheets and East Asian keyboards write them, below a row of dashes', async () => {
  const lines = ['－３．９', '(3.9)', '3,9-', '−3.9'].map((lon) => `244980070;2023-01-17 09:14:05;52.3;${lon}\n`);
  const { raw, rejects } = await readRaw(`mmsi;time;lat;lon\n-;;-;-\n${lines.join('')}`);
  expect([raw.map(({ lon }) => lon), rejects]).toEqual([[-3.9, -3.9, -3.9, -3.9], []]);
});

test('degrees and minutes, with a hemisphere', async () =>
  expect(
    await firstOf(fileOf({ lat: () => `33°51'36" S`, lon: () => "E 151° 18.6'" }, ROWS.slice(0, 1))),
  ).toMatchObject({ lat: expect.closeTo(-33.86, 9), lon: expect.closeTo(151.31, 9) }));

test.each([
  ['tenths', 120],
  ['km/h', 22.2],
  ['m/s', 6.17],
])('the positions show that a speed is in %s, and the run says so', async (unit, speed) => {
  const { raw, notes } = await readRaw(fileOf({ ...PLACE, speed: () => speed }));
  expect([raw[0].sog, notes.join()]).toEqual([expect.closeTo(12, 1), expect.stringContaining(`--units sog=${unit}`)]);
});

test('--units goes before the evidence, and an unknown unit is refused', async () => {
  expect((await firstOf(fileOf({ ...PLACE, speed: () => 22.2 }), { units: parseUnitChoices('speed=kn') })).sog).toBe(
    22.2,
  );
  expect(() => parseUnitChoices('sog=furlongs')).toThrow(/no unit of sog. Use kn/);
});

test.each([600_000, 1e7])(
  'whole positions in 1/%i of a degree, alike by the fast and the general path',
  async (scale) => {
    const text = fileOf(
      { lat: ({ lat }) => Math.round(lat * scale), lon: ({ lon }) => Math.round(lon * scale), sog: () => 120 },
      sail({ lat: 52.03, lon: 3.7, every: 5 }, { minutes: 200, knots: 12, course: 300 }),
    );
    const quick = await readRaw(text);
    const general = await readRaw(text, {}, 'reports.csv', { skipsFastPath: true });
    expect(quick.raw[0]).toMatchObject({ lat: 52.03, lon: 3.7, sog: 12 });
    expect(JSON.stringify(quick.raw)).toBe(JSON.stringify(general.raw));
  },
);

test('metres of a map projection are refused, not taken for a unit', () => {
  const mercator = {
    y: ({ lat }) => Math.round(6_378_137 * Math.asinh(Math.tan((lat * Math.PI) / 180))),
    x: ({ lon }) => Math.round(lon * 111_319.49),
  };
  return expect(readRaw(fileOf({ ...mercator, sog: 'sog' }))).rejects.toThrow(/are not degrees/);
});

test.each([
  '2023/01/17 03:44:05-05:30',
  '17.01.2023 10:14:05 +0100',
  '17 Jan 2023 09:14:05 GMT',
  '2023-01-17 11:14:05+02',
  '20230117T111405+02',
])('the offset of %s is applied, whatever --timezone says', async (time) =>
  expect(
    (await firstOf(fileOf({ ...PLACE, time: () => time }, ROWS.slice(0, 1)), { timezone: 'Asia/Tokyo' })).time,
  ).toBe(at('2023-01-17T09:14:05Z')),
);

test.each([
  [-27.5, 38.5],
  [11.7, 56.9],
])('a correct file from the open sea at %s, %s is not told that it looks swapped', async (lat, lon) => {
  for (const more of [{}, { cog: 'cog' }])
    expect((await readRaw(fileOf({ ...PLACE, ...more }, voyage({ lat, lon })))).notes).toEqual([]);
});

test('swapped positions that lie at sea are told by their courses', () =>
  expect(
    readRaw(fileOf({ lat: PLACE.lon, lon: PLACE.lat, cog: 'cog' }, voyage({ lat: 56.9, lon: 11.7 }))),
  ).rejects.toThrow(/look swapped: the reported courses/));

test('an ETA without a year is of the year that puts it nearest to its report', async () => {
  const cases = [
    ['2022-02-17', '02-20 06:00', '2022-02-20T06:00:00Z'],
    ['2022-12-30', '01-02T14:00Z', '2023-01-02T14:00:00Z'],
    ['2023-01-02', '12-30 08:00', '2022-12-30T08:00:00Z'],
    ['2023-12-30', '02-29 08:00', '2024-02-29T08:00:00Z'],
    ['2022-02-17', '00-00 24:60', null],
  ];
  const lines = cases.map(([day, eta]) => `219000001,${day} 12:00:00,56.1,11.4,${eta}\n`);
  const { raw } = await readRaw(`mmsi,time,lat,lon,eta\n${lines.join('')}`);
  expect(raw.map(({ eta }) => eta && Number(eta) / 1e6)).toEqual(
    cases.map(([, , expected]) => expected && at(expected)),
  );
});
