/** Stages read three tables without DuckDB, so rows that a query gives for one of them are stored with our own writer. */

import { rm } from 'node:fs/promises';
import { MEASURES } from '../../ais/report-columns.js';
import { pathLiteral } from '../../util/sql-text.js';
import type { Duck } from './duck.js';
import type { Precision } from './parquet/numbers.js';
import { GROUP_ROWS, ParquetWriter } from './parquet/writer.js';
import { columnsOf, loadReports } from './reports.js';
import { emptyTable, TABLES } from './tables.js';

/** The columns that change from row to row. The others are stored as runs. */
const NUMBER_COLUMNS = {
  raw: ['line', ...MEASURES, 'ingested_at'],
  curated: [...MEASURES, 'ingested_at'],
  vessel_days: ['reports', 'first_time', 'last_time', 'first_lat', 'first_lon', 'west', 'south', 'east', 'north'],
};

export type DecodedTable = keyof typeof NUMBER_COLUMNS;

export const isDecodedTable = (table: string): table is DecodedTable => Object.hasOwn(NUMBER_COLUMNS, table);

/** As `Duck.write`, but the file is compact. Returns its row count. */
export async function writeCompact(
  duck: Duck,
  table: DecodedTable,
  query: string,
  path: string,
  orderBy?: string,
): Promise<number> {
  const plainPath = `${path}.plain`;
  const rows = await duck.write(table, query, plainPath, orderBy);
  await copyAsCompact(duck, table, { path: plainPath, rows }, path);
  await rm(plainPath);
  return rows;
}

/** Keeps the order of the rows, and holds one row group in memory at a time. */
export async function copyAsCompact(
  duck: Duck,
  table: DecodedTable,
  plain: { path: string; rows: number },
  path: string,
): Promise<void> {
  const types = TABLES[table];
  const numbers = NUMBER_COLUMNS[table];
  const staticFields = Object.keys(types).filter((name) => !numbers.includes(name));
  const precisions: Record<string, Precision> = {};
  let writer = new ParquetWriter(path, types, precisions);
  let start = 0;
  do {
    const group = await loadReports(duck, table, rowGroupAt(table, plain.path, start), numbers, staticFields);
    if (writer.append(columnsOf(types, group), group.staticIndex.length)) {
      start += GROUP_ROWS;
    } else {
      // This group needs more precision than the file has, and `precisions` has been raised to that.
      writer = new ParquetWriter(path, types, precisions);
      start = 0;
    }
  } while (start < plain.rows);
  writer.close();
}

/** A column that the file lacks is null. */
const rowGroupAt = (table: DecodedTable, path: string, start: number): string => `(
  FROM ${emptyTable(table)} UNION ALL BY NAME
  FROM read_parquet(${pathLiteral(path)}, hive_partitioning = false, file_row_number = true)
  WHERE file_row_number >= ${start} AND file_row_number < ${start + GROUP_ROWS})`;
