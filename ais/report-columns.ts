/**
 * Reports in bulk. What changes from one report to the next is a few columns of numbers. The rest, such as the MMSI,
 * name and status, is a static row that a vessel repeats, and is held once.
 */

import { FIELD_NAMES } from './report.js';

export const MOTION = ['lat', 'lon', 'sog', 'cog', 'heading'] as const;
export const MEASURES = ['time', ...MOTION] as const;
export type Measure = (typeof MEASURES)[number];

/** The fields of a report that belong to its static row. */
export const STATIC_FIELDS = [...FIELD_NAMES.filter((name) => !MOTION.includes(name as 'lat')), 'eta'];

/** NaN is a missing number, so one that could not be read needs another mark. It is outside every field's limits. */
export const UNREADABLE = -1.2345e308;

export type Label = string | number | null;
export type StaticRow = Record<string, Label>;

export interface ReportColumns<Name extends string = Measure, Static = StaticRow> {
  /** Times are seconds since 1970. */
  numbers: Record<Name, Float64Array>;
  /** For each report, the index of its static row. */
  staticIndex: Int32Array;
  staticRows: Static[];
}

/** Its values are whatever its memory held. Clearing that would cost as much as filling it does. */
export const unfilled = (length: number): Float64Array =>
  new Float64Array(Buffer.allocUnsafeSlow(length * Float64Array.BYTES_PER_ELEMENT).buffer);

export function gather<Column extends Float64Array | Int32Array>(column: Column, rows: Int32Array): Column {
  if (column instanceof Int32Array) {
    const picked = new Int32Array(rows.length);
    for (let at = 0; at < rows.length; at++) picked[at] = column[rows[at]];
    return picked as Column;
  }
  const picked = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) picked[at] = column[rows[at]];
  return picked as Column;
}

export function pickRows<Name extends string, Static>(
  { numbers, staticIndex, staticRows }: ReportColumns<Name, Static>,
  rows: Int32Array,
): ReportColumns<Name, Static> {
  const picked = Object.entries<Float64Array>(numbers).map(([name, column]) => [name, gather(column, rows)]);
  return { numbers: Object.fromEntries(picked), staticIndex: gather(staticIndex, rows), staticRows };
}

/**
 * A counting sort: the rows of each bucket, in the order that they had, and where each bucket starts among them.
 * `buckets` has one for each row; a row with a negative one is left out.
 */
export function sortIntoBuckets(buckets: Int32Array, count: number): { rows: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(count + 1);
  for (let row = 0; row < buckets.length; row++) if (buckets[row] >= 0) starts[buckets[row] + 1]++;
  for (let bucket = 0; bucket < count; bucket++) starts[bucket + 1] += starts[bucket];
  const rows = new Int32Array(starts[count]);
  const next = starts.slice();
  for (let row = 0; row < buckets.length; row++) if (buckets[row] >= 0) rows[next[buckets[row]]++] = row;
  return { rows, starts };
}

/** The distinct keys in ascending order, and each item's place among them. */
export function rankBy<Item, Key extends string | number>(
  items: Item[],
  keyOf: (item: Item) => Key,
): { keys: Key[]; ranks: Int32Array } {
  const keys = [...new Set(items.map(keyOf))].sort((a, b) => (a < b ? -1 : 1));
  const places = new Map(keys.map((key, place) => [key, place]));
  return { keys, ranks: Int32Array.from(items, (item) => places.get(keyOf(item)) as number) };
}

const DIGIT_BITS = 11;

/** The rows in ascending order of their keys, which are whole numbers from 0 below 2⁵³. Equal ones keep their order. */
export function orderOf(keys: Float64Array): Int32Array {
  const low = new Int32Array(keys.length);
  const high = new Int32Array(keys.length);
  let rows = new Int32Array(keys.length);
  let spare = new Int32Array(keys.length);
  let isSorted = true;
  for (let row = 0; row < keys.length; row++) {
    high[row] = keys[row] / 2 ** 22;
    low[row] = keys[row] - high[row] * 2 ** 22;
    rows[row] = row;
    isSorted &&= row === 0 || keys[row] >= keys[row - 1];
  }
  if (isSorted) return rows;
  // biome-ignore format: from the lowest digit
  for (const [part, shift] of [[low, 0], [low, DIGIT_BITS], [high, 0], [high, DIGIT_BITS], [high, 2 * DIGIT_BITS]] as const)
    if (sortByDigit(rows, part, shift, spare)) [rows, spare] = [spare, rows];
  return rows;
}

/** False if all have the same digit. */
function sortByDigit(rows: Int32Array, keys: Int32Array, shift: number, into: Int32Array): boolean {
  const mask = (1 << DIGIT_BITS) - 1;
  const next = new Int32Array(mask + 2);
  for (let row = 0; row < keys.length; row++) next[((keys[row] >> shift) & mask) + 1]++;
  if (next.includes(keys.length)) return false;
  for (let digit = 0; digit < mask; digit++) next[digit + 1] += next[digit];
  for (let at = 0; at < rows.length; at++) into[next[(keys[rows[at]] >> shift) & mask]++] = rows[at];
  return true;
}

/** The same values at the start of a column that has room for more. */
export function widened<Column extends Float64Array | Int32Array>(column: Column, length: number): Column {
  const wider = (column instanceof Int32Array ? new Int32Array(length) : unfilled(length)) as Column;
  wider.set(column);
  return wider;
}
