/** Moves reports between DuckDB and memory, where a description is held once and not on every row. */

import { randomInt } from 'node:crypto';
import { type Description, type ReportColumns, UNREADABLE } from '../../ais/report-columns.js';
import { fillColumns } from './columns.js';
import type { Duck } from './duck.js';
import { type Column, writeParquet } from './parquet/writer.js';
import { seconds } from './sql.js';
import { TABLES, type TableName } from './tables.js';

export interface ReportQuery<Name extends string> {
  /** It is read twice. */
  rows: string;
  numbers: readonly Name[];
  /** The columns that tell one description from another. */
  described: readonly string[];
  /** From a relation with these, `id` and `reports`, to a query for the descriptions. It must keep `id` and `reports`. */
  describe(distinct: string): string | Promise<string>;
}

/** SQL for a number that stands for these columns' values, and is much quicker to carry. Each call gives other numbers. */
export const idOf = (columns: readonly string[]): string => `hash(${randomInt(2 ** 31)}, ${columns}) >> 12`;

/** Should two ids collide, it fails, and the next attempt has others. */
export function placesOf(distinct: { id: number }[]): Map<number, number> {
  const places = new Map(distinct.map(({ id }, place) => [id, place]));
  if (places.size < distinct.length) throw new Error('Two descriptions have the same hash.');
  return places;
}

export async function loadReports<Name extends string, Described = Description>(
  duck: Duck,
  { rows, numbers, described, describe }: ReportQuery<Name>,
): Promise<ReportColumns<Name, Described & { reports: number }>> {
  const id = idOf(described);
  const distinct = `(SELECT ${described}, ${id} AS id, count(*) AS reports FROM ${rows} GROUP BY ${described})`;
  const descriptions = await duck.objects<Described & { id: number; reports: number }>(await describe(distinct));
  const places = placesOf(descriptions);

  const values = numbers.map((name) =>
    TABLES.raw[name as 'time'] === 'TIMESTAMP'
      ? seconds(name)
      : `CASE WHEN isnan(${name}) THEN ${UNREADABLE} ELSE ${name} END`,
  );
  const length = descriptions.reduce((sum, { reports }) => sum + reports, 0);
  const [ids, ...columns] = await fillColumns(duck, [id, ...values], rows, length);
  const indexes = new Int32Array(length);
  for (let row = 0; row < length; row++)
    indexes[row] = row > 0 && ids[row] === ids[row - 1] ? indexes[row - 1] : (places.get(ids[row]) as number);
  return {
    numbers: Object.fromEntries(numbers.map((name, at) => [name, columns[at]])) as Record<Name, Float64Array>,
    described: indexes,
    descriptions,
  };
}

/** A select list that gives a table's columns in a form that JSON carries exactly, and that `writeReports` takes. */
export function asLabels(table: TableName, columns: readonly string[]): string {
  const types: Record<string, string> = TABLES[table];
  const forms: Record<string, (column: string) => string> = {
    TIMESTAMP: (column) => `epoch_us(${column})::VARCHAR`,
    DOUBLE: (column) => `replace(${column}::VARCHAR, 'inf', 'Infinity')`,
    BOOLEAN: (column) => `${column}::INTEGER`,
  };
  return columns.map((column) => `${forms[types[column]]?.(column) ?? column} AS ${column}`).join(', ');
}

export function writeReports(
  table: 'raw' | 'curated',
  { numbers, described, descriptions }: ReportColumns<string>,
  path: string,
): void {
  const columnOf = (name: string): Column =>
    numbers[name] ?? { index: described, labelAt: (at: number) => descriptions[at][name] };
  const columns = Object.fromEntries(Object.keys(TABLES[table]).map((name) => [name, columnOf(name)]));
  writeParquet(path, TABLES[table], columns, described.length);
}
