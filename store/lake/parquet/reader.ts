/** Reads the files that writer.ts wrote, and no others. Their runs of equal values stay runs, which DuckDB would spell out row by row. */

import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { type ColumnMetaData, type FileMetaData, parquetMetadata, type RowGroup, type SchemaElement } from 'hyparquet';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import type { DataReader } from 'hyparquet/src/types.js';
import { type StaticValue, UNREADABLE } from '../../../ais/report-columns.js';
import { forEachRun, readPresence, SLACK_BYTES, spreadOut } from './decodings.js';
import { unpackDeltas } from './packing.js';
import { WRITER_NAME } from './writer.js';

/** A run's rows end before its entry of `ends`. */
export interface Runs {
  values: StaticValue[];
  ends: number[];
}

function readBytes(path: string, where: (size: number) => [start: number, length: number]): Buffer<ArrayBuffer> {
  const file = openSync(path, 'r');
  try {
    const { size } = fstatSync(file);
    const [start, length] = where(size);
    if (start < 0 || start + length > size) throw new RangeError(`${path} is cut short.`);
    const bytes = Buffer.allocUnsafeSlow(length + SLACK_BYTES);
    readSync(file, bytes, 0, length, start);
    return bytes;
  } finally {
    closeSync(file);
  }
}

function footerOf(path: string): FileMetaData {
  const length = readBytes(path, (size) => [size - 8, 4]).readUInt32LE() + 8;
  const footer = readBytes(path, (size) => [size - length, length]);
  return parquetMetadata(footer.buffer.slice(0, length));
}

export const isCompactFile = (path: string): boolean => footerOf(path).created_by === WRITER_NAME;

export function rowGroupsOf(path: string): CompactGroup[] {
  const { created_by, schema, row_groups } = footerOf(path);
  if (created_by !== WRITER_NAME) throw new Error(`${path} is not a compact file.`);
  const columns = new Map(schema.slice(1).map((element, index) => [element.name, { element, index }]));
  return row_groups.map((group) => new CompactGroup(path, columns, group));
}

const TIME_SCALES = { MILLIS: 1e3, MICROS: 1e6, NANOS: 1e9 };
const scaleOf = ({ logical_type: logical, scale = 0 }: SchemaElement): number =>
  logical?.type === 'TIMESTAMP' ? TIME_SCALES[logical.unit] : 10 ** scale;

const readerOf = (bytes: Buffer): DataReader => ({ view: new DataView(bytes.buffer, bytes.byteOffset), offset: 0 });

/** A dictionary's codes follow one byte that gives their width in bits. */
function forEachCode(page: DataReader, count: number, visit: (code: number, length: number) => void): void {
  const width = page.view.getUint8(page.offset);
  page.offset++;
  forEachRun(page, width, count, visit);
}

/** One row group. A column that the file lacks is null throughout. */
export class CompactGroup {
  readonly rows: number;

  constructor(
    private readonly path: string,
    private readonly columns: Map<string, { element: SchemaElement; index: number }>,
    private readonly group: RowGroup,
  ) {
    this.rows = Number(group.num_rows);
  }

  /** Whether it may have a value from `least` to `most`. Times are seconds since 1970. */
  mayHave(name: string, least: number | string, most: number | string): boolean {
    const { min_value, max_value } = this.columnOf(name)?.meta.statistics ?? {};
    if (min_value === undefined || max_value === undefined) return true;
    if (typeof least === 'string') return String(max_value) >= least && String(min_value) <= String(most);
    // A Date has lost the microseconds.
    const isTime = min_value instanceof Date;
    const lowest = isTime ? (Number(min_value) - 1) / 1000 : Number(min_value);
    const highest = isTime ? (Number(max_value) + 1) / 1000 : Number(max_value);
    return highest >= least && lowest <= Number(most);
  }

  /** The least and the greatest of a column of whole numbers. */
  boundsOf(name: string): [number, number] {
    const { min_value, max_value } = this.columnOf(name)?.meta.statistics ?? {};
    return [Number(min_value), Number(max_value)];
  }

  hasNulls(name: string): boolean {
    return this.columnOf(name)?.meta.statistics?.null_count !== 0n;
  }

  /** Fills the start of `into` with its rows. NaN is a missing value, and times are seconds since 1970. */
  readNumbers(name: string, into: Float64Array): void {
    const column = this.columnOf(name);
    const all = into.subarray(0, this.rows);
    if (!column) {
      all.fill(Number.NaN);
      return;
    }
    const { element, meta } = column;
    const { page, bytes, dictionary } = this.pagesOf(column.meta);
    const presence = readPresence(page, this.rows);
    const scale = scaleOf(element);
    const values = all.subarray(0, presence.present);
    if (dictionary) {
      const numbers = dictionary.map((value) => Number(value) / scale);
      let row = 0;
      forEachCode(page, values.length, (code, length) => {
        for (const end = row + length; row < end; row++) values[row] = numbers[code];
      });
    } else if (meta.encodings[0] === 'DELTA_BINARY_PACKED') unpackDeltas(bytes.subarray(page.offset), values, scale);
    else readPlain(page, values, element.type === 'DOUBLE', scale);
    spreadOut(all, presence);
  }

  /** Of a column that was written with a dictionary, in the form that `asStaticValues` gives. */
  readRuns(name: string): Runs {
    const column = this.columnOf(name);
    if (!column) return { values: [null], ends: [this.rows] };
    const { page, dictionary = [] } = this.pagesOf(column.meta);
    const isText = column.element.type === 'DOUBLE' || column.element.logical_type?.type === 'TIMESTAMP';
    const values = dictionary.map((value) => (isText || typeof value === 'string' ? String(value) : Number(value)));
    // The page has codes only for the rows with a value. The runs of nulls go between those.
    const presence = readPresence(page, this.rows);
    let presenceRun = 0;
    let rowsUntilNulls = presence.runs[0];
    const runs: Runs = { values: [], ends: [] };
    let row = 0;
    const add = (value: StaticValue, length: number): void => {
      row += length;
      runs.values.push(value);
      runs.ends.push(row);
    };
    const addNullsIfDue = (): void => {
      if (rowsUntilNulls > 0 || presenceRun + 1 >= presence.runs.length) return;
      add(null, presence.runs[presenceRun + 1]);
      presenceRun += 2;
      rowsUntilNulls = presence.runs[presenceRun] ?? 0;
    };
    addNullsIfDue();
    if (presence.present === 0) return runs;
    forEachCode(page, presence.present, (code, length) => {
      if (length > rowsUntilNulls || code >= values.length) throw new RangeError(`${this.path} is damaged.`);
      add(values[code], length);
      rowsUntilNulls -= length;
      addNullsIfDue();
    });
    return runs;
  }

  private columnOf(name: string): { element: SchemaElement; meta: ColumnMetaData } | undefined {
    const { element, index = -1 } = this.columns.get(name) ?? {};
    const meta = this.group.columns[index]?.meta_data;
    return element && meta && { element, meta };
  }

  private pagesOf(meta: ColumnMetaData): {
    page: DataReader;
    bytes: Buffer;
    dictionary?: (string | number | bigint)[];
  } {
    const start = Number(meta.dictionary_page_offset ?? meta.data_page_offset);
    const chunk = readBytes(this.path, () => [start, Number(meta.total_compressed_size)]);
    const headers = readerOf(chunk);
    const next = (): { bytes: Buffer; dictionarySize?: number } => {
      const { field_2: length, field_3: stored, field_7: ofDictionary } = deserializeTCompactProtocol(headers);
      const bytes = chunk.subarray(headers.offset, headers.offset + stored);
      headers.offset += stored;
      const options = { chunkSize: Math.min(length, MAX_PAGE_BYTES) + 64, maxOutputLength: MAX_PAGE_BYTES };
      return {
        bytes: meta.codec === 'GZIP' ? gunzipSync(bytes, options) : bytes,
        dictionarySize: ofDictionary?.field_1,
      };
    };
    const first = next();
    const dictionary =
      first.dictionarySize === undefined ? undefined : readDictionary(first.bytes, first.dictionarySize, meta.type);
    const { bytes } = dictionary ? next() : first;
    return { page: readerOf(bytes), bytes, dictionary };
  }
}

const MAX_PAGE_BYTES = 1 << 28;

function readPlain({ view, offset }: DataReader, into: Float64Array, isDouble: boolean, scale: number): void {
  for (let row = 0, at = offset; row < into.length; row++, at += 8) {
    const value = isDouble ? view.getFloat64(at, true) : Number(view.getBigInt64(at, true)) / scale;
    into[row] = Number.isNaN(value) ? UNREADABLE : value;
  }
}

function readDictionary(bytes: Buffer, count: number, type: ColumnMetaData['type']): (string | number | bigint)[] {
  const values: (string | number | bigint)[] = [];
  // One string is quicker to cut than many are to make.
  const text = type === 'BYTE_ARRAY' ? bytes.toString('latin1') : '';
  for (let at = 0; values.length < count; ) {
    if (type === 'BYTE_ARRAY') {
      const start = at + 4;
      at = start + bytes.readUInt32LE(at);
      const value = text.slice(start, at);
      values.push(/[\x80-\xff]/.test(value) ? bytes.toString('utf8', start, at) : value);
    } else if (type === 'INT32') values.push(bytes.readInt32LE(4 * values.length));
    else
      values.push(type === 'DOUBLE' ? bytes.readDoubleLE(8 * values.length) : bytes.readBigInt64LE(8 * values.length));
  }
  return values;
}
