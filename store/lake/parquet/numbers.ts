/** A vessel's next position differs from its last by a few bits, if both are whole numbers of their last decimal. */

import type { ByteWriter } from 'hyparquet-writer';
import { UNREADABLE } from '../../../ais/report-columns.js';
import { type Chunk, type ColumnEncoder, timestampIn } from './column.js';
import { appendLevels, packDeltas, packPresence } from './encodings.js';

/** Nine digits fit 32 bits, and so does the difference of two such. */
const DIGITS = 9;
const [MILLIS, MICROS] = [3, 6];
/** For values that nine digits will not hold. */
const AS_DOUBLES = DIGITS + 1;

/** The fewest decimals, from `least` on, that give every value back exactly. */
export function decimalsFor(values: Float64Array, type: string, least = 0): number {
  if (type === 'TIMESTAMP')
    return least <= MILLIS && decimalsOf(values, MILLIS, Number.POSITIVE_INFINITY) === MILLIS ? MILLIS : MICROS;
  return /DOUBLE|DECIMAL/.test(type) ? decimalsOf(values, least, 10 ** DIGITS) : 0;
}

function decimalsOf(values: Float64Array, least: number, limit: number): number {
  let decimals = least;
  let scale = 10 ** least;
  let greatest = 0;
  for (let row = 0; row < values.length && decimals < AS_DOUBLES; row++) {
    const value = values[row];
    for (; decimals < AS_DOUBLES && Math.abs(Math.floor(value * scale + 0.5) / scale - value) > 0; scale *= 10)
      decimals++;
    if (Math.abs(value) > greatest) greatest = Math.abs(value);
  }
  return greatest * scale < limit - 1 ? decimals : AS_DOUBLES;
}

/** NaN is a missing value. Times are seconds since 1970, and dates days. */
export function numberEncoder(values: Float64Array, type: string, decimals: number): ColumnEncoder {
  const wholes = (element: ColumnEncoder['element']): ColumnEncoder => ({
    element,
    encode: (page, start, end) => encodeWholes(page, values.subarray(start, end), 10 ** decimals, element),
  });
  if (type === 'BIGINT' || type === 'UINTEGER') return wholes({ type: 'INT64' });
  if (type === 'TIMESTAMP') return wholes(timestampIn(decimals === MILLIS ? 'MILLIS' : 'MICROS'));
  if (type === 'DATE') return wholes({ type: 'INT32', converted_type: 'DATE' });
  if (!/DOUBLE|DECIMAL/.test(type)) return wholes({ type: 'INT32' });
  return decimals === AS_DOUBLES
    ? { element: { type: 'DOUBLE' }, encode: (page, start, end) => encodeDoubles(page, values.subarray(start, end)) }
    : wholes({ type: 'INT32', converted_type: 'DECIMAL', precision: DIGITS, scale: decimals });
}

let scratch = new Float64Array(0);
/** The least and the greatest of the values that were kept last. */
const bounds = new Float64Array(2);

/** Writes which rows have a value, and returns those values, each times `scale` and rounded if there is one. */
function keepPresent(page: ByteWriter, values: Float64Array, scale: number): Float64Array {
  if (scratch.length < values.length) scratch = new Float64Array(values.length);
  const into = scratch;
  let [present, turns] = [0, 0];
  let wasMissing = Number.isNaN(values[0]);
  let least = Number.POSITIVE_INFINITY;
  let most = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < values.length; row++) {
    const value = scale > 0 ? Math.floor(values[row] * scale + 0.5) : values[row];
    const isMissing = Number.isNaN(value);
    if (isMissing !== wasMissing) turns++;
    wasMissing = isMissing;
    if (isMissing) continue;
    into[present++] = value;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  bounds[0] = least;
  bounds[1] = most;
  appendLevels(page, () => packPresence(page, values, turns));
  return into.subarray(0, present);
}

function encodeWholes(page: ByteWriter, values: Float64Array, scale: number, element: ColumnEncoder['element']): Chunk {
  const wholes = keepPresent(page, values, scale);
  // Most clocks give whole seconds, and Parquet has no unit as coarse.
  const isForGzip =
    element.logical_type?.type === 'TIMESTAMP' && wholes.subarray(0, 64).every((time) => time % scale === 0);
  packDeltas(page, wholes, isForGzip);
  const bound = (whole: number): bigint | number => (element.type === 'INT64' ? BigInt(whole) : whole / scale);
  return {
    encoding: 'DELTA_BINARY_PACKED',
    statistics: {
      null_count: BigInt(values.length - wholes.length),
      ...(wholes.length > 0 && { min_value: bound(bounds[0]), max_value: bound(bounds[1]) }),
    },
  };
}

function encodeDoubles(page: ByteWriter, values: Float64Array): Chunk {
  const kept = keepPresent(page, values, 0);
  if (bounds[0] <= UNREADABLE)
    for (let row = 0; row < kept.length; row++) if (kept[row] === UNREADABLE) kept[row] = Number.NaN;
  page.appendBytes(new Uint8Array(kept.buffer, 0, kept.byteLength));
  return { encoding: 'PLAIN', statistics: { null_count: BigInt(values.length - kept.length) } };
}
