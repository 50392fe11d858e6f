import type { DuckDBConnection } from '@duckdb/node-api';
import type { Position } from '../../ais/geodesy.js';
import type { Port } from '../../ais/ports/port.js';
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

/** Some rows of a file, still as text. What the columns mean is decided afterwards, in the same way for every format. */
export interface Batch {
  /** The same array for all batches that share it. */
  header: string[];
  /** SQL with `line`, `text` (the line, for `rejects`) and a text column `c0`, `c1`… for each header. */
  relation: string;
  rows: number;
  /** The reader made the columns, so options that describe a user's columns do not apply. */
  isDecoded?: boolean;
  /** Each record names its own fields, so a field is whichever of its aliases the record has. */
  isSparse?: boolean;
  /** The same rows as `relation` in parts of this size, where they may not fit in memory together. */
  slices?(rows: number): string[];
  /** All rows, where `relation` has only the staged ones. It is valid until the next batch is asked for. */
  parsed?: ParsedRows;
  /** A relation like the batch's, of these lines that were not staged. */
  stageAgain?(lines: number[]): Promise<string>;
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
  /** Where the member is a later range of its file, the number of its first line, less one. */
  linesBefore?: number;
  /** Every data line goes either into a batch or here. */
  reject(line: number, reason: string, text: string): void;
  /** Counts lines that are valid but hold no report: headers, titles, blank rows. */
  passOver(lines: number): void;
  /** Is told of each new header line, even one that no row follows. */
  onHeader?(text: string): void;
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
