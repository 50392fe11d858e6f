/** Works out how a column writes its times, and never guesses between day and month. */

import { FIRST_YEAR, LAST_YEAR } from '../../ais/calendar.js';
import { onCommandLine } from '../../util/command-line-hints.js';
import { InputError } from '../../util/errors.js';
import { literal, orNull } from '../../util/sql-text.js';
import type { Counts } from '../../util/statistics.js';
import { monthInName } from '../file-names.js';
import type { Reading } from '../readers/reader.js';

const CLOCKS = ['%H:%M:%S', '%H:%M', '%H:%M:%S.%f', '%I:%M:%S %p', '%I:%M %p', '%H.%M.%S', '%H.%M'];
const withClocks = (dates: string[]): string[] => dates.flatMap((date) => CLOCKS.map((clock) => `${date} ${clock}`));
const slashed = (first: string, second: string): string[] =>
  withClocks(['%y', '%Y'].flatMap((year) => ['/', '.', '-'].map((mark) => [first, second, year].join(mark))));

const PATTERNS = {
  'day-first': slashed('%d', '%m'),
  'month-first': slashed('%m', '%d'),
  'year-first': withClocks(['%Y/%m/%d', '%Y.%m.%d', '%Y-%m-%d']),
  'month-name': withClocks(['%d %b %Y', '%d-%b-%y', '%d-%b-%Y', '%b %d, %Y', '%b %d %Y', '%d %B %Y', '%B %d, %Y']),
  compact: [
    '%Y%m%d_%H%M%S',
    '%Y%m%dT%H%M%S',
    '%Y%m%dT%H%M%SZ',
    '%Y%m%d %H%M%S',
    '%Y%m%d%H%M%S',
    '%Y%m%d%H%M',
    '%Y%m%d %H:%M:%S',
  ],
};
export const TIME_FORMATS = ['iso', 'epoch', 'spreadsheet', ...Object.keys(PATTERNS)];

const DAY_AND_MONTH = '^(\\d{1,2})[/.-](\\d{1,2})[/.-](\\d{4}|\\d\\d) ';
/** Tried in this order. `day-first` stands for either order until the data tells. */
const SHAPES: [format: string, shape: RegExp][] = [
  ['year-first', /^\d{4}([/.]\d\d?[/.]\d\d? \d|-\d\d?-\d\d? .*[AP]M$)/i],
  ['iso', /^\d{4}-\d\d?-\d\d?[T ]\d\d?:\d\d/],
  ['compact', /^(19|20)\d\d[01]\d[0-3]\d([_T ]\d\d:?\d\d:?\d\d(Z| ?[+-][\d:]+| UTC)?|\d{4}|\d{6})$/],
  ['epoch', /^(\d{9,19}([.,]\d+)?|\d\.\d{8,}e\+?\d\d?)$/i],
  ['spreadsheet', /^[3-7]\d{4}[.,]\d+$/],
  ['day-first', new RegExp(`${DAY_AND_MONTH}\\d`)],
  ['month-name', /^(\d\d?[ -][a-z]{3,9}[ -]|[a-z]{3,9} \d\d?,? )\d{2,4} \d/i],
];

/** What follows the day in a date with a time. */
export const TIME_OF_DAY = /[T ] *\d\d?:\d\d.*$/;
export const dayOf = (date: string): string => date.replace(TIME_OF_DAY, '');

/** The format that most of the values have. */
export function commonestFormat(values: (string | null)[]): string | undefined {
  const counts = new Map<string, number>();
  for (const value of values) {
    const format = SHAPES.find(([, shape]) => shape.test(value?.trim() ?? ''))?.[0];
    if (format) counts.set(format, (counts.get(format) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/**
 * Tells day from month by a part above 12, or failing that by the month in the file's name. One corrupt line must not
 * decide it, nor block it. Undefined if every date reads the same both ways.
 */
export async function settleDayOrder(
  { duck, name, note }: Reading,
  relation: string,
  cell: string,
): Promise<string | undefined> {
  const part = (group: number): string =>
    `try_cast(regexp_extract(trim(${cell}), '${DAY_AND_MONTH}', ${group}) AS INTEGER)`;
  const namedMonth = Number(monthInName(name).slice(5));
  const { example, ...count } = await duck.row<Counts & { example: string }>(`
    SELECT count_if(a BETWEEN 13 AND 31 AND b <= 12) AS dayFirst, count_if(b BETWEEN 13 AND 31 AND a <= 12) AS monthFirst,
           count_if(twofold) AS twofold, count_if(twofold AND b = ${namedMonth}) AS namedSecond,
           count_if(twofold AND a = ${namedMonth}) AS namedFirst,
           arg_min('line ' || line || ' has "' || value || '"', (NOT twofold, line)) AS example
    FROM (SELECT line, ${cell} AS value, ${part(1)} AS a, ${part(2)} AS b, a <= 12 AND b <= 12 AND a <> b AS twofold FROM ${relation})
    WHERE a IS NOT NULL`);
  const outweighs = (votes: number, against: number): boolean =>
    votes >= 20 * against && votes >= Math.min(100, count.twofold / 100) && votes > 0;
  if (outweighs(count.dayFirst, count.monthFirst)) return 'day-first';
  if (outweighs(count.monthFirst, count.dayFirst)) return 'month-first';
  if (!count.dayFirst && !count.monthFirst) {
    if (!count.twofold) return undefined;
    const byName =
      count.namedSecond === count.twofold
        ? 'day-first'
        : count.namedFirst === count.twofold
          ? 'month-first'
          : undefined;
    if (byName)
      note(
        `dates were read ${byName}, which fits the month in its name; you can choose the time format${onCommandLine('--time-format')}`,
      );
    if (byName) return byName;
  }
  throw new InputError(
    `Day and month cannot be told apart: ${example}. Choose the time format day-first or month-first.${onCommandLine('--time-format day-first or --time-format month-first')}`,
  );
}

/** A time, and then Z, UTC or GMT, an offset such as +02 or -05:30, or both. */
const WITH_OFFSET = '^(.*?[:.\\d]{5}(?: [AP]M)?) ?(?:Z|UTC|GMT|(?:UTC|GMT)? ?([+-])(\\d\\d?):?(\\d\\d)?)$';

const asNumber = (cell: string): string => `try_cast(replace(${cell}, ',', '.') AS DOUBLE)`;

/** Null beyond the range of a timestamp. */
const fromMilliseconds = (count: string): string =>
  `CASE WHEN abs(${count}) < 9e15 THEN make_timestamp((${count})::BIGINT * 1000) END`;

/** SQL for the UTC timestamp in a text cell; null if it is unreadable. */
export function timeSql(cell: string, format: string, timezone = 'UTC'): string {
  const fromLocal = (local: string): string =>
    timezone === 'UTC' ? local : `make_timestamp(epoch_us(timezone(${literal(timezone)}, ${local})))`;
  if (format === 'iso') {
    const withZone = `regexp_replace(trim(${cell}), '\\s+([+-][\\d:]+)( [A-Z]+)?$', '\\1')`;
    // Casting through a time zone is ten times slower, and nearly all times have none.
    return `CASE
      WHEN ${cell} LIKE '____-__-_____:__:__' THEN ${fromLocal(`try_cast(${cell} AS TIMESTAMP)`)}
      WHEN ends_with(${cell}, 'Z') THEN try_cast(${cell} AS TIMESTAMP)
      WHEN regexp_matches(${cell}, ':[\\d.]+\\s*[+-]\\d|[A-Za-z]\\s*$')
        THEN make_timestamp(epoch_us(${orNull(withZone, (text) => `${text}::TIMESTAMPTZ`)}))
      WHEN contains(${cell}, ':') THEN ${fromLocal(`try_cast(replace(${cell}, ',', '.') AS TIMESTAMP)`)} END`;
  }
  if (format === 'epoch') {
    // Within the plausible years, size alone tells seconds from milli-, micro- and nanoseconds.
    const value = asNumber(cell);
    const factor = `CASE WHEN ${value} < 1e11 THEN 1e3 WHEN ${value} < 1e14 THEN 1 WHEN ${value} < 1e17 THEN 1e-3 ELSE 1e-6 END`;
    return fromMilliseconds(`round(${value} * ${factor})`);
  }
  if (format === 'spreadsheet') {
    return fromLocal(fromMilliseconds(`round((${asNumber(cell)} - 25569) * 86400) * 1000`));
  }
  const patterns: string[] = PATTERNS[format as keyof typeof PATTERNS] ?? [format];
  const read = (text: string): string => `try_strptime(${text}, [${patterns.map(literal)}])`;
  if (/%z/i.test(format)) return `make_timestamp(epoch_us(${read(`trim(${cell})`)}))`;
  const part = (group: number): string => `regexp_extract(trim(${cell}), '${WITH_OFFSET}', ${group})`;
  const minutes = `coalesce(try_cast(${part(2)} || '1' AS INTEGER) * (try_cast(${part(3)} AS INTEGER) * 60 + coalesce(try_cast(${part(4)} AS INTEGER), 0)), 0)`;
  return `coalesce(${fromLocal(read(`trim(${cell})`))}, ${read(part(1))} - to_minutes(${minutes}))`;
}

const LEAP_YEAR = '2000';

const hasNoYearSql = (eta: string): string => `${eta} LIKE '__-_____:__%'`;

const etaInYearSql = (cell: string, year: string): string =>
  `try_strptime(${year} || '-' || rtrim(${cell}, 'Z'), ['%Y-%m-%d %H:%M', '%Y-%m-%dT%H:%M'])`;

/** An ETA without a year, put into one that has every date. Null for any other text. */
export const yearlessEtaSql = (cell: string): string =>
  `CASE WHEN ${hasNoYearSql(cell)} THEN ${etaInYearSql(cell, LEAP_YEAR)} END`;

/** An ETA as AIS sends it, `02-20 06:00` in UTC. It is of the year that puts it nearest to `time`. */
export function etaWithoutYearSql(cell: string, time: string): string {
  const inYear = (step: number): string => etaInYearSql(cell, `(year(${time}) + ${step})`);
  const choices = [-1, 0, 1].map((step) => `(abs(epoch(${inYear(step)} - ${time})), ${inYear(step)})`);
  return `CASE WHEN ${hasNoYearSql(cell)} THEN least(${choices})[2] END`;
}

export const isPlausible = (time: string): string =>
  `${time} >= TIMESTAMP '${FIRST_YEAR}-01-01' AND ${time} < TIMESTAMP '${LAST_YEAR + 1}-01-01'`;

export function checkTimeFormat(format: string): string {
  if (TIME_FORMATS.includes(format) || (/%[Yy]/.test(format) && /^([^%]|%-?[aAbBcdfgHIjmMnpSxXyYzZ%])+$/.test(format)))
    return format;
  throw new InputError(
    `"${format}" is no time format. Use ${TIME_FORMATS.join(', ')}, or a pattern like "%d/%m/%Y %H:%M".`,
  );
}

export function checkTimezone(name: string): string {
  try {
    // Intl would take "+02:00" on newer Node versions, which DuckDB does not.
    if (/^[A-Za-z]/.test(name)) return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    // Reported below.
  }
  throw new InputError(`"${name}" is no time zone. Use an IANA name, like Europe/Copenhagen or Etc/GMT-2.`);
}
