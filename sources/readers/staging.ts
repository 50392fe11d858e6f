/**
 * Text readers hand their lines to DuckDB in a file that cannot be misread: numbered lines, a control character
 * between fields, no quoting. So DuckDB still scans and casts, and a bad line can never take others with it.
 */
import { randomBytes } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { literal, pathLiteral } from '../../util/sql-text.js';
import { BATCH_BYTES, BATCH_ROWS } from '../limits.js';
import type { Batch, Reading } from './reader.js';

export const SEPARATOR = 0x1f;

export const stagedLine = (line: number, cells: unknown[]): string =>
  `${[line, ...cells.map((cell) => (typeof cell === 'string' ? cell.replace(/\p{Cc}/gu, ' ') : cell))].join(String.fromCharCode(SEPARATOR))}\n`;

export class Staging {
  private path = '';
  private rows = 0;
  private bytes = 0;

  constructor(
    private readonly reading: Reading,
    private readonly mostBytes = BATCH_BYTES,
  ) {}

  get isFull(): boolean {
    return this.bytes >= this.mostBytes || this.rows >= BATCH_ROWS;
  }

  append(lines: Buffer, rows: number): void {
    if (rows === 0) return;
    this.path ||= join(this.reading.folder, `staged-${randomBytes(4).toString('hex')}.txt`);
    appendFileSync(this.path, lines);
    this.bytes += lines.length;
    this.rows += rows;
  }

  /** Yields what was appended, if anything, and then starts afresh. `delimiter` rejoins a line for `rejects`. */
  *take(header: string[], delimiter: string): Generator<Batch> {
    if (this.rows === 0) return;
    const cells = header.map((_, index) => `c${index}`);
    const relation = `(
      SELECT *, concat_ws(${literal(delimiter)}, ${cells.map((cell) => `coalesce(${cell}, '')`)}) AS text
      FROM read_csv(${pathLiteral(this.path)}, columns = {line: 'BIGINT', ${cells.map((cell) => `${cell}: 'VARCHAR'`)}},
                    auto_detect = false, header = false, hive_partitioning = false, delim = chr(${SEPARATOR}),
                    new_line = '\\n', quote = '', escape = '', buffer_size = 4194304))`;
    const { path, rows } = this;
    this.path = '';
    this.rows = 0;
    this.bytes = 0;
    yield { header, relation, rows, discard: () => rm(path) };
  }
}
