/** What stays the same for many rows, such as a vessel's name, is stored once, with the lengths of its runs. */

import { ByteWriter } from 'hyparquet-writer';
import type { StaticValue } from '../../../ais/report-columns.js';
import { type Chunk, type ColumnEncoder, timestampIn } from './column.js';
import { appendLevels, appendRun } from './encodings.js';

/** A row's value is `valueAt(index[row])`. Times are microseconds since 1970. */
export interface DictionaryColumn {
  index: Int32Array;
  valueAt(index: number): StaticValue | undefined;
}

type Value = NonNullable<StaticValue>;

interface ValueType {
  element: ColumnEncoder['element'];
  append(out: ByteWriter, value: Value): void;
  /** For the bounds by which a query skips row groups. */
  ordered?(value: Value): string | bigint | undefined;
}

const LONG: Omit<ValueType, 'element'> = { append: (out, value) => out.appendInt64(BigInt(value)), ordered: BigInt };
const SHORT: ValueType = { element: { type: 'INT32' }, append: (out, value) => out.appendInt32(Number(value)) };

const TYPES: Record<string, ValueType> = {
  VARCHAR: {
    element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
    append(out, value) {
      const text = String(value);
      out.ensure(4 + 3 * text.length);
      const { view, index } = out;
      // Most texts are short and ASCII, for which this loop is quicker than an encoder.
      let bytes = 0;
      while (text.charCodeAt(bytes) < 0x80) {
        view.setUint8(index + 4 + bytes, text.charCodeAt(bytes));
        bytes++;
      }
      if (bytes < text.length) bytes = Buffer.from(out.buffer).write(text, index + 4);
      out.appendUint32(bytes);
      out.index += bytes;
      out.offset += bytes;
    },
    // From the surrogates on, JavaScript and Parquet order text differently.
    ordered: (value) => (/[\ud800-\uffff]/.test(String(value)) ? undefined : String(value)),
  },
  DOUBLE: { element: { type: 'DOUBLE' }, append: (out, value) => out.appendFloat64(Number(value)) },
  BIGINT: { element: { type: 'INT64' }, ...LONG },
  TIMESTAMP: { element: timestampIn('MICROS'), ...LONG },
};

/** The columns of a static row share their index, and so their runs. */
const runsByIndex = new WeakMap<Int32Array, number[]>();

function runEnds(index: Int32Array): number[] {
  const ends = runsByIndex.get(index) ?? [];
  if (ends.length > 0) return ends;
  for (let row = 1; row < index.length; row++) if (index[row] !== index[row - 1]) ends.push(row);
  ends.push(index.length);
  runsByIndex.set(index, ends);
  return ends;
}

export function dictionaryEncoder(column: DictionaryColumn, typeName: string): ColumnEncoder {
  const type = TYPES[typeName] ?? SHORT;
  return { element: type.element, encode: (page) => encodeRuns(page, column, type) };
}

const NULL_CODE = -1;

interface CodedRuns {
  /** By value, in the order of the dictionary. */
  codes: Map<Value, number>;
  runCodes: number[];
  lengths: number[];
  nulls: number;
}

/** Neighbouring static rows with the same value in this column make one run. */
function runsOf({ valueAt, index }: DictionaryColumn): CodedRuns {
  const codes = new Map<Value, number>();
  const runCodes: number[] = [];
  const lengths: number[] = [];
  let nulls = 0;
  let start = 0;
  let previous: StaticValue | undefined;
  for (const end of runEnds(index)) {
    const value = valueAt(index[start]) ?? null;
    if (value === null) nulls += end - start;
    if (value === previous) {
      lengths[lengths.length - 1] += end - start;
    } else {
      runCodes.push(value === null ? NULL_CODE : codeOf(codes, value));
      lengths.push(end - start);
    }
    previous = value;
    start = end;
  }
  return { codes, runCodes, lengths, nulls };
}

function codeOf(codes: Map<Value, number>, value: Value): number {
  const code = codes.get(value) ?? codes.size;
  if (code === codes.size) codes.set(value, code);
  return code;
}

/** Which rows have a value, as runs. */
function appendPresence(page: ByteWriter, { runCodes, lengths }: CodedRuns): void {
  let rows = 0;
  for (let run = 0; run < lengths.length; run++) {
    rows += lengths[run];
    const hasValue = runCodes[run] !== NULL_CODE;
    const isNextAlike = run + 1 < lengths.length && hasValue === (runCodes[run + 1] !== NULL_CODE);
    if (isNextAlike) continue;
    appendRun(page, rows, Number(hasValue));
    rows = 0;
  }
}

function encodeRuns(page: ByteWriter, column: DictionaryColumn, type: ValueType): Chunk {
  const runs = runsOf(column);
  const { codes, runCodes, lengths, nulls } = runs;
  appendLevels(page, () => appendPresence(page, runs));
  const statistics = { null_count: BigInt(nulls), ...boundsOf([...codes.keys()], type) };
  if (codes.size === 0) return { encoding: 'PLAIN', statistics };

  const codeBits = 32 - Math.clz32(codes.size);
  const codeBytes = (codeBits + 7) >> 3;
  page.appendUint8(codeBits);
  for (let run = 0; run < lengths.length; run++)
    if (runCodes[run] !== NULL_CODE) appendRun(page, lengths[run], runCodes[run], codeBytes);
  const dictionary = new ByteWriter();
  for (const value of codes.keys()) type.append(dictionary, value);
  return { encoding: 'RLE_DICTIONARY', statistics, dictionary: { size: codes.size, bytes: dictionary.getBytes() } };
}

function boundsOf(values: Value[], { ordered }: ValueType): Chunk['statistics'] {
  const keys = ordered ? values.map((value) => ordered(value)) : [];
  if (keys.length === 0 || keys.includes(undefined)) return {};
  const sorted = (keys as (string | bigint)[]).sort((a, b) => (a < b ? -1 : 1));
  return { min_value: sorted[0], max_value: sorted.at(-1) };
}
