import type { DuckDBAppender } from '@duckdb/node-api';
import type { Day } from '../../ais/calendar.js';
import type { Counts } from '../../ais/statistics.js';
import { MAX_REJECT_CHARACTERS } from '../../sources/limits.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { emptyTable } from '../../store/lake/tables.js';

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

  /** Returns how many there are. */
  write(path: string): Promise<number> {
    this.appender.closeSync();
    return this.duck.write('rejects', 'FROM rejects', path, 'source_file, line');
  }

  /** A rejected line has no time of its own, so it counts for the day that began last before it in its file. */
  async byDay(rawPaths: string[]): Promise<Record<Day, Counts>> {
    const counts = await this.duck.rows<{ day: Day; reason: string; lines: number }>(`
      WITH firsts AS (SELECT source_file, time::DATE AS day, min(line) AS first FROM ${scan('raw', rawPaths)} GROUP BY ALL),
           starts AS (SELECT *, CASE WHEN first = min(first) OVER (PARTITION BY source_file) THEN 0 ELSE first END AS line FROM firsts)
      SELECT day, reason, count(*) AS lines FROM rejects ASOF JOIN starts USING (source_file, line) GROUP BY ALL ORDER BY ALL`);
    const byDay: Record<Day, Counts> = {};
    for (const { day, reason, lines } of counts) byDay[day] = { ...byDay[day], [reason]: lines };
    return byDay;
  }
}
