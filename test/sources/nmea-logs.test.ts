import { expect, test } from 'vitest';
import { LogClock } from '../../sources/nmea/clock.js';
import { ParticularsBook } from '../../sources/nmea/particulars.js';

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
