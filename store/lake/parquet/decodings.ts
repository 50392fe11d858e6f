/** Reads what encodings.ts writes. */

import { readVarInt } from 'hyparquet/src/thrift.js';
import type { DataReader } from 'hyparquet/src/types.js';

/** A page must be followed by this many bytes, since its bits are read a word at a time. */
export const SLACK_BYTES = 8;

/** At least the next 25. */
const bitsAt = (view: DataView, start: number, bit: number): number =>
  view.getInt32(start + (bit >> 3), true) >> (bit & 7);

/** The RLE hybrid. Bits that were packed come as runs of one. */
export function forEachRun(
  page: DataReader,
  width: number,
  count: number,
  visit: (value: number, length: number) => void,
): void {
  const mask = ~(-1 << width);
  for (let seen = 0; seen < count; ) {
    const header = readVarInt(page);
    // The header counts a run's values, or else the groups of eight values that are packed.
    const isPacked = (header & 1) === 1;
    const size = header >>> 1;
    const length = Math.min(count - seen, isPacked ? 8 * size : size);
    if (length === 0) throw new RangeError('A page has an empty run.');
    if (isPacked) {
      for (let at = 0; at < length; at++) visit(bitsAt(page.view, page.offset, at * width) & mask, 1);
      page.offset += size * width;
    } else {
      visit(page.view.getInt32(page.offset, true) & mask, length);
      page.offset += (width + 7) >> 3;
    }
    seen += length;
  }
}

/** From a page's definition levels: the lengths of its runs of rows with a value and without, in turns. */
export function readPresence(page: DataReader, rows: number): { runs: number[]; present: number } {
  const end = page.offset + 4 + page.view.getUint32(page.offset, true);
  const runs = [0];
  let present = 0;
  page.offset += 4;
  forEachRun(page, 1, rows, (hasValue, length) => {
    if (hasValue === runs.length % 2) runs[runs.length - 1] += length;
    else runs.push(length);
    present += hasValue * length;
  });
  page.offset = end;
  return { runs, present };
}

/** Moves the values at the start of `column` to their rows, with NaN between. */
export function spreadOut(column: Float64Array, { runs, present }: ReturnType<typeof readPresence>): void {
  // From the end, so that no value is overwritten before it has moved.
  let from = present;
  let to = column.length;
  for (let run = runs.length - 1; from < to; run--) {
    const isNulls = run % 2 === 1;
    if (isNulls) for (let left = runs[run]; left > 0; left--) column[--to] = Number.NaN;
    else for (let left = runs[run]; left > 0; left--) column[--to] = column[--from];
  }
}
