/** Times, days and months: parsing them as users write them, and describing them. All are in UTC. */

import { InputError } from '../util/errors.js';

/** `YYYY-MM`, UTC. */
export type Month = string;
/** `YYYY-MM-DD`, UTC. */
export type Day = string;

export interface MonthRange {
  from: Month;
  to: Month;
}

/** Seconds since 1970; the start is included and the end is not. */
export interface Period {
  start: number;
  end: number;
}

export const ALL_TIME: Period = { start: Number.NEGATIVE_INFINITY, end: Number.POSITIVE_INFINITY };

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

/** Times outside these years come from a wrong clock or a misread column. */
export const FIRST_YEAR = 1990;
export const LAST_YEAR = 2099;
export const MAX_MONTHS = 240;

export function parseMonth(text: string): Month {
  const year = Number(text.slice(0, 4));
  if (!/^\d{4}-(0[1-9]|1[0-2])$/.test(text) || year < FIRST_YEAR || year > LAST_YEAR) {
    throw new InputError(`"${text}" is not a month. Write YYYY-MM, from ${FIRST_YEAR} to ${LAST_YEAR}, like 2024-01.`);
  }
  return text;
}

/** A range of times that runs backwards would pass for one in which nothing happened. */
export function requireForwardRange({ from, to }: { from?: number | Date; to?: number | Date }): void {
  if (from !== undefined && to !== undefined && from > to)
    throw new InputError('The range starts after it ends. Swap "from" and "to".');
}

/** Both ends are included. It checks nothing: see `monthsBetween`. */
export function monthsIn({ from, to }: MonthRange): Month[] {
  const months: Month[] = [];
  for (let month = from; month <= to; month = addMonths(month, 1)) months.push(month);
  return months;
}

/** The months of a range that a user has given. Refuses one that is malformed, backwards or too long. */
export function monthsBetween({ from, to }: MonthRange): Month[] {
  if (parseMonth(from) > parseMonth(to)) {
    throw new InputError(`The range starts (${from}) after it ends (${to}). Put the earlier month first.`);
  }
  const months = monthsIn({ from, to });
  if (months.length > MAX_MONTHS) {
    throw new InputError(`${months.length} months is over the limit of ${MAX_MONTHS} a run. Split the range.`);
  }
  return months;
}

export function addMonths(month: Month, count: number): Month {
  const date = new Date(`${month}-01T00:00:00Z`);
  date.setUTCMonth(date.getUTCMonth() + count);
  return date.toISOString().slice(0, 7);
}

export const monthOf = (day: Day): Month => day.slice(0, 7);
export const dayOf = (seconds: number): Day => new Date(seconds * 1000).toISOString().slice(0, 10);
export const addDays = (day: Day, count: number): Day => dayOf(dayPeriod(day).start + count * DAY);
export const describeRange = ({ from, to }: MonthRange): string => (from === to ? from : `${from} to ${to}`);

export function dayPeriod(day: Day): Period {
  const start = Date.parse(`${day}T00:00:00Z`) / 1000;
  return { start, end: start + DAY };
}

export function monthPeriod(month: Month): Period {
  return { start: dayPeriod(`${month}-01`).start, end: dayPeriod(`${addMonths(month, 1)}-01`).start };
}

export function daysOf({ start, end }: Period): Day[] {
  const days: Day[] = [];
  for (let time = Math.floor(start / DAY) * DAY; time < end; time += DAY) days.push(dayOf(time));
  return days;
}

/** ISO 8601 with `Z`, and milliseconds only where there are some. */
export function isoTime(time: Date | number): string {
  const date = typeof time === 'number' ? new Date(Math.round(time * 1000)) : time;
  return date.toISOString().replace('.000Z', 'Z');
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Reads an ISO 8601 date or time as seconds since 1970. Without an offset it is UTC, never local time. */
export function parseTime(text: string): number {
  const [, day = '', clock = '00:00', zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  const offset = zone.length === 3 ? `${zone}:00` : zone;
  const seconds = Date.parse(`${day}T${clock}${offset}`) / 1000;
  const year = Number(day.slice(0, 4));
  const isParsed = day !== '' && !Number.isNaN(seconds);
  // Date.parse turns 30 February into March.
  const isPastMonthEnd = isParsed && day.slice(8) > '28' && dayOf(dayPeriod(day).start) !== day;
  if (!isParsed || isPastMonthEnd || year < FIRST_YEAR || year > LAST_YEAR) {
    throw new InputError(
      `"${text}" is not a time. Write ISO 8601, from ${FIRST_YEAR} to ${LAST_YEAR}, like 2024-01-31T08:30:00Z.`,
    );
  }
  return seconds;
}

const isMonth = (text: string): boolean => /^\d{4}-\d\d$/.test(text);

/** The `from` of a filter. */
export const parseStart = (text: string): number =>
  isMonth(text) ? monthPeriod(parseMonth(text)).start : parseTime(text);

/** The `to` of a filter, which is not included. A month is taken whole, as in a backfill. */
export const parseEnd = (text: string): number => (isMonth(text) ? monthPeriod(parseMonth(text)).end : parseTime(text));

export function describeDuration(seconds: number): string {
  if (seconds < 90) return `${Math.round(seconds)} s`;
  if (seconds < 90 * MINUTE) return `${Math.round(seconds / MINUTE)} min`;
  return seconds < 2 * DAY ? `${(seconds / HOUR).toFixed(1)} h` : `${(seconds / DAY).toFixed(1)} days`;
}

export const describeProgress = (shareDone: number, secondsLeft: number | null): string =>
  `${Math.round(100 * shareDone)}% done${secondsLeft === null ? '' : `, about ${describeDuration(secondsLeft)} left`}`;

/** Lists ascending days or months, with consecutive ones as ranges: "2024-01 to 2024-03, 2024-06". */
export function describeDays(days: Day[]): string {
  const runs: MonthRange[] = [];
  for (const day of days) {
    const run = runs.at(-1);
    const previous = isMonth(day) ? addMonths(day, -1) : addDays(day, -1);
    if (run?.to === previous) run.to = day;
    else runs.push({ from: day, to: day });
  }
  return runs.map(describeRange).join(', ');
}

const UNIT_SECONDS: Record<string, number> = { s: 1, m: MINUTE, h: HOUR, d: DAY, w: 7 * DAY };

export function parseInterval(text: string): number {
  const [, count, unit] = /^([1-9]\d{0,3})([smhdw])$/.exec(text) ?? [];
  if (!unit) throw new InputError(`"${text}" is no interval. Write one like 30s, 15m, 6h, 1d or 4w.`);
  return Number(count) * UNIT_SECONDS[unit];
}

const STRETCH_GAP_SECONDS = 90 * DAY;

/**
 * Splits items, which are in order of time, at every gap of three months or more. A lake may hold data of different years,
 * and often of different waters, that has little to do with each other.
 */
export function splitStretches<Item>(items: Item[], timeOf: (item: Item) => number): Item[][] {
  const stretches: Item[][] = [];
  for (const [index, item] of items.entries()) {
    const continues = index > 0 && timeOf(item) - timeOf(items[index - 1]) < STRETCH_GAP_SECONDS;
    if (continues) stretches[stretches.length - 1].push(item);
    else stretches.push([item]);
  }
  return stretches;
}
