import type { Day } from '../../ais/calendar.js';
import { literal } from '../../ais/sql-text.js';
import type { Counts } from '../../ais/statistics.js';
import type { Duck } from '../../store/lake/duck.js';
import { typedColumns } from '../../store/lake/tables.js';

export interface RawPart {
  /** Empty for the rows that have none. */
  day: Day;
  path: string;
  rows: number;
  leftOut?: Counts;
}

/** Writes a query's rows as raw files into a new folder, apart by the SQL `day`. */
export async function writeByDay(duck: Duck, query: string, day: string, folder: string): Promise<RawPart[]> {
  const files = await duck.rows<{ filename: string; count: number }>(`
    COPY (SELECT ${typedColumns('raw')}, ${day} AS day FROM (${query})) TO ${literal(folder)}
    (FORMAT parquet, COMPRESSION zstd, COMPRESSION_LEVEL 1, PARTITION_BY (day), RETURN_STATS)`);
  return files.map(({ filename, count }) => ({
    day: /day=(\d{4}-\d\d-\d\d)[\\/][^\\/]+$/.exec(filename)?.[1] ?? '',
    path: filename,
    rows: count,
  }));
}
