/** A large file of plain delimited text is split into shares, each a range of its lines. */

import { open, stat } from 'node:fs/promises';
import { HEAD_BYTES, headOf, packingOf, plainFile } from '../../sources/containers/members.js';
import { CHUNK_BYTES, MAX_LINE_BYTES } from '../../sources/limits.js';
import { countLineFeeds, LF } from '../../sources/line-ends.js';
import type { ReadOptions } from '../../sources/options.js';
import { delimited, headerLineIn } from '../../sources/readers/delimited.js';
import { chooseReader } from '../../sources/readers/index.js';
import { countShares } from '../engine/shares.js';

export interface Range {
  start: number;
  end: number;
  linesBefore: number;
  /** Put before every range but the first. */
  header: string;
}

/** About a line of NOAA's. */
const BYTES_A_ROW = 128;

/** How many ranges to split a file into. A compressed file cannot be read from the middle, so it has one. */
export async function countRanges(path: string, options: ReadOptions, shareRows?: number): Promise<number> {
  const count = countShares((await stat(path)).size / BYTES_A_ROW, shareRows);
  // A filter by class needs all of a vessel's rows.
  if (count === 1 || options.selection?.vesselClasses) return 1;
  // Each range gets the header as UTF-8, which would not go with rows in another encoding.
  if (options.encoding) return 1;
  const file = plainFile(path, '');
  const isText =
    !packingOf(await headOf(file.bytes(), HEAD_BYTES)) &&
    (await chooseReader(file, options).catch(() => undefined)) === delimited;
  return isText ? count : 1;
}

/** A job. It gives no ranges for a file whose header is not to be found among its bytes, as in UTF-16. */
export async function splitLines({
  path,
  options,
  count,
}: {
  path: string;
  options: ReadOptions;
  count: number;
}): Promise<Range[]> {
  const head = await headOf(plainFile(path, '').bytes(), 4 * MAX_LINE_BYTES);
  const header = headerLineIn(head.toString().split(/\r?\n/), options);
  if (header === undefined || head.includes(0)) return [];
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const chunk = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, Math.ceil(size / count / 4)));
    const ranges: Range[] = [{ start: 0, end: size, linesBefore: 0, header }];
    for (let position = 0, lines = 0; ranges.length < count && position < size; position += chunk.length) {
      const bytes = chunk.subarray(0, (await file.read(chunk, 0, chunk.length, position)).bytesRead);
      lines += countLineFeeds(bytes);
      const start = position + bytes.lastIndexOf(LF) + 1;
      const hasLineEnd = start > position;
      const isRangeFull = start >= (ranges.length * size) / count;
      if (!hasLineEnd || !isRangeFull || start === size) continue;
      ranges[ranges.length - 1].end = start;
      ranges.push({ start, end: size, linesBefore: lines, header });
    }
    return ranges;
  } finally {
    await file.close();
  }
}
