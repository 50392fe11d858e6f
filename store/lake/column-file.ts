/** For tables of many rows: a stage adds cell after cell, and compact Parquet is written without DuckDB. */

import type { StaticValue } from '../../ais/report-columns.js';
import { unfilled } from '../../util/typed-arrays.js';
import type { Precision } from './parquet/numbers.js';
import { type Column, GROUP_ROWS, ParquetWriter } from './parquet/writer.js';
import { INTERIM_TABLES, TABLES, type TableName } from './tables.js';

/** So that a row's cells do not all compete for one place in the processor's cache. */
const PADDING = 24;
const FIRST_CAPACITY = 2048;

export class ColumnFile {
  private readonly dictionary: StaticValue[] = [];
  private readonly codes = new Map<StaticValue, number>();
  private readonly names: string[];
  private readonly precisions: Record<string, Precision> = {};
  private writer?: ParquetWriter;
  /** Up to a row group, column after column. */
  private cells: Float64Array = new Float64Array(0);
  private stride = 0;
  private cursor = 0;
  private rows = 0;
  private files = 0;
  private written = 0;

  /** A cell of a text column, and of those in `dictionaryColumns`, holds its value's code in the dictionary. */
  constructor(
    private readonly table: TableName,
    private readonly path: string,
    private readonly dictionaryColumns: string[] = [],
  ) {
    this.names = Object.keys(TABLES[table]);
    this.grow();
  }

  /** Adds the next cell, in the table's order of columns. NaN is null, and times are seconds since 1970. */
  add(value: number): this {
    this.cells[this.cursor] = value;
    this.cursor += this.stride;
    if (this.cursor >= this.cells.length) this.endRow();
    return this;
  }

  addAll(values: ArrayLike<number>): this {
    for (let i = 0; i < values.length; i++) this.add(values[i]);
    return this;
  }

  /** Adds the next cell, in a column that has a dictionary. */
  addValue(value: StaticValue): this {
    return this.add(this.codeOf(value));
  }

  /** For a value that many rows have: `add` takes its code, which saves looking it up each time. */
  codeOf(value: StaticValue): number {
    const known = this.codes.get(value);
    if (known !== undefined) return known;
    const code = this.dictionary.length;
    this.dictionary.push(value);
    this.codes.set(value, code);
    return code;
  }

  /** Returns how many rows there were. */
  close(): number {
    if (this.rows > 0 || this.files === 0) this.flush();
    this.writer?.close();
    return this.written;
  }

  private endRow(): void {
    this.rows++;
    if (this.rows === GROUP_ROWS) this.flush();
    else if (this.rows === this.stride) this.grow();
    this.cursor = this.rows;
  }

  private column(at: number): Float64Array {
    return this.cells.subarray(at * this.stride, at * this.stride + this.rows);
  }

  private grow(): void {
    const columns = this.names.map((_, at) => this.column(at));
    this.stride = Math.min(GROUP_ROWS, Math.max(FIRST_CAPACITY, 4 * this.rows)) + PADDING;
    this.cells = unfilled(this.names.length * this.stride);
    for (const [at, column] of columns.entries()) this.cells.set(column, at * this.stride);
  }

  private flush(): void {
    const types: Record<string, string> = TABLES[this.table];
    const columns: Record<string, Column> = {};
    for (const [at, name] of this.names.entries()) {
      const cells = this.column(at);
      columns[name] =
        types[name] === 'VARCHAR' || this.dictionaryColumns.includes(name)
          ? { index: new Int32Array(cells), valueAt: (code) => this.dictionary[code] }
          : cells;
    }
    // Rows that need more precision than those before begin a further file.
    while (!this.writer?.append(columns, this.rows)) {
      this.writer?.close();
      const path = this.path.replace(/(?=\.parquet$)/, `-${String(this.files).padStart(6, '0')}`);
      this.files++;
      this.writer = new ParquetWriter(path, types, this.precisions, this.table in INTERIM_TABLES);
    }
    this.written += this.rows;
    this.rows = 0;
  }
}
