/** A vessel's next position differs from its last by a few bits, if both are whole numbers of their last decimal. */

import type { ByteWriter } from 'hyparquet-writer';
import { UNREADABLE } from '../../../ais/report-columns.js';
import { type Chunk, type ColumnEncoder, timestampIn } from './column.js';
import { appendLevels, appendRun, packDeltas, packPresence } from './encodings.js';

/** Nine digits fit 32 bits, and so does the difference of two such. */
const DIGITS = 9;
const MAX_SPREAD = 2 ** 31;

/** The fewest decimals that give every value back exactly; undefined if nine digits will not do. */
function decimalsOf(values: Float64Array): number | undefined {
  let decimals = 0;
  let greatest = 0;
  for (let row = 0, scale = 1; row < values.length; row++) {
    const value = values[row];
    for (; !isWhole(value, scale); scale *= 10) if (++decimals > DIGITS) return undefined;
    if (Math.abs(value) > greatest) greatest = Math.abs(value);
  }
  return greatest < 10 ** (DIGITS - decimals) ? decimals : undefined;
}

const isWhole = (value: number, scale: number): boolean =>
  Math.floor(value * scale + 0.5) / scale === value || Number.isNaN(value);

function isInMilliseconds(times: Float64Array): boolean {
  for (let row = 0; row < times.length; row++) if (!isWhole(times[row], 1e3)) return false;
  return true;
}

/** NaN is a missing value. Times are seconds since 1970, and dates days. */
export function numberEncoder(values: Float64Array, type: string): ColumnEncoder {
  const wholes = (element: ColumnEncoder['element'], scale: number): ColumnEncoder => ({
    element,
    encode: (page, start, end) => encodeWholes(page, values.subarray(start, end), scale, element.type === 'INT64'),
  });
  if (type === 'BIGINT' || type === 'UINTEGER') return wholes({ type: 'INT64' }, 1);
  if (type === 'TIMESTAMP')
    return isInMilliseconds(values) ? wholes(timestampIn('MILLIS'), 1e3) : wholes(timestampIn('MICROS'), 1e6);
  if (type === 'DATE') return wholes({ type: 'INT32', converted_type: 'DATE' }, 1);
  if (!/DOUBLE|DECIMAL/.test(type)) return wholes({ type: 'INT32' }, 1);
  const scale = decimalsOf(values);
  return scale === undefined
    ? { element: { type: 'DOUBLE' }, encode: (page, start, end) => encodeDoubles(page, values.subarray(start, end)) }
    : wholes({ type: 'INT32', converted_type: 'DECIMAL', precision: DIGITS, scale }, 10 ** scale);
}

function appendPresence(page: ByteWriter, values: Float64Array, present: number): void {
  appendLevels(page, () =>
    present % values.length === 0 ? appendRun(page, values.length, Math.sign(present)) : packPresence(page, values),
  );
}

let offsets = new Int32Array(0);

function encodeWholes(page: ByteWriter, values: Float64Array, scale: number, isLong: boolean): Chunk {
  if (offsets.length < values.length) offsets = new Int32Array(values.length);
  const into = offsets;
  const origin = isLong ? Math.round((values.find((value) => !Number.isNaN(value)) ?? 0) * scale) : 0;
  let present = 0;
  let least = Number.POSITIVE_INFINITY;
  let most = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < values.length; row++) {
    const whole = Math.floor(values[row] * scale + 0.5);
    if (Number.isNaN(whole)) continue;
    into[present++] = whole - origin;
    if (whole < least) least = whole;
    if (whole > most) most = whole;
  }
  appendPresence(page, values, present);
  const isNarrow = most - least < MAX_SPREAD;
  if (isNarrow) packDeltas(page, into.subarray(0, present), origin);
  else for (const value of values) if (!Number.isNaN(value)) page.appendInt64(BigInt(Math.round(value * scale)));
  const bound = (whole: number): bigint | number => (isLong ? BigInt(whole) : whole / scale);
  return {
    encoding: isNarrow ? 'DELTA_BINARY_PACKED' : 'PLAIN',
    statistics: {
      null_count: BigInt(values.length - present),
      ...(present > 0 && { min_value: bound(least), max_value: bound(most) }),
    },
  };
}

function encodeDoubles(page: ByteWriter, values: Float64Array): Chunk {
  const kept = new Float64Array(values.length);
  let present = 0;
  for (let row = 0; row < values.length; row++)
    if (!Number.isNaN(values[row])) kept[present++] = values[row] === UNREADABLE ? Number.NaN : values[row];
  appendPresence(page, values, present);
  page.appendBytes(new Uint8Array(kept.buffer, 0, present * kept.BYTES_PER_ELEMENT));
  return { encoding: 'PLAIN', statistics: { null_count: BigInt(values.length - present) } };
}
