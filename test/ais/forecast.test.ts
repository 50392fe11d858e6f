import { expect, test } from 'vitest';
import { forecastBand } from '../../ais/forecast.js';
import { at } from '../support/tracks.js';

/** 100 vessels on weekdays, 20 on Saturdays and 10 on Sundays, known since `start`. */
const since = (start) => (time) =>
  time < at(start) ? undefined : [10, 100, 100, 100, 100, 100, 20][new Date(time * 1000).getUTCDay()];

test('with three weeks of history a day is expected to be like its weekday', () => {
  const expected = ['2024-02-02', '2024-02-03', '2024-02-04'].map(
    (day) => forecastBand(since('2024-01-01'), at(day), 'vessels', 4).expected,
  );
  expect(expected).toEqual([100, 20, 10]);
});

test('with less, working days tell of working days and nothing of a weekend', () => {
  expect(forecastBand(since('2024-01-29'), at('2024-02-02'), 'vessels', 4).expected).toBe(100);
  expect(forecastBand(since('2024-01-29'), at('2024-02-03'), 'vessels', 4)).toBeUndefined();
});

test('a steady speed gets a band of a tenth of it for each unit of width', () => {
  expect([2, 4].map((width) => forecastBand(() => 15, at('2024-02-02'), 'speed', width))).toEqual([
    { expected: 15, low: 12, high: 18 },
    { expected: 15, low: 9, high: 21 },
  ]);
});
