/**
 * The fast path for Parquet. Numbers are copied as they are. DuckDB groups the rows by their static data, and only
 * the first row of each group, or of each second, is staged.
 */

import type { DuckDBIntegerVector, DuckDBListVector } from '@duckdb/node-api';
import { MOTION } from '../../ais/report-columns.js';
import { type Column, coordinateOf, microsOf, numberOf, pairOf, textOf } from './parquet-columns.js';
import { CELL, CELLS, type ParsedRows, repeatedTime } from './parsed-rows.js';
import type { ColumnReader, Meaning, SqlEngine } from './reader.js';

/** Some consecutive rows of the file. */
export interface RowSpan {
  /** SQL for them, with `file_row_number`. */
  relation: string;
  first: number;
  length: number;
}

export interface RowPlan {
  /** SQL for each row's microseconds since 1970, and its `MOTION`. */
  select(relation: string): string;
  statics: string[];
}

/** Undefined if only the general path can read these columns. */
export function planRows(columns: Column[], { roles, timeFormat, timeSql }: Meaning): RowPlan | undefined {
  if (!roles) return undefined;
  const pair = roles.point === undefined ? 'NULL' : pairOf(columns[roles.point]);
  if (!pair) return undefined;
  const stamp = roles.time.length === 1 && timeFormat === 'iso' ? microsOf(columns[roles.time[0]]) : undefined;
  const numbers = Object.entries(roles.numbers).map(([name, index]) => `${numberOf(columns[index])} AS ${name}`);
  const texts = roles.time.map((index) => `${textOf(columns[index])} AS c${index}`);
  const inner = [...numbers, ...texts, `${pair} AS pair`, `${stamp ?? 'NULL'} AS stamp`];

  const motion: string[] = MOTION.map((name) => (name in roles.numbers ? name : 'NULL'));
  if (roles.point !== undefined) motion.splice(0, 2, coordinateOf('pair[2]'), coordinateOf('pair[1]'));
  const outer = [stamp ? 'stamp' : `epoch_us(${timeSql})`, ...motion];
  return {
    select: (relation) =>
      `SELECT ${outer.map((value, at) => `${value} AS v${at}`)} FROM (SELECT ${inner} FROM ${relation})`,
    statics: roles.statics.map((index) => columns[index].value),
  };
}

const NONE = -1;
const UNSURE = Number.POSITIVE_INFINITY;

export async function parseRows(
  span: RowSpan,
  plan: RowPlan,
  duck: SqlEngine,
  read: ColumnReader,
  parsed: ParsedRows,
): Promise<void> {
  const staticGroups = await groupsOf(span, plan.statics, duck);
  // The staged line of each second, and of each group.
  const timeLines = new Map<number, number>();
  const staticLines = new Int32Array(span.length).fill(NONE);

  parsed.clear();
  parsed.reserve(span.length);
  const { cells, staged } = parsed;
  const addRows = ([stamps, lat, lon, sog, cog, heading]: Float64Array[]): void => {
    let second = Number.NaN;
    let timeLine: number | undefined;
    for (let index = 0; index < stamps.length; index++) {
      const row = parsed.length++;
      const at = row * CELLS;
      cells[at + CELL.lat] = lat[index];
      cells[at + CELL.lon] = lon[index];
      cells[at + CELL.sog] = sog[index];
      cells[at + CELL.cog] = cog[index];
      cells[at + CELL.heading] = heading[index];
      let isSure = true;
      for (let cell = at + CELL.lat; cell <= at + CELL.heading; cell++) if (cells[cell] === UNSURE) isSure = false;
      const ownSecond = Math.floor(stamps[index] / 1e6);
      if (ownSecond !== second) timeLine = timeLines.get(ownSecond);
      second = ownSecond;
      const staticLine = staticLines[staticGroups[row]];
      cells[at + CELL.line] = span.first + row + 1;
      if (isSure && timeLine !== undefined && staticLine !== NONE) {
        const micros = stamps[index] - 1e6 * second;
        cells[at + CELL.time] = repeatedTime(timeLine, micros >= 0 && micros < 1e6 ? micros : NONE);
        cells[at + CELL.staticRow] = staticLine;
        continue;
      }
      // A row that may be rejected is no model for others.
      if (isSure) {
        timeLine = staged.length;
        timeLines.set(second, timeLine);
        staticLines[staticGroups[row]] = staged.length;
      }
      cells[at + CELL.time] = staged.length;
      cells[at + CELL.staticRow] = staged.length;
      staged.push(row);
    }
  };
  for await (const chunk of read(plan.select(span.relation))) addRows(chunk);
}

/** For each row, a number that it shares with those of the same values. A hash would be quicker, but DuckDB's is the same for many similar texts. */
async function groupsOf({ relation, first, length }: RowSpan, values: string[], duck: SqlEngine): Promise<Int32Array> {
  const groups = new Int32Array(length);
  if (values.length === 0) return groups;
  const query = `SELECT list((file_row_number - ${first})::INTEGER) FROM ${relation} GROUP BY ${values}`;
  const result = await (await duck.connection()).run(query);
  for (let at = 0, group = 0; at < result.chunkCount; at++) {
    const lists = result.getChunk(at).getColumnVector(0) as DuckDBListVector;
    for (let list = 0; list < lists.itemCount; list++, group++) {
      const rows = lists.getItemVector(list) as DuckDBIntegerVector;
      for (let item = 0; item < rows.itemCount; item++) groups[rows.getItem(item) as number] = group;
    }
  }
  return groups;
}
