/** Writes columns that are in memory as one compact Parquet file. `scan` gives them their declared types again. */

import { closeSync, openSync, writeSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import type { ColumnChunk, RowGroup } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { ColumnEncoder } from './column.js';
import { type Labelled, labelEncoder } from './labels.js';
import { numberEncoder } from './numbers.js';

export type Column = Float64Array | Labelled;

/** DuckDB's own size. A query for one vessel reads one group. */
const GROUP_ROWS = 122_880;
export const WRITER_NAME = 'wakeline';
const MAGIC = 0x31524150;
/** Packed differences seldom shrink further, and unpacking them would slow every read. */
const WORTHWHILE_SHARE = 0.7;
const PROBE_BYTES = 16_384;

export function writeParquet(
  path: string,
  types: Record<string, string>,
  columns: Record<string, Column>,
  rows: number,
): void {
  const encoders = Object.entries(types).map(([name, type]) => {
    const column = columns[name];
    return {
      name,
      ...(column instanceof Float64Array ? numberEncoder(column.subarray(0, rows), type) : labelEncoder(column, type)),
    };
  });
  const [out, page, groups] = [new ByteWriter(), new ByteWriter(), [] as RowGroup[]];
  const file = openSync(path, 'w');
  const flush = (): void => {
    for (let done = 0; done < out.index; ) done += writeSync(file, out.getBytes(), done);
    out.index = 0;
  };
  try {
    out.appendUint32(MAGIC);
    for (let start = 0; start < rows; start += GROUP_ROWS) {
      const [end, offset] = [Math.min(rows, start + GROUP_ROWS), out.offset];
      const chunks = encoders.map((encoder) => writeChunk(out, page, encoder, start, end));
      groups.push({ columns: chunks, num_rows: BigInt(end - start), total_byte_size: BigInt(out.offset - offset) });
      flush();
    }
    const schema = encoders.map(({ name, element }) => ({ name, repetition_type: 'OPTIONAL' as const, ...element }));
    writeMetadata(out, {
      version: 2,
      created_by: WRITER_NAME,
      schema: [{ name: 'root', num_children: schema.length }, ...schema],
      num_rows: BigInt(rows),
      row_groups: groups,
      metadata_length: 0,
    });
    out.appendUint32(MAGIC);
    flush();
  } finally {
    closeSync(file);
  }
}

const gzip = (bytes: Uint8Array): Uint8Array => gzipSync(bytes, { level: 1, chunkSize: bytes.length + 1024 });

function writeChunk(
  out: ByteWriter,
  page: ByteWriter,
  { name, element, encode }: ColumnEncoder & { name: string },
  start: number,
  end: number,
): ColumnChunk {
  page.index = 0;
  const { encoding, statistics, dictionary } = encode(page, start, end);
  const [data, offset] = [page.getBytes(), out.offset];
  const isPacked =
    data.length > PROBE_BYTES && gzip(data.subarray(-PROBE_BYTES)).length < WORTHWHILE_SHARE * PROBE_BYTES;
  let saved = 0;
  const append = (bytes: Uint8Array, header: Omit<Parameters<typeof writePageHeader>[1], `${string}_size`>): void => {
    const stored = isPacked ? gzip(bytes) : bytes;
    writePageHeader(out, { ...header, uncompressed_page_size: bytes.length, compressed_page_size: stored.length });
    out.appendBytes(stored);
    saved += bytes.length - stored.length;
  };
  if (dictionary)
    append(dictionary.bytes, {
      type: 'DICTIONARY_PAGE',
      dictionary_page_header: { num_values: dictionary.size, encoding: 'PLAIN' },
    });
  const dataOffset = out.offset;
  const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
  append(data, { type: 'DATA_PAGE', data_page_header: { num_values: end - start, encoding, ...levels } });
  return {
    file_offset: BigInt(offset),
    meta_data: {
      type: element.type ?? 'INT32',
      encodings: [encoding],
      path_in_schema: [name],
      codec: isPacked ? 'GZIP' : 'UNCOMPRESSED',
      num_values: BigInt(end - start),
      total_compressed_size: BigInt(out.offset - offset),
      total_uncompressed_size: BigInt(out.offset - offset + saved),
      data_page_offset: BigInt(dataOffset),
      dictionary_page_offset: dictionary && BigInt(offset),
      statistics,
    },
  };
}
