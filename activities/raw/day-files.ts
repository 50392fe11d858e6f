import { DAY, type Day, dayOf } from '../../ais/calendar.js';
import { MEASURES, pickRows, type ReportColumns, STATIC_FIELDS } from '../../ais/report-columns.js';
import { readRows } from '../../store/lake/compact-rows.js';
import type { Duck } from '../../store/lake/duck.js';
import { loadReports, writeReports } from '../../store/lake/reports.js';
import type { Counts } from '../../util/statistics.js';
import { gather, rankBy, sortIntoBuckets } from '../../util/typed-arrays.js';

export interface RawPart {
  day: Day;
  path: string;
  rows: number;
  firstLine: number;
  /** Of a feed's part, its rows in each step of the day. */
  byTime?: number[];
  leftOut?: Counts;
}

const NUMBERS = ['line', ...MEASURES] as const;
export const RAW_STATIC_COLUMNS = [
  'mmsi',
  'opaque_id',
  ...STATIC_FIELDS,
  'source_file',
  'unended_field',
  'doubt_seconds',
];

export type RawReports = ReportColumns<(typeof NUMBERS)[number]>;

/** `rows` has the raw table's columns. A file's rows all came at the same moment, and a feed's each at its own. */
export function loadRaw(duck: Duck, rows: string, origin: 'file' | 'feed'): Promise<RawReports> {
  const staticIndex = origin === 'file' ? [...RAW_STATIC_COLUMNS, 'ingested_at'] : RAW_STATIC_COLUMNS;
  return loadReports(duck, 'raw', rows, origin === 'file' ? NUMBERS : [...NUMBERS, 'ingested_at'], staticIndex);
}

/** A source file's part, with its rows in the order in which they were written. */
export const readRawPart = ({ path }: RawPart): RawReports =>
  readRows([path], { numbers: NUMBERS, staticFields: [...RAW_STATIC_COLUMNS, 'ingested_at'] });

/** What sorting needs of each row, and a way to get the rest in its new order. */
export interface UnsortedReports extends Omit<RawReports, 'numbers'> {
  time: Float64Array;
  pick(rows: Int32Array): RawReports;
}

export const unsorted = (reports: RawReports): UnsortedReports => ({
  ...reports,
  time: reports.numbers.time,
  pick: (rows) => pickRows(reports, rows),
});

/** Writes a raw file for each day, with each vessel's rows together. A row without a time is left out. */
export function writeByDay(reports: UnsortedReports, pathPrefix: string, stepSeconds?: number): RawPart[] {
  const { keys, ranks } = rankBy(reports.staticRows, ({ mmsi }) => mmsi ?? '');
  const { days, firstDay, count } = daysOfRows(reports.time);
  const byDay = sortIntoBuckets(days, count);
  const vessels = gather(ranks, reports.staticIndex);
  const parts: RawPart[] = [];
  for (let at = 0; at < count; at++) {
    const ofDay = byDay.rows.subarray(byDay.starts[at], byDay.starts[at + 1]);
    if (ofDay.length === 0) continue;
    const isAll = ofDay.length === days.length;
    const byVessel = sortIntoBuckets(isAll ? vessels : gather(vessels, ofDay), keys.length).rows;
    const day = dayOf((firstDay + at) * DAY);
    const path = `${pathPrefix}-${day}.parquet`;
    writeReports('raw', isAll ? byVessel : gather(ofDay, byVessel), reports.pick, path);
    parts.push({
      day,
      path,
      rows: ofDay.length,
      firstLine: reports.pick(ofDay.subarray(0, 1)).numbers.line[0],
      byTime: stepSeconds ? countByTime(gather(reports.time, ofDay), stepSeconds) : undefined,
    });
  }
  return parts;
}

/** Each row's day, counted from the first; -1 without a time. */
function daysOfRows(times: Float64Array): { days: Int32Array; firstDay: number; count: number } {
  let earliest = Number.POSITIVE_INFINITY;
  let latest = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < times.length; row++) {
    if (times[row] < earliest) earliest = times[row];
    if (times[row] > latest) latest = times[row];
  }
  const days = new Int32Array(times.length);
  const firstDay = Math.floor(earliest / DAY);
  for (let row = 0; row < times.length; row++)
    days[row] = Number.isNaN(times[row]) ? -1 : Math.floor(times[row] / DAY) - firstDay;
  return { days, firstDay, count: Math.max(0, Math.floor(latest / DAY) - firstDay + 1) };
}

function countByTime(times: Float64Array, stepSeconds: number): number[] {
  const counts: number[] = new Array(DAY / stepSeconds).fill(0);
  for (const time of times) counts[Math.floor(time / stepSeconds) % counts.length]++;
  return counts;
}
