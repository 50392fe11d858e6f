/** For tables of many rows: a kernel adds cell after cell, and compact Parquet is written without DuckDB. */

import { type Label, unfilled } from '../../ais/report-columns.js';
import { type Column, GROUP_ROWS, ParquetWriter } from './parquet/writer.js';
import { INTERIM_TABLES, TABLES, type TableName } from './tables.js';

/** So that a row's cells do not all compete for one place in the processor's cache. */
const PADDING = 24;

export class ColumnFile {
  private readonly labels: Label[] = [];
  private readonly places = new Map<Label, number>();
  private readonly names: string[];
  private readonly decimals: Record<string, number> = {};
  private writer?: ParquetWriter;
  /** A row group, column after column. Pages that are never written to cost nothing. */
  private readonly cells: Float64Array;
  private cursor = 0;
  private rows = 0;
  private files = 0;
  private written = 0;

  /** A cell of a text column, and of those in `labelled`, is a label's place. */
  constructor(
    private readonly table: TableName,
    private readonly path: string,
    private readonly labelled: string[] = [],
  ) {
    this.names = Object.keys(TABLES[table]);
    this.cells = unfilled(this.names.length * (GROUP_ROWS + PADDING));
  }

  /** Adds the next cell, in the table's order of columns. NaN is null, and times are seconds since 1970. */
  add(value: number): this {
    this.cells[this.cursor] = value;
    this.cursor += GROUP_ROWS + PADDING;
    if (this.cursor >= this.cells.length) this.endRow();
    return this;
  }

  addAll(values: ArrayLike<number>): this {
    for (let i = 0; i < values.length; i++) this.add(values[i]);
    return this;
  }

  addLabel(label: Label): this {
    return this.add(this.placeOf(label));
  }

  placeOf(label: Label): number {
    return this.places.get(label) ?? this.places.set(label, this.labels.push(label) - 1).size - 1;
  }

  /** Returns how many rows there were. */
  close(): number {
    if (this.rows > 0 || this.files === 0) this.flush();
    this.writer?.close();
    return this.written;
  }

  private endRow(): void {
    if (++this.rows === GROUP_ROWS) this.flush();
    this.cursor = this.rows;
  }

  private flush(): void {
    const types: Record<string, string> = TABLES[this.table];
    const columns: Record<string, Column> = {};
    for (const [at, name] of this.names.entries()) {
      const cells = this.cells.subarray(at * (GROUP_ROWS + PADDING)).subarray(0, this.rows);
      columns[name] =
        types[name] === 'VARCHAR' || this.labelled.includes(name)
          ? { index: new Int32Array(cells), labelAt: (place) => this.labels[place] }
          : cells;
    }
    // Rows that need more decimals than those before begin a further file.
    while (!this.writer?.append(columns, this.rows)) {
      this.writer?.close();
      const path = this.path.replace(/(?=\.parquet$)/, `-${String(this.files++).padStart(6, '0')}`);
      this.writer = new ParquetWriter(path, types, this.decimals, this.table in INTERIM_TABLES);
    }
    this.written += this.rows;
    this.rows = 0;
  }
}
