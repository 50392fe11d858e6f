import { describe, expect, test } from 'vitest';
import { LogClock } from '../../sources/nmea/clock.js';
import { ParticularsBook } from '../../sources/nmea/particulars.js';
import { RolloverCheck } from '../../sources/nmea/rollover.js';
import { hasChecksum } from '../../sources/nmea/sentences.js';
import { checksummed } from '../support/formats.js';

test('a base station with a wrong clock is outvoted, and a gap in the log is followed', () => {
  const clock = new LogClock(() => true);
  const reports = [
    [1, 1000],
    [2, 1003],
    [3, 90_000],
    [1, 1010],
    [3, 90_010],
    [1, 5000],
  ];
  expect(reports.map((report) => clock.takeReport(...report) ?? clock.seconds)).toEqual([
    1000, 1003, 1003, 1010, 1010, 5000,
  ]);
});

test('a new name is believed when it is repeated, and a garbled first one never', () => {
  const names = ['T#RN', 'TERN', 'TERN', 'GULL', 'TERN', 'SKUA', 'SKUA', 'TERN'].map((name) => ({ vessel_name: name }));
  const book = new ParticularsBook();
  for (const said of names) book.foresee(1, said);
  expect(names.map((said) => book.hear(1, said).vessel_name).join()).toBe('TERN,TERN,TERN,TERN,TERN,TERN,SKUA,SKUA');
});

describe('a GPS that has rolled over', () => {
  const NOW = Date.parse('2025-01-01T00:00Z') / 1000;
  const rmc = (date) => `$${checksummed(`GPRMC,090000.00,A,5227.6000,N,00433.0000,E,0.0,0.0,${date},,,A`)}`;
  const zda = (date) => `$${checksummed(`GPZDA,090000.00,${date},00,00`)}`;

  /** Message 4, at nine o'clock. */
  function station(mmsi, date) {
    const values = [4, 0, mmsi, ...date.split('-').map(Number), 9, 0, 0, 0];
    const widths = [6, 2, 30, 14, 4, 5, 5, 6, 6, 90];
    const bits = values.map((value, at) => value.toString(2).padStart(widths[at], '0')).join('');
    const codes = bits.match(/.{6}/g).map((six) => Number.parseInt(six, 2));
    const payload = String.fromCharCode(...codes.map((code) => code + (code < 40 ? 48 : 56)));
    return `!${checksummed(`AIVDM,1,1,,A,${payload},0`)}`;
  }

  function dateOf(gps, stationDates) {
    const check = new RolloverCheck(NOW);
    check.read([gps, ...stationDates.map((date, at) => station(2190001 + at, date))].join('\n'));
    const clock = new LogClock(hasChecksum, check.trueTime);
    clock.takeSentence(gps);
    return new Date(clock.seconds * 1000).toISOString().slice(0, 10);
  }

  test.each([
    ['is put forward by its base stations', zda('29,07,2002'), ['2022-03-14'], '2022-03-14'],
    ['may be in the last century', rmc('220899'), ['2019-04-07'], '2019-04-07'],
    [
      'is put forward although one station shares its fault',
      rmc('290702'),
      ['2002-07-29', '2022-03-14', '2022-03-14'],
      '2022-03-14',
    ],
    ['is not told by a station that is wrong in another way', rmc('290702'), ['2022-03-15'], '2002-07-29'],
    ['is not told by one station against another', rmc('290702'), ['2022-03-14', '2002-07-29'], '2002-07-29'],
    ['is not told by a station that has rolled over itself', rmc('140322'), ['2002-07-29'], '2022-03-14'],
    ['is not told by a station in the future', rmc('140322'), ['2041-10-28'], '2022-03-14'],
  ])('%s', (_, gps, stationDates, expected) => expect(dateOf(gps, stationDates)).toBe(expected));
});
