/** Local times on the night when the clocks go back. */

import { expect, test } from 'vitest';
import { read } from '../support/reading.js';
import { at, isoOf, sail } from '../support/tracks.js';

const COPENHAGEN = { timezone: 'Europe/Copenhagen', change: at('2022-10-30T01:00Z'), hoursBefore: 2, hoursAfter: 1 };
const ZONES = [
  COPENHAGEN,
  { timezone: 'America/New_York', change: at('2022-11-06T06:00Z'), hoursBefore: -4, hoursAfter: -5 },
  { timezone: 'America/Sao_Paulo', change: at('2018-02-18T02:00Z'), hoursBefore: -2, hoursAfter: -3 },
  // The first round is on the day before, in UTC.
  { timezone: 'Europe/Chisinau', change: at('2020-10-25T00:00Z'), hoursBefore: 3, hoursAfter: 2 },
  { timezone: 'Australia/Lord_Howe', change: at('2022-04-02T15:00Z'), hoursBefore: 11, hoursAfter: 10.5 },
];

/** `from` is in minutes after the change. */
const vessel = (mmsi, { change }, from, every, ...legs) =>
  sail({ start: isoOf(change + 60 * from), every }, ...legs).map((report) => ({ ...report, mmsi }));

const fleetIn = (zone) => [
  ...vessel('219000001', zone, -120, 300, { minutes: 240, knots: 12 }),
  ...vessel('219000002', zone, -100, 180, { minutes: 200, knots: 0 }),
  // Heard only until the first round, and only from the second.
  ...vessel('219000003', zone, -90, 60, { minutes: 75, knots: 8 }),
  ...vessel('219000004', zone, 10, 60, { minutes: 75, knots: 8 }),
];

const clockOf = ({ time }, zone) => time + 3600 * (time < zone.change ? zone.hoursBefore : zone.hoursAfter);

async function expectTrueTimes(reports, zone, timeOf = (report) => isoOf(clockOf(report, zone)).slice(0, 19)) {
  const lines = reports.map((report) => [report.mmsi, timeOf(report), report.lat.toFixed(5), -70, 'x'].join());
  const result = await read(`mmsi,time,lat,lon,sog\n${lines.join('\n')}\n`, { timezone: zone.timezone });
  const textOf = (mmsi, time, lat) => `${mmsi} ${time.slice(0, 19)} ${lat.toFixed(5)}`;
  expect(result.positions.map(({ mmsi, time, lat }) => textOf(mmsi, time, lat)).sort()).toEqual(
    reports.map(({ mmsi, time, lat }) => textOf(mmsi, isoOf(time), lat)).sort(),
  );
  expect(result.nulled).toEqual({ sog: reports.length });
  return result;
}

test.each(ZONES)('a log in $timezone gets its true times, without a note', async (zone) => {
  const { notes } = await expectTrueTimes(
    fleetIn(zone).sort((a, b) => a.time - b.time),
    zone,
  );
  expect(notes).toEqual([]);
});

test.each([
  ['newest first', (a, b) => b.time - a.time],
  ['by vessel', () => 0],
])('so does a file that is sorted %s', (_, order) => expectTrueTimes(fleetIn(COPENHAGEN).sort(order), COPENHAGEN));

test('a file that is sorted by the clock is told apart by its tracks, and says so', async () => {
  const byClock = fleetIn(COPENHAGEN).sort((a, b) => clockOf(a, COPENHAGEN) - clockOf(b, COPENHAGEN));
  expect((await expectTrueTimes(byClock, COPENHAGEN)).notes.join()).toMatch(/clocks went back on 2022-10-30/);
});

test('times with an offset are left as they are', () =>
  expectTrueTimes(vessel('219000001', COPENHAGEN, -5, 60, { minutes: 30, knots: 9 }).slice(5), COPENHAGEN, ({ time }) =>
    isoOf(time),
  ));

test('a vessel that turns and comes back is told apart too', () => {
  const legs = [
    { minutes: 100, knots: 12 },
    { minutes: 100, knots: 9, course: 180 },
  ];
  const track = vessel('219000001', COPENHAGEN, -110, 60, ...legs);
  return expectTrueTimes(
    track.sort((a, b) => clockOf(a, COPENHAGEN) - clockOf(b, COPENHAGEN)),
    COPENHAGEN,
  );
});
