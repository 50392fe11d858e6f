import { expect, test } from 'vitest';
import { daysOf, monthPeriod, monthsBetween, parseTime } from '../../ais/calendar.js';

test('a range includes both months and runs over New Year', () => {
  expect(monthsBetween({ from: '2023-11', to: '2024-01' })).toEqual(['2023-11', '2023-12', '2024-01']);
  expect(daysOf(monthPeriod('2024-02'))).toHaveLength(29);
});

test.each([
  ['2024-03', '2024-01', /after it ends/],
  ['2024-13', '2024-13', /not a month/],
  ['1990-01', '2010-01', /over the limit of 240/],
])('the range %s to %s is refused', (from, to, message) => {
  expect(() => monthsBetween({ from, to })).toThrow(message);
});

test('a time without an offset is UTC, and an offset is applied', () => {
  expect(parseTime('2020-01-01T00:00:10')).toBe(1_577_836_810);
  expect(parseTime('2020-01-01 02:00+02')).toBe(1_577_836_800);
  expect(parseTime('2020-01-01')).toBe(1_577_836_800);
});

test.each(['2023-02-30', '01/02/2023', '2023-01-01T25:00', ''])('"%s" is no time', (text) => {
  expect(() => parseTime(text)).toThrow(/not a time/);
});
