/** A vessel's next position differs from its last by a few bits, if both are whole numbers of their last decimal. */

import type { ByteWriter } from 'hyparquet-writer';
import { UNREADABLE } from '../../../ais/report-columns.js';
import { type Chunk, type ColumnEncoder, timestampIn } from './column.js';
import { appendLevels, packPresence } from './encodings.js';
import { decimalsOf, packDeltas } from './packing.js';

/** Nine digits fit 32 bits, and so does the difference of two such. Fifteen fit a double. */
const SHORT_DIGITS = 9;
const LONG_DIGITS = 15;
const MILLIS = 3;
const MICROS = 6;
const MAX_DECIMALS = 9;

/** How a column's numbers are stored. With more than LONG_DIGITS digits, it is as doubles. */
export interface Precision {
  decimals: number;
  digits: number;
}

/** The least, from `least` on, that gives every value back exactly. */
export function precisionFor(
  values: Float64Array,
  type: string,
  least: Precision = { decimals: 0, digits: 0 },
): Precision {
  if (type === 'TIMESTAMP') {
    const isInMillis = least.decimals <= MILLIS && decimalsOf(values, MILLIS, MILLIS).decimals === MILLIS;
    return { decimals: isInMillis ? MILLIS : MICROS, digits: 0 };
  }
  if (!/DOUBLE|DECIMAL/.test(type) || least.digits > LONG_DIGITS) return least;
  const { decimals, greatest } = decimalsOf(values, least.decimals, MAX_DECIMALS);
  const fits = (digits: number): boolean =>
    digits >= least.digits && decimals <= MAX_DECIMALS && greatest < 10 ** (digits - decimals);
  return { decimals, digits: [SHORT_DIGITS, LONG_DIGITS].find(fits) ?? LONG_DIGITS + 1 };
}

/** NaN is a missing value. Times are seconds since 1970, and dates days. */
export function numberEncoder(values: Float64Array, type: string, { decimals, digits }: Precision): ColumnEncoder {
  const wholes = (element: ColumnEncoder['element']): ColumnEncoder => ({
    element,
    encode: (page) => encodeWholes(page, values, 10 ** decimals, element),
  });
  if (type === 'BIGINT' || type === 'UINTEGER') return wholes({ type: 'INT64' });
  if (type === 'TIMESTAMP') return wholes(timestampIn(decimals === MILLIS ? 'MILLIS' : 'MICROS'));
  if (type === 'DATE') return wholes({ type: 'INT32', converted_type: 'DATE' });
  if (!/DOUBLE|DECIMAL/.test(type)) return wholes({ type: 'INT32' });
  return digits > LONG_DIGITS
    ? { element: { type: 'DOUBLE' }, encode: (page) => encodeDoubles(page, values) }
    : wholes({
        type: digits > SHORT_DIGITS ? 'INT64' : 'INT32',
        converted_type: 'DECIMAL',
        precision: digits,
        scale: decimals,
      });
}

function encodeWholes(page: ByteWriter, values: Float64Array, scale: number, element: ColumnEncoder['element']): Chunk {
  // Most clocks give whole seconds, and Parquet has no unit as coarse.
  const isForGzip = element.logical_type?.type === 'TIMESTAMP' && values.subarray(0, 64).every(Number.isInteger);
  const { bytes, present, turns, least, most } = packDeltas(values, scale, isForGzip);
  appendLevels(page, () => packPresence(page, values, turns));
  page.appendBytes(bytes);
  const bound = (whole: number): bigint | number =>
    element.type === 'INT64' && !element.precision ? BigInt(whole) : whole / scale;
  return {
    encoding: 'DELTA_BINARY_PACKED',
    statistics: {
      null_count: BigInt(values.length - present),
      ...(present > 0 && { min_value: bound(least), max_value: bound(most) }),
    },
  };
}

let scratch = new Float64Array(0);

function encodeDoubles(page: ByteWriter, values: Float64Array): Chunk {
  if (scratch.length < values.length) scratch = new Float64Array(values.length);
  const kept = scratch;
  let present = 0;
  let turns = 0;
  for (let row = 0, wasMissing = Number.isNaN(values[0]); row < values.length; row++) {
    const isMissing = Number.isNaN(values[row]);
    if (isMissing !== wasMissing) turns++;
    wasMissing = isMissing;
    if (!isMissing) kept[present++] = values[row] === UNREADABLE ? Number.NaN : values[row];
  }
  appendLevels(page, () => packPresence(page, values, turns));
  page.appendBytes(new Uint8Array(kept.buffer, 0, present * kept.BYTES_PER_ELEMENT));
  return { encoding: 'PLAIN', statistics: { null_count: BigInt(values.length - present) } };
}
