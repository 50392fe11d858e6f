/** Allocating, copying and sorting columns of numbers, without making an object of each row. */

/** Its values are whatever its memory held. Clearing that would cost as much as filling it does. */
export const unfilled = (length: number): Float64Array =>
  new Float64Array(Buffer.allocUnsafeSlow(length * Float64Array.BYTES_PER_ELEMENT).buffer);

/** A longer copy of a column, with the same values at its start. */
export function widened<Column extends Float64Array | Int32Array>(column: Column, length: number): Column {
  const wider = (column instanceof Int32Array ? new Int32Array(length) : unfilled(length)) as Column;
  wider.set(column);
  return wider;
}

/** The column's values at these row numbers. Each array type has its own loop, which the compiler can then specialise. */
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

/**
 * A stable counting sort. `buckets` gives each row's bucket, from 0 to `count` - 1, or a negative number to leave it out.
 * Returns the row numbers, bucket after bucket, and where each bucket starts among them.
 */
export function sortIntoBuckets(buckets: Int32Array, count: number): { rows: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(count + 1);
  for (let row = 0; row < buckets.length; row++) {
    if (buckets[row] >= 0) starts[buckets[row] + 1]++;
  }
  for (let bucket = 0; bucket < count; bucket++) starts[bucket + 1] += starts[bucket];

  const rows = new Int32Array(starts[count]);
  const nextFree = starts.slice();
  for (let row = 0; row < buckets.length; row++) {
    const bucket = buckets[row];
    if (bucket < 0) continue;
    rows[nextFree[bucket]] = row;
    nextFree[bucket]++;
  }
  return { rows, starts };
}

/** The distinct keys in ascending order, and for each item the index of its key among them. */
export function rankBy<Item, Key extends string | number>(
  items: Item[],
  keyOf: (item: Item) => Key,
): { keys: Key[]; ranks: Int32Array } {
  const keys = [...new Set(items.map(keyOf))].sort((a, b) => (a < b ? -1 : 1));
  const rankOfKey = new Map(keys.map((key, rank) => [key, rank]));
  return { keys, ranks: Int32Array.from(items, (item) => rankOfKey.get(keyOf(item)) as number) };
}

const DIGIT_BITS = 11;
/** Bit operators take 32 bits, so a key is split into a low part of two digits and a high part of three. */
const LOW_PART = 2 ** (2 * DIGIT_BITS);

/** A stable radix sort: the row numbers in ascending order of their keys, which are whole numbers from 0 to below 2⁵³. */
export function orderOf(keys: Float64Array): Int32Array {
  const low = new Int32Array(keys.length);
  const high = new Int32Array(keys.length);
  let rows = new Int32Array(keys.length);
  let spare = new Int32Array(keys.length);
  let isSorted = true;
  for (let row = 0; row < keys.length; row++) {
    high[row] = keys[row] / LOW_PART;
    low[row] = keys[row] - high[row] * LOW_PART;
    rows[row] = row;
    if (row > 0 && keys[row] < keys[row - 1]) isSorted = false;
  }
  if (isSorted) return rows;

  const digitsFromLowest = [
    { part: low, shift: 0 },
    { part: low, shift: DIGIT_BITS },
    { part: high, shift: 0 },
    { part: high, shift: DIGIT_BITS },
    { part: high, shift: 2 * DIGIT_BITS },
  ];
  for (const { part, shift } of digitsFromLowest) {
    const hasMoved = sortByDigit(rows, part, shift, spare);
    if (hasMoved) [rows, spare] = [spare, rows];
  }
  return rows;
}

/** Writes the rows to `into`, in order of one digit. Returns false, and writes nothing, if all have the same digit. */
function sortByDigit(rows: Int32Array, keys: Int32Array, shift: number, into: Int32Array): boolean {
  const mask = (1 << DIGIT_BITS) - 1;
  const nextFree = new Int32Array(mask + 2);
  for (let row = 0; row < keys.length; row++) {
    const digit = (keys[row] >> shift) & mask;
    nextFree[digit + 1]++;
  }
  if (nextFree.includes(keys.length)) return false;
  for (let digit = 0; digit < mask; digit++) nextFree[digit + 1] += nextFree[digit];
  for (let at = 0; at < rows.length; at++) {
    const digit = (keys[rows[at]] >> shift) & mask;
    into[nextFree[digit]] = rows[at];
    nextFree[digit]++;
  }
  return true;
}
