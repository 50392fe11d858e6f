/** Writes columns that are in memory as one compact Parquet file. `scan` gives them their declared types again. */

import { appendFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import type { ColumnChunk, RowGroup, SchemaElement } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { Chunk, ColumnEncoder } from './column.js';
import { type DictionaryColumn, dictionaryEncoder } from './dictionary.js';
import { numberEncoder, type Precision, precisionFor } from './numbers.js';

export type Column = Float64Array | DictionaryColumn;

/** DuckDB's own size. A query for one vessel reads one group. */
export const GROUP_ROWS = 122_880;
export const WRITER_NAME = 'wakeline';
/** "PAR1", with which a Parquet file starts and ends. */
const MAGIC = 0x31524150;
/** Packed differences seldom shrink further, and unpacking them would slow every read. */
const WORTHWHILE_SHARE = 0.7;
/** A column is tried at one row group in so many, and the others follow that. */
const GROUPS_A_TRIAL = 32;
const MIN_PACKED_BYTES = 4096;

/** Takes a row group at a time. The first settles each column's precision. */
export class ParquetWriter {
  private readonly out = new ByteWriter();
  private readonly page = new ByteWriter();
  private readonly groups: RowGroup[] = [];
  private readonly unpacked = new Set<string>();
  private schema?: SchemaElement[];
  private rows = 0;

  /** `precisions` are the least for each column, and are raised to what a group needs. */
  constructor(
    private readonly path: string,
    private readonly types: Record<string, string>,
    private readonly precisions: Record<string, Precision> = {},
    private readonly isInterim = false,
  ) {
    writeFileSync(path, '');
    this.out.appendUint32(MAGIC);
  }

  /** False, and nothing is written, if these rows need more precision than the file has. */
  append(columns: Record<string, Column>, rows: number): boolean {
    const { out, page, precisions } = this;
    const before = JSON.stringify(precisions);
    const encoders = Object.entries(this.types).map(([name, type]) => {
      const column = columns[name];
      if (!(column instanceof Float64Array)) return { name, ...dictionaryEncoder(column, type) };
      precisions[name] = precisionFor(column, type, precisions[name]);
      return { name, ...numberEncoder(column, type, precisions[name]) };
    });
    if (this.schema && JSON.stringify(precisions) !== before) return false;
    this.schema = encoders.map(({ name, element }) => ({ name, repetition_type: 'OPTIONAL', ...element }));
    if (rows === 0) return true;
    const { offset } = out;
    const chunks = encoders.map((encoder) => {
      page.index = 0;
      const chunk = encoder.encode(page);
      return writeChunk(out, encoder, chunk, page.getBytes(), this.packed(encoder.name, page.getBytes()), rows);
    });
    this.groups.push({ columns: chunks, num_rows: BigInt(rows), total_byte_size: BigInt(out.offset - offset) });
    this.flush();
    this.rows += rows;
    return true;
  }

  close(): void {
    const { out, schema = [] } = this;
    writeMetadata(out, {
      version: 2,
      created_by: WRITER_NAME,
      schema: [{ name: 'root', num_children: schema.length }, ...schema],
      num_rows: BigInt(this.rows),
      row_groups: this.groups,
      metadata_length: 0,
    });
    out.appendUint32(MAGIC);
    this.flush();
  }

  /** Undefined if that is not worthwhile. */
  private packed(column: string, data: Uint8Array): Uint8Array | undefined {
    if (this.groups.length % GROUPS_A_TRIAL === 0) this.unpacked.delete(column);
    if (this.isInterim || this.unpacked.has(column) || data.length < MIN_PACKED_BYTES) return undefined;
    const packed = gzip(data);
    if (packed.length < WORTHWHILE_SHARE * data.length) return packed;
    this.unpacked.add(column);
    return undefined;
  }

  /** The file is not held open, so a job that fails need not close it. */
  private flush(): void {
    appendFileSync(this.path, this.out.getBytes());
    this.out.index = 0;
  }
}

/** `groupAt` gives the columns of the rows from `start` up to `end`, so that all need not be in memory. */
export function writeParquet(
  path: string,
  types: Record<string, string>,
  rows: number,
  groupAt: (start: number, end: number) => Record<string, Column>,
): void {
  // Should a later group need more precision than the first, it begins again with that.
  const precisions: Record<string, Precision> = {};
  let writer = new ParquetWriter(path, types, precisions);
  let start = 0;
  do {
    const end = Math.min(rows, start + GROUP_ROWS);
    if (writer.append(groupAt(start, end), end - start)) {
      start = end;
    } else {
      writer = new ParquetWriter(path, types, precisions);
      start = 0;
    }
  } while (start < rows);
  writer.close();
}

const gzip = (bytes: Uint8Array): Uint8Array => gzipSync(bytes, { level: 2, chunkSize: bytes.length + 1024 });

function writeChunk(
  out: ByteWriter,
  { name, element }: ColumnEncoder & { name: string },
  { encoding, statistics, dictionary }: Chunk,
  data: Uint8Array,
  packed: Uint8Array | undefined,
  rows: number,
): ColumnChunk {
  const { offset } = out;
  let saved = 0;
  const append = (
    bytes: Uint8Array,
    stored: Uint8Array,
    header: Omit<Parameters<typeof writePageHeader>[1], `${string}_size`>,
  ): void => {
    writePageHeader(out, { ...header, uncompressed_page_size: bytes.length, compressed_page_size: stored.length });
    out.appendBytes(stored);
    saved += bytes.length - stored.length;
  };
  if (dictionary)
    append(dictionary.bytes, packed ? gzip(dictionary.bytes) : dictionary.bytes, {
      type: 'DICTIONARY_PAGE',
      dictionary_page_header: { num_values: dictionary.size, encoding: 'PLAIN' },
    });
  const dataOffset = out.offset;
  const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
  append(data, packed ?? data, { type: 'DATA_PAGE', data_page_header: { num_values: rows, encoding, ...levels } });
  return {
    file_offset: BigInt(offset),
    meta_data: {
      type: element.type ?? 'INT32',
      encodings: [encoding],
      path_in_schema: [name],
      codec: packed ? 'GZIP' : 'UNCOMPRESSED',
      num_values: BigInt(rows),
      total_compressed_size: BigInt(out.offset - offset),
      total_uncompressed_size: BigInt(out.offset - offset + saved),
      data_page_offset: BigInt(dataOffset),
      dictionary_page_offset: dictionary && BigInt(offset),
      statistics,
    },
  };
}
