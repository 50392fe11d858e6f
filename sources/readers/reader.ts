import type { DuckDBConnection } from '@duckdb/node-api';
import type { Position } from '../../ais/geodesy.js';
import type { Port } from '../../ais/ports/port.js';
import type { MOTION } from '../../ais/report-columns.js';
import type { Member } from '../containers/members.js';
import type { ReadOptions } from '../options.js';
import type { ParsedRows } from './parsed-rows.js';

/** What readers need of DuckDB. */
export interface SqlEngine {
  connection(): Promise<DuckDBConnection>;
  rows<Row>(sql: string): Promise<Row[]>;
  row<Row>(sql: string): Promise<Row>;
  stream(sql: string): Promise<{ batches: AsyncIterable<unknown[][]> }>;
  session(): Promise<SqlEngine & { close(): void }>;
}

/** Streams a query's columns as doubles, some rows at a time. NULL arrives as NaN. */
export type ColumnReader = (query: string) => AsyncIterable<Float64Array[]>;

/** A part of a file that a share reads. `start` and `end` count bytes, or in Parquet rows. */
export interface Range {
  start: number;
  end: number;
  linesBefore: number;
  /** A line that is put before it. */
  header?: string;
}

/** The indexes of the columns that a layout reads, by what it reads from them. */
export interface Roles {
  numbers: Partial<Record<(typeof MOTION)[number], number>>;
  /** In place of `lat` and `lon`. */
  point?: number;
  time: number[];
  statics: number[];
}

/** What a reader may know of a batch's layout. */
export interface Meaning {
  /** Without them, every row must take the general path. */
  roles?: Roles;
  timeFormat: string;
  /** SQL for a row's time, from its text columns. */
  timeSql: string;
  /** Whether it has a row for each AIS message, static ones included. */
  isByMessage: boolean;
  /** Whether the next batch must be looked at afresh. */
  isProvisional: boolean;
}

/** Rows that fit in memory together. */
export interface Slice {
  /** SQL with `line`, `text` (the line, for `rejects`) and a text column `c0`, `c1`… for each header. */
  relation: string;
  /** All rows, where `relation` has only the staged ones. It is valid until the next slice is asked for. */
  parsed?: ParsedRows;
  /** A relation like the slice's, of these lines that were not staged. */
  stageAgain?(lines: number[]): Promise<string>;
}

/** Some rows of a file, still as text. What the columns mean is decided afterwards, in the same way for every format. */
export interface Batch extends Slice {
  /** The same array for all batches that share it. */
  header: string[];
  rows: number;
  /** The reader made the columns, so options that describe a user's columns do not apply. */
  isDecoded?: boolean;
  /** Each record names its own fields, so a field is whichever of its aliases the record has. */
  isSparse?: boolean;
  /** Gives the rows to load, once the layout is known. `relation` then serves only to find that. */
  slices?(meaning: Meaning, readColumns: ColumnReader): AsyncIterable<Slice>;
  /** Throws if the file is damaged. That tells damage from a passing fault of a query. */
  verify?(): Promise<unknown>;
  /** The file's last line, if that has no line end. */
  unendedLine?: number;
  /** Frees its temporary file. */
  discard?(): Promise<void>;
}

export interface Reading {
  /** Of the file, or of the member of an archive. */
  name: string;
  duck: SqlEngine;
  /** To tell whether positions make sense. */
  ports: Port[];
  isInland(position: Position): boolean;
  /** For temporary files. */
  folder: string;
  options: ReadOptions;
  /** A report dated after this is rejected. In seconds since 1970. */
  latestTime: number;
  /** Sends every line by the general path. */
  skipsFastPath?: boolean;
  /** The part of the member to read, if not all. */
  range?: Range;
  /** Every data line goes either into a batch or here. */
  reject(line: number, reason: string, text: string): void;
  /** Counts lines that are valid but hold no report: headers, titles, blank rows. */
  passOver(lines: number): void;
  /** Is told of each new header line, even one that no row follows. */
  onHeader?(text: string): void;
  /** Is told the number of the last line, by a reader that counts records and not lines. */
  onLastLine?(line: number): void;
  /** Tells the user of a choice that was made for them. */
  note(text: string): void;
}

/** The start of a file, as bytes and as lines of text. */
export interface Head {
  bytes: Buffer;
  lines: string[];
}

/** One format. To add one, write a reader and list it in index.ts. */
export interface Reader {
  format: string;
  recognises(head: Head, options: ReadOptions): boolean;
  /** Returns how many lines the file has, counted independently. */
  read(member: Member, reading: Reading): AsyncGenerator<Batch, number>;
}
