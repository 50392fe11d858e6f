import type { DuckDBAppender } from '@duckdb/node-api';
import type { Day } from '../../ais/calendar.js';
import { MAX_REJECT_CHARACTERS } from '../../sources/limits.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { emptyTable } from '../../store/lake/tables.js';
import type { Counts } from '../../util/statistics.js';
import type { JobContext } from '../engine/job.js';

/** Collects a file's unreadable lines in DuckDB, where any number of them fit. */
export class RejectLog {
  count = 0;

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
    this.count++;
  }

  /** Adds a query's rows. */
  async addAll(query: string): Promise<void> {
    const { Count } = await this.duck.row<{ Count: number }>(`INSERT INTO rejects ${query}`);
    this.count += Count;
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
}

/** The line at which a day first appears in a file. */
export interface DayStart {
  name: string;
  day: Day;
  line: number;
}

/** A job. A rejected line has no time of its own, so it counts for the day that began last before it in its file. */
export async function countRejectsByDay(
  { paths, starts }: { paths: string[]; starts: DayStart[] },
  { duck }: JobContext,
): Promise<Record<Day, Counts>> {
  const counts = await duck.rows<{ day: Day; reason: string; lines: number }>(
    `WITH firsts AS (SELECT name AS source_file, day, min(line) AS first
                     FROM (SELECT unnest(from_json($starts, '[{"name": "VARCHAR", "day": "VARCHAR", "line": "BIGINT"}]'), recursive := true)) GROUP BY ALL),
          starts AS (SELECT *, CASE WHEN first = min(first) OVER (PARTITION BY source_file) THEN 0 ELSE first END AS line FROM firsts)
     SELECT day, reason, count(*) AS lines FROM ${scan('rejects', paths)} ASOF JOIN starts USING (source_file, line) GROUP BY ALL ORDER BY ALL`,
    { starts: JSON.stringify(starts) },
  );
  const byDay: Record<Day, Counts> = {};
  for (const { day, reason, lines } of counts) byDay[day] = { ...byDay[day], [reason]: lines };
  return byDay;
}
