/** What stays the same for many rows, such as a vessel's name, is stored once, with the lengths of its runs. */

import { ByteWriter } from 'hyparquet-writer';
import type { Label } from '../../../ais/report-columns.js';
import { type Chunk, type ColumnEncoder, timestampIn } from './column.js';
import { appendLevels, appendRun } from './encodings.js';

/** A row's value is `labelAt(index[row])`. Times are microseconds since 1970. */
export interface Labelled {
  index: Int32Array;
  labelAt(index: number): Label | undefined;
}

type Value = NonNullable<Label>;

interface LabelType {
  element: ColumnEncoder['element'];
  append(out: ByteWriter, label: Value): void;
  /** For the bounds by which a query skips row groups. */
  ordered?(label: Value): string | bigint | undefined;
}

const LONG: Omit<LabelType, 'element'> = { append: (out, label) => out.appendInt64(BigInt(label)), ordered: BigInt };
const SHORT: LabelType = { element: { type: 'INT32' }, append: (out, label) => out.appendInt32(Number(label)) };

const TYPES: Record<string, LabelType> = {
  VARCHAR: {
    element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
    append(out, label) {
      const text = String(label);
      out.ensure(4 + 3 * text.length);
      const { view, index } = out;
      let bytes = 0;
      for (; text.charCodeAt(bytes) < 0x80; bytes++) view.setUint8(index + 4 + bytes, text.charCodeAt(bytes));
      if (bytes < text.length) bytes = Buffer.from(out.buffer).write(text, index + 4);
      out.appendUint32(bytes);
      out.index += bytes;
      out.offset += bytes;
    },
    // From the surrogates on, JavaScript and Parquet order text differently.
    ordered: (label) => (/[\ud800-\uffff]/.test(String(label)) ? undefined : String(label)),
  },
  DOUBLE: { element: { type: 'DOUBLE' }, append: (out, label) => out.appendFloat64(Number(label)) },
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

export function labelEncoder(column: Labelled, typeName: string): ColumnEncoder {
  const type = TYPES[typeName] ?? SHORT;
  return { element: type.element, encode: (page) => encodeLabels(page, column, type) };
}

function encodeLabels(page: ByteWriter, { labelAt, index }: Labelled, type: LabelType): Chunk {
  const codes = new Map<Value, number>();
  const runCodes = [] as number[];
  const lengths = [] as number[];
  let row = 0;
  let nulls = 0;
  let previous: Label | undefined;
  for (const next of runEnds(index)) {
    const label = labelAt(index[row]) ?? null;
    if (label === null) nulls += next - row;
    if (label === previous) lengths[lengths.length - 1] += next - row;
    else {
      const code = label === null ? -1 : (codes.get(label) ?? codes.set(label, codes.size).size - 1);
      runCodes.push(code);
      lengths.push(next - row);
    }
    previous = label;
    row = next;
  }
  appendLevels(page, () => {
    for (let run = 0, rows = 0; run < lengths.length; run++) {
      rows += lengths[run];
      if (run + 1 < lengths.length && runCodes[run] < 0 === runCodes[run + 1] < 0) continue;
      appendRun(page, rows, Number(runCodes[run] >= 0));
      rows = 0;
    }
  });
  const statistics = { null_count: BigInt(nulls), ...boundsOf([...codes.keys()], type) };
  if (codes.size === 0) return { encoding: 'PLAIN', statistics };

  const width = 32 - Math.clz32(codes.size);
  page.appendUint8(width);
  for (let run = 0; run < lengths.length; run++)
    if (runCodes[run] >= 0) appendRun(page, lengths[run], runCodes[run], (width + 7) >> 3);
  const dictionary = new ByteWriter();
  for (const label of codes.keys()) type.append(dictionary, label);
  return { encoding: 'RLE_DICTIONARY', statistics, dictionary: { size: codes.size, bytes: dictionary.getBytes() } };
}

function boundsOf(labels: Value[], { ordered }: LabelType): Chunk['statistics'] {
  const values = ordered ? labels.map((label) => ordered(label)) : [];
  if (values.length === 0 || values.includes(undefined)) return {};
  const sorted = (values as (string | bigint)[]).sort((a, b) => (a < b ? -1 : 1));
  return { min_value: sorted[0], max_value: sorted.at(-1) };
}
