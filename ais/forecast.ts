/** Forecasts traffic, which has a daily and a weekly rhythm. An hour or a day is compared with the same one in the weeks before. */

import { median } from '../util/statistics.js';
import { DAY, HOUR } from './calendar.js';

export const HISTORY_DAYS = 28;
const MIN_WEEKS = 3;
const MIN_DAYS = 4;
/** Turns the median absolute deviation of normal errors into their standard deviation. */
const DEVIATIONS_PER_MAD = 1.4826;

export interface Band {
  expected: number;
  low: number;
  high: number;
}

export type Measure = 'vessels' | 'speed';

/** 1 January 1970 was a Thursday. */
const isWeekend = (time: number): boolean => (Math.floor(time / DAY) + 3) % 7 >= 5;

/**
 * The expected value, and `width` standard deviations to either side. It uses the same weekday where there are enough of
 * those, else all weekdays or all weekend days; undefined with less history. `valueAt` gives undefined where there is no data.
 */
export function forecastBand(
  valueAt: (time: number) => number | undefined,
  time: number,
  measure: Measure,
  width: number,
): Band | undefined {
  const weekly: number[] = [];
  const sameKindOfDay: number[] = [];
  for (let days = 1; days <= HISTORY_DAYS; days++) {
    const earlier = time - days * DAY;
    if (isWeekend(earlier) !== isWeekend(time)) continue;
    const value = valueAt(earlier);
    if (value === undefined) continue;
    sameKindOfDay.push(value);
    if (days % 7 === 0) weekly.push(value);
  }
  if (weekly.length < MIN_WEEKS && sameKindOfDay.length < MIN_DAYS) return undefined;

  const expected = median(weekly.length >= MIN_WEEKS ? weekly : sameKindOfDay);
  const centre = median(sameKindOfDay);
  // A few values can agree by chance, so the spread is never taken for less than a knot, or than the noise
  // of counting vessels that tend to come in groups.
  const floor = measure === 'vessels' ? 1.5 * Math.sqrt(1 + expected) : Math.max(1, 0.1 * expected);
  const spread = Math.max(floor, DEVIATIONS_PER_MAD * median(sameKindOfDay.map((value) => Math.abs(value - centre))));
  return { expected, low: Math.max(0, expected - width * spread), high: expected + width * spread };
}

/** The starts of the periods of `length` seconds during which the feed was up in every hour. */
export function wholePeriods(feedHours: number[], length: number): Set<number> {
  const heard = new Set(feedHours);
  const isWhole = (time: number): boolean =>
    Array.from({ length: length / HOUR }, (_, hour) => time + hour * HOUR).every((hour) => heard.has(hour));
  return new Set(feedHours.filter((time) => time % length === 0 && isWhole(time)));
}
