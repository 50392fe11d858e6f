/** For tables of many rows: a kernel adds cell after cell, and compact Parquet is written without DuckDB. */

import type { Label } from '../../ais/report-columns.js';
import { type Column, writeParquet } from './parquet/writer.js';
import { TABLES, type TableName } from './tables.js';

/** Bounds the memory. More rows go into further files. */
const FILE_ROWS = 1 << 20;

export class ColumnFile {
  private readonly labels: Label[] = [];
  private readonly places = new Map<Label, number>();
  private readonly names: string[];
  private cells = new Float64Array(0);
  private capacity = 0;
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
    this.grow();
  }

  /** Adds the next cell, in the table's order of columns. NaN is null, and times are seconds since 1970. */
  add(value: number): this {
    this.cells[this.cursor * this.capacity + this.rows] = value;
    if (++this.cursor === this.names.length) {
      this.cursor = 0;
      if (++this.rows === this.capacity) this.rows < FILE_ROWS ? this.grow() : this.flush();
    }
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
    if (!this.places.has(label)) this.places.set(label, this.labels.push(label) - 1);
    return this.places.get(label) as number;
  }

  /** Returns how many rows there were. */
  close(): number {
    if (this.rows > 0 || this.files === 0) this.flush();
    return this.written;
  }

  private column(at: number): Float64Array {
    return this.cells.subarray(at * this.capacity, at * this.capacity + this.rows);
  }

  private grow(): void {
    const columns = this.names.map((_, at) => this.column(at));
    this.capacity = Math.min(FILE_ROWS, 4 * this.capacity || 1024);
    this.cells = new Float64Array(this.names.length * this.capacity);
    for (const [at, column] of columns.entries()) this.cells.set(column, at * this.capacity);
  }

  private flush(): void {
    const types: Record<string, string> = TABLES[this.table];
    const columns = this.names.map((name, at): [string, Column] => [
      name,
      types[name] === 'VARCHAR' || this.labelled.includes(name)
        ? { index: new Int32Array(this.column(at)), labelAt: (place) => this.labels[place] }
        : this.column(at),
    ]);
    const path = this.path.replace(/(?=\.parquet$)/, `-${String(this.files++).padStart(6, '0')}`);
    writeParquet(path, types, Object.fromEntries(columns), this.rows);
    this.written += this.rows;
    this.rows = 0;
  }
}
