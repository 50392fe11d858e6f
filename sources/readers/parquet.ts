/** Parquet and GeoParquet. A "line" is a row, counted from 1. */

import { DuckDBStructType, type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import { InputError, messageOf } from '../../util/errors.js';
import { orNull, pathLiteral } from '../../util/sql-text.js';
import type { Member } from '../containers/members.js';
import { MAX_COLUMNS } from '../limits.js';
import type { Batch, Reader, Reading } from './reader.js';

export const parquet: Reader = {
  format: 'Parquet',
  recognises: ({ bytes }) => bytes.toString('latin1', 0, 4) === 'PAR1',
  read,
};

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** A column as text, or a struct's fields, each under its dotted name. */
function asText(name: string, value: string, type: DuckDBType): [name: string, sql: string][] {
  if (type instanceof DuckDBStructType) {
    return type.entryNames.flatMap((entry, index) =>
      asText(`${name}.${entry}`, `${value}.${quoted(entry)}`, type.entryTypes[index]),
    );
  }
  if (type.typeId === DuckDBTypeId.TIMESTAMP_TZ) return [[name, `make_timestamp(epoch_us(${value}))::VARCHAR || 'Z'`]];
  // Without GeoParquet's metadata a point is a blob of WKB; other blobs are text from a writer that did not say so.
  if (type.typeId === DuckDBTypeId.BLOB) {
    const point = orNull(value, (blob) => `st_astext(st_geomfromwkb(${blob}))`);
    return [[name, `if(${point} NOTNULL, hex(${value}), ${orNull(value, (blob) => `decode(${blob})`)})`]];
  }
  return [[name, `${value}::VARCHAR`]];
}

async function* read(member: Member, { duck }: Reading): AsyncGenerator<Batch, number> {
  const file = `read_parquet(${pathLiteral(await member.path())}, hive_partitioning = false)`;
  const damaged = (error: unknown): never => {
    throw new InputError(
      `The Parquet file is cut short or corrupt (${messageOf(error).split(/ '|\n/)[0]}). Fetch it again.`,
    );
  };
  const shape = await (await duck.connection()).run(`FROM ${file} LIMIT 0`).catch(damaged);
  const columns = shape
    .columnNames()
    .flatMap((name, index) => asText(name, `source.${quoted(name)}`, shape.columnType(index)));
  if (columns.length > MAX_COLUMNS) {
    throw new InputError(
      `It has ${columns.length} columns; the limit is ${MAX_COLUMNS}. Remove those that do not matter.`,
    );
  }
  // Reading every page now tells a damaged file from a passing fault later.
  const { rows } = await duck
    .row<{ rows: number }>(`SELECT count(*) AS rows, min(hash(source)) FROM ${file} source`)
    .catch(damaged);
  const cells = columns.map((_, index) => `coalesce(c${index}, '')`);
  const where = (condition: string): string => `(
    SELECT *, concat_ws(',', ${cells}) AS text
    FROM (SELECT file_row_number + 1 AS line, ${columns.map(([, sql], index) => `${sql} AS c${index}`)} FROM ${file} source WHERE ${condition}))`;
  const slices = (size: number): string[] =>
    Array.from({ length: Math.ceil(rows / size) }, (_, at) =>
      where(`file_row_number BETWEEN ${at * size} AND ${(at + 1) * size - 1}`),
    );
  if (rows > 0) yield { header: columns.map(([name]) => name), relation: where('true'), rows, slices };
  return rows;
}
