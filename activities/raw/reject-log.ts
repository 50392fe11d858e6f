import type { DuckDBAppender } from '@duckdb/node-api';
import type { Duck } from '../../store/lake/duck.js';
import { emptyTable } from '../../store/lake/tables.js';
import { MAX_REJECT_CHARACTERS } from './limits.js';

/** Collects a file's unreadable lines in DuckDB, where any number of them fit. */
export class RejectLog {
  private constructor(
    private readonly duck: Duck,
    private readonly appender: DuckDBAppender,
  ) {}

  static async create(duck: Duck): Promise<RejectLog> {
    await duck.run(`CREATE TABLE rejects AS FROM ${emptyTable('rejects')}`);
    return new RejectLog(duck, await (await duck.connect()).createAppender('rejects'));
  }

  add(sourceFile: string, line: number, reason: string, text: string): void {
    const { appender } = this;
    appender.appendVarchar(sourceFile);
    appender.appendBigInt(BigInt(line));
    appender.appendVarchar(reason);
    appender.appendVarchar(text.slice(0, MAX_REJECT_CHARACTERS).replaceAll('\0', ' '));
    appender.endRow();
  }

  /** Adds a query's rows, and returns how many they were. */
  async addAll(query: string): Promise<number> {
    return (await this.duck.row<{ Count: number }>(`INSERT INTO rejects ${query}`)).Count;
  }

  async firstOf(sourceFile: string): Promise<string> {
    this.appender.flushSync();
    const first = await this.duck.rows<{ line: number; reason: string; text: string }>(
      'SELECT line, reason, left(text, 100) AS text FROM rejects WHERE source_file = $sourceFile ORDER BY line LIMIT 3',
      { sourceFile },
    );
    return first.map(({ line, reason, text }) => `line ${line}, ${reason}: ${JSON.stringify(text)}`).join('; ');
  }

  /** Returns the count for each reason. */
  async write(path: string): Promise<Record<string, number>> {
    this.appender.closeSync();
    await this.duck.write('rejects', 'FROM rejects', path, 'source_file, line');
    const counts = await this.duck.rows<{ reason: string; lines: number }>(
      'SELECT reason, count(*) AS lines FROM rejects GROUP BY ALL ORDER BY ALL',
    );
    return Object.fromEntries(counts.map(({ reason, lines }) => [reason, lines]));
  }
}
