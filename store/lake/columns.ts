/** Moves numeric columns between DuckDB and kernels by copying memory, without making a JavaScript value a cell. */
import { DOUBLE, type DuckDBAppender, DuckDBDataChunk } from '@duckdb/node-api';
import bindings from '@duckdb/node-bindings';
import { makeTable, type Table } from 'apache-arrow';
import { chunksOf, type Duck } from './duck.js';

const VECTOR_ROWS = 2048;
const BATCH_ROWS = 32 * VECTOR_ROWS;
const BYTES = Float64Array.BYTES_PER_ELEMENT;

/** Streams a query's columns as Arrow tables of doubles, in its order. NULL arrives as NaN. */
export async function* readColumns(duck: Duck, query: string): AsyncGenerator<Table> {
  const connection = await duck.connect();
  const sql = `SELECT coalesce(COLUMNS(*)::DOUBLE, 'NaN') FROM (${query})`;
  // With the default of 1 MB, DuckDB's threads stand idle while the kernel works.
  await connection.run("SET streaming_buffer_size = '16MB'");
  const result = await connection.stream(sql);
  const names = result.columnNames();
  let columns: Float64Array[] = [];
  let rows = 0;
  const batch = (): Table =>
    makeTable(Object.fromEntries(names.map((name, i) => [name, columns[i].subarray(0, rows)])));
  for await (const chunk of chunksOf(result, connection, sql)) {
    if (rows === 0) columns = names.map(() => new Float64Array(BATCH_ROWS));
    const byteCount = chunk.rowCount * BYTES;
    for (const [index, column] of columns.entries()) {
      const data = bindings.vector_get_data(bindings.data_chunk_get_vector(chunk.chunk, index), byteCount);
      new Uint8Array(column.buffer, rows * BYTES, byteCount).set(data);
    }
    rows += chunk.rowCount;
    if (rows + VECTOR_ROWS > BATCH_ROWS) {
      yield batch();
      rows = 0;
    }
  }
  if (rows > 0) yield batch();
  connection.closeSync();
}

export const columnOf = (batch: Table, name: string): Float64Array => batch.getChild(name)?.toArray();

/** A DuckDB table of doubles that a kernel fills row by row. */
export class NumberTable {
  private readonly values: Float64Array;
  private readonly chunk: DuckDBDataChunk;
  private cursor = 0;
  private rows = 0;

  private constructor(
    private readonly appender: DuckDBAppender,
    private readonly width: number,
  ) {
    this.values = new Float64Array(width * VECTOR_ROWS);
    this.chunk = DuckDBDataChunk.create(new Array(width).fill(DOUBLE));
  }

  static async create(duck: Duck, name: string, columns: readonly string[]): Promise<NumberTable> {
    await duck.run(`CREATE OR REPLACE TABLE ${name} (${columns.map((column) => `"${column}" DOUBLE`)})`);
    return new NumberTable(await (await duck.connect()).createAppender(name), columns.length);
  }

  /** Adds the next cell; a row ends by itself after its last column. */
  add(value: number): this {
    this.values[this.cursor * VECTOR_ROWS + this.rows] = value;
    if (++this.cursor === this.width) {
      this.cursor = 0;
      if (++this.rows === VECTOR_ROWS) this.flush();
    }
    return this;
  }

  addAll(values: ArrayLike<number>): this {
    for (let i = 0; i < values.length; i++) this.add(values[i]);
    return this;
  }

  close(): void {
    this.flush();
    this.appender.closeSync();
  }

  private flush(): void {
    if (this.rows === 0) return;
    this.chunk.rowCount = this.rows;
    for (let column = 0; column < this.width; column++) {
      const vector = bindings.data_chunk_get_vector(this.chunk.chunk, column);
      const buffer = this.values.buffer as ArrayBuffer;
      bindings.copy_data_to_vector(vector, 0, buffer, column * VECTOR_ROWS * BYTES, this.rows * BYTES);
    }
    this.appender.appendDataChunk(this.chunk);
    this.rows = 0;
  }
}
