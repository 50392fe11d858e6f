import type { Encoding, SchemaElement } from 'hyparquet';
import type { Statistics } from 'hyparquet/src/types.js';
import type { ByteWriter } from 'hyparquet-writer';

/** One column's rows in one row group. */
export interface Chunk {
  encoding: Encoding;
  statistics: Statistics;
  dictionary?: { size: number; bytes: Uint8Array };
}

export interface ColumnEncoder {
  element: Omit<SchemaElement, 'name'>;
  /** Writes its data page. */
  encode(page: ByteWriter): Chunk;
}

export const timestampIn = (unit: 'MILLIS' | 'MICROS'): ColumnEncoder['element'] => ({
  type: 'INT64',
  logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: false, unit },
});
