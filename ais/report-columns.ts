/**
 * Reports in bulk. What changes from one report to the next is a few columns of numbers. The rest, such as the MMSI,
 * name and status, is a static row that a vessel repeats, and is held once.
 */

import { gather } from '../util/typed-arrays.js';
import { FIELD_NAMES } from './report.js';

export const MOTION = ['lat', 'lon', 'sog', 'cog', 'heading'] as const;
export const MEASURES = ['time', ...MOTION] as const;
export type Measure = (typeof MEASURES)[number];

/** The fields of a report that belong to its static row. */
export const STATIC_FIELDS = [...FIELD_NAMES.filter((name) => !MOTION.includes(name as 'lat')), 'eta'];

/** NaN is a missing number, so one that could not be read needs another mark. It is outside every field's limits. */
export const UNREADABLE = -1.2345e308;

/** One field of a static row. */
export type StaticValue = string | number | null;
export type StaticRow = Record<string, StaticValue>;

export interface ReportColumns<Name extends string = Measure, Static = StaticRow> {
  /** Times are seconds since 1970. */
  numbers: Record<Name, Float64Array>;
  /** For each report, the index of its static row. */
  staticIndex: Int32Array;
  staticRows: Static[];
}

export function pickRows<Name extends string, Static>(
  { numbers, staticIndex, staticRows }: ReportColumns<Name, Static>,
  rows: Int32Array,
): ReportColumns<Name, Static> {
  const picked = Object.entries<Float64Array>(numbers).map(([name, column]) => [name, gather(column, rows)]);
  return { numbers: Object.fromEntries(picked), staticIndex: gather(staticIndex, rows), staticRows };
}
