/** Parquet and GeoParquet. A "line" is a row, counted from 1. */

import { InputError, messageOf } from '../../util/errors.js';
import { pathLiteral } from '../../util/sql-text.js';
import type { Member } from '../containers/members.js';
import { BATCH_ROWS, MAX_COLUMNS, SAMPLE_ROWS } from '../limits.js';
import { flattened, textOf } from './parquet-columns.js';
import { parseRows, planRows, type RowSpan } from './parquet-rows.js';
import { ParsedRows } from './parsed-rows.js';
import type { Batch, ColumnReader, Meaning, Reader, Reading, Slice, SqlEngine } from './reader.js';

export const parquet: Reader = {
  format: 'Parquet',
  recognises: ({ bytes }) => bytes.toString('latin1', 0, 4) === 'PAR1',
  read,
};

const scanOf = (path: string): string => `read_parquet(${pathLiteral(path)}, hive_partitioning = false)`;

function damaged(error: unknown): never {
  throw new InputError(
    `The Parquet file is cut short or corrupt (${messageOf(error).split(/ '|\n/)[0]}). Fetch it again.`,
  );
}

export async function countParquetRows(path: string, duck: SqlEngine): Promise<number> {
  const { rows } = await duck.row<{ rows: number }>(`SELECT count(*) AS rows FROM ${scanOf(path)}`).catch(damaged);
  return rows;
}

async function* read(member: Member, { duck, range }: Reading): AsyncGenerator<Batch, number> {
  const path = await member.path();
  const shape = await (await duck.connection()).run(`FROM ${scanOf(path)} LIMIT 0`).catch(damaged);
  const names = shape.columnNames();
  // Under their own names, the file's columns could hide `source` or DuckDB's `file_row_number`.
  const aliases = names.map((_, index) => `column${index}`);
  const file = `${scanOf(path)} source(${aliases})`;
  const columns = names.flatMap((name, index) =>
    flattened({ name, value: aliases[index], type: shape.columnType(index) }),
  );
  if (columns.length > MAX_COLUMNS) {
    throw new InputError(
      `It has ${columns.length} columns; the limit is ${MAX_COLUMNS}. Remove those that do not matter.`,
    );
  }
  const rows = await countParquetRows(path, duck);
  const { start, end } = range ?? { start: 0, end: rows };

  const texts = columns.map((column, index) => `${textOf(column)} AS c${index}`);
  const cells = columns.map((_, index) => `coalesce(c${index}, '')`);
  const asText = (relation: string): string =>
    `(SELECT *, concat_ws(',', ${cells}) AS text FROM (SELECT file_row_number + 1 AS line, ${texts} FROM ${relation}))`;

  async function* slices(meaning: Meaning, readColumns: ColumnReader): AsyncGenerator<Slice> {
    const plan = rows > SAMPLE_ROWS ? planRows(columns, meaning) : undefined;
    // The other cores have the other ranges, and grouping on two threads is half as much work again.
    if (plan && range) await duck.rows('SET threads = 1');
    const parsed = new ParsedRows();
    for (let first = start; first < end; first += BATCH_ROWS) {
      const length = Math.min(BATCH_ROWS, end - first);
      const span = {
        first,
        length,
        relation: `${file} WHERE file_row_number BETWEEN ${first} AND ${first + length - 1}`,
      };
      if (!plan) {
        yield { relation: asText(span.relation) };
        continue;
      }
      await parseRows(span, plan, duck, readColumns, parsed);
      const stageAgain = async (lines: number[]): Promise<string> =>
        asText(
          pick(
            span,
            lines.map((line) => line - 1 - first),
          ),
        );
      yield { relation: asText(pick(span, parsed.staged)), parsed, stageAgain };
    }
  }
  const verify = (): Promise<unknown> => duck.row(`SELECT min(hash(source)) FROM ${file}`).catch(damaged);

  // The whole file, so that every range finds the same layout.
  if (rows > 0) yield { header: columns.map(({ name }) => name), relation: asText(file), rows, slices, verify };
  return end - start;
}

/** Those of its rows that have these indexes. Unlike a join, a mask keeps their order. */
function pick({ relation, first, length }: RowSpan, indexes: number[]): string {
  const mask = Buffer.alloc(Math.ceil(length / 8));
  for (const index of indexes) mask[index >> 3] |= 0x80 >> (index & 7);
  // DuckDB may ask about a row outside the span before it rules that out.
  const index = `least(greatest(file_row_number - ${first}, 0), ${length - 1})::INTEGER`;
  return `${relation} AND get_bit(from_base64('${mask.toString('base64')}')::BIT, ${index}) = 1`;
}
