/** Moves reports between DuckDB and memory, where a description is held once and not on every row. */

import { randomInt } from 'node:crypto';
import { type Description, type ReportColumns, UNREADABLE } from '../../ais/report-columns.js';
import { pathLiteral } from '../../ais/sql-text.js';
import { fillColumns } from './columns.js';
import type { Duck } from './duck.js';
import { type Column, writeParquet } from './parquet/writer.js';
import { seconds } from './sql.js';
import { TABLES, type TableName } from './tables.js';

/** SQL for a number that stands for these columns' values, and is much quicker to carry. Each call gives other numbers. */
export const idOf = (columns: readonly string[]): string => `hash(${[randomInt(2 ** 31), ...columns]}) >> 12`;

/** Should two ids collide, it fails, and the next attempt has others. */
export function placesOf(distinct: { id: number }[]): Map<number, number> {
  const places = new Map(distinct.map(({ id }, place) => [id, place]));
  if (places.size < distinct.length) throw new Error('Two descriptions have the same hash.');
  return places;
}

/** `rows` has columns of the table, and is read twice. Descriptions are in the form that `asLabels` gives. */
export async function loadReports<Name extends string>(
  duck: Duck,
  table: TableName,
  rows: string,
  numbers: readonly Name[],
  described: readonly string[],
): Promise<ReportColumns<Name>> {
  const id = idOf(described);
  const distinct = `(SELECT ${[...described, id]} AS id, count(*) AS sharing FROM ${rows} GROUP BY ALL HAVING sharing > 0)`;
  const descriptions = await duck.objects<Description & { id: number; sharing: number }>(
    `SELECT id, sharing, ${asLabels(table, described)} FROM ${distinct}`,
  );
  const places = placesOf(descriptions);

  const values = numbers.map((name) =>
    (TABLES[table] as Record<string, string>)[name] === 'TIMESTAMP'
      ? seconds(name)
      : `CASE WHEN isnan(${name}) THEN ${UNREADABLE} ELSE ${name} END`,
  );
  const length = descriptions.reduce((sum, { sharing }) => sum + sharing, 0);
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

/** Writes these rows, in this order. `pick` is asked for a row group's at a time, which stay in the processor's cache. */
export function writeReports(
  table: 'raw' | 'curated',
  rows: Int32Array,
  pick: (rows: Int32Array) => ReportColumns<string>,
  path: string,
): void {
  writeParquet(path, TABLES[table], rows.length, (start, end) =>
    columnsOf(TABLES[table], pick(rows.subarray(start, end))),
  );
}

function columnsOf(types: object, { numbers, described, descriptions }: ReportColumns<string>): Record<string, Column> {
  const columnOf = (name: string): Column =>
    numbers[name] ?? { index: described, labelAt: (at: number) => descriptions[at][name] };
  return Object.fromEntries(Object.keys(types).map((name) => [name, columnOf(name)]));
}

/** Writes descriptions for DuckDB to read, and returns them as a relation in which `id` is each one's place. */
export function descriptionsAsRelation(
  table: 'raw' | 'curated',
  names: readonly string[],
  descriptions: Description[],
  path: string,
): string {
  const declared: Record<string, string> = TABLES[table];
  const types = { id: 'INTEGER', ...Object.fromEntries(names.map((name) => [name, declared[name]])) };
  writeParquet(path, types, descriptions.length, (start, end) => {
    const described = Int32Array.from({ length: end - start }, (_, at) => start + at);
    return columnsOf(types, { numbers: { id: Float64Array.from(described) }, described, descriptions });
  });
  return `(SELECT id, ${names.map((name) => `${name}::${declared[name]} AS ${name}`)} FROM read_parquet(${pathLiteral(path)}, hive_partitioning = false))`;
}
