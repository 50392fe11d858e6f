/** Decodes a table's compact files into memory, without DuckDB. */

import { ALL_TIME, type Period } from '../../ais/calendar.js';
import type { Label, ReportColumns, StaticRow } from '../../ais/report-columns.js';
import { sumOf } from '../../util/statistics.js';
import { unfilled } from '../../util/typed-arrays.js';
import type { Duck } from './duck.js';
import { type NarrowGroup, rowGroupsOf } from './parquet/reader.js';
import type { INTERIM_TABLES, TableName } from './tables.js';

/** The rows whose value in a column of the static row lies between two others, both included. */
export interface LabelRange {
  column: string;
  least: string | number;
  most: string | number;
  orNull?: boolean;
}

export interface RowSelection<Name extends string> {
  numbers: readonly Name[];
  /** Columns that were written as labels. The first should tell most static rows apart. */
  staticFields?: readonly string[];
  range?: LabelRange;
  /** Of a column of `numbers`: `time`, unless `timeColumn` names another. */
  period?: Period;
  timeColumn?: Name;
}

/** In the order of the files, and of their rows. Static rows are in the form that `asLabels` gives. */
export async function readRows<Name extends string>(
  _duck: Duck,
  _table: TableName,
  paths: string[],
  selection: RowSelection<Name>,
): Promise<ReportColumns<Name>> {
  const { range, period, timeColumn = 'time' } = selection;
  const groups = paths
    .flatMap(rowGroupsOf)
    .filter((group) => !period || group.mayHave(timeColumn, period.start, period.end))
    .filter(
      (group) =>
        !range ||
        group.mayHave(range.column, range.least, range.most) ||
        (range.orNull && group.hasNulls(range.column)),
    );
  return decodeGroups(groups, selection);
}

/** All rows of an interim table, in equal parts of the range of the first column: so many that each has about `rows` rows. */
export async function* readInParts<Name extends string>(
  duck: Duck,
  table: keyof typeof INTERIM_TABLES,
  paths: string[],
  numbers: readonly Name[],
  rows: number,
): AsyncGenerator<Record<Name, Float64Array>> {
  const groups = paths.flatMap(rowGroupsOf);
  const parts = Math.ceil(sumOf(groups.map((group) => group.rows)) / rows);
  const bounds = groups.flatMap((group) => group.boundsOf(numbers[0])).sort((a, b) => a - b);
  const start = bounds[0];
  const end = bounds[bounds.length - 1] + 1;
  const edge = (part: number): number => start + Math.ceil(((end - start) * part) / parts);
  for (let part = 0; part < parts; part++) {
    const period = { start: edge(part), end: edge(part + 1) };
    yield (await readRows(duck, table, paths, { numbers, period, timeColumn: numbers[0] })).numbers;
  }
}

const LEFT_OUT = -1;

function decodeGroups<Name extends string>(groups: NarrowGroup[], selection: RowSelection<Name>): ReportColumns<Name> {
  const { numbers: names, period, timeColumn = 'time' as Name } = selection;
  // Pages that are never written to cost nothing.
  const room = groups.reduce((sum, { rows }) => sum + rows, 0);
  const columns = names.map(() => unfilled(room));
  const staticIndex = new Int32Array(room);
  const times = period && columns[names.indexOf(timeColumn)];
  const staticRows = new StaticRows(selection);
  let length = 0;
  for (const group of groups) {
    const own = staticIndex.subarray(length, length + group.rows);
    staticRows.describe(group, own);
    if (times) group.readNumbers(timeColumn, times.subarray(length));
    const spans = keptSpans(own, times?.subarray(length), period);
    if (spans.length === 0) continue;
    for (const [at, column] of columns.entries()) {
      if (column !== times) group.readNumbers(names[at], column.subarray(length));
      closeUp(column.subarray(length), spans);
    }
    length += closeUp(own, spans);
  }
  return {
    numbers: Object.fromEntries(names.map((name, at) => [name, columns[at].subarray(0, length)])) as Record<
      Name,
      Float64Array
    >,
    ...staticRows.thoseOf(staticIndex.subarray(0, length)),
  };
}

/** Start, end, start, end… */
function keptSpans(staticIndex: Int32Array, times?: Float64Array, { start, end } = ALL_TIME): number[] {
  const spans: number[] = [];
  for (let row = 0, wasKept = false; row <= staticIndex.length; row++) {
    const isKept =
      row < staticIndex.length &&
      staticIndex[row] !== LEFT_OUT &&
      (!times || (times[row] >= start && times[row] < end));
    if (isKept !== wasKept) spans.push(row);
    wasKept = isKept;
  }
  return spans;
}

/** Moves the spans to the start, and returns their length. */
function closeUp(column: Float64Array | Int32Array, spans: number[]): number {
  let length = 0;
  for (let at = 0; at < spans.length; at += 2) {
    if (spans[at] > length) column.copyWithin(length, spans[at], spans[at + 1]);
    length += spans[at + 1] - spans[at];
  }
  return length;
}

class StaticRows {
  private readonly all: Label[][] = [];
  /** By the first label, which is the vessel's. Most have one or two. */
  private readonly places = new Map<Label, number[]>();
  private readonly byText = new Map<string, number>();

  constructor(private readonly selection: RowSelection<string>) {}

  /** Gives each of a group's rows the place of its static row. */
  describe(group: NarrowGroup, into: Int32Array): void {
    const { staticFields: names = [], range } = this.selection;
    const columns = names.map((name) => group.readLabels(name));
    const ranged = names.indexOf(range?.column ?? '');
    const runs = new Int32Array(names.length);
    const labels = names.map((): Label => null);
    for (let start = 0, end = 0; start < into.length; start = end) {
      end = into.length;
      for (let at = 0; at < columns.length; at++) {
        const { ends, labels: own } = columns[at];
        while (ends[runs[at]] <= start) runs[at]++;
        labels[at] = own[runs[at]];
        if (ends[runs[at]] < end) end = ends[runs[at]];
      }
      const label = labels[ranged];
      const isWanted = !range || (label === null ? range.orNull : label >= range.least && label <= range.most);
      into.fill(isWanted ? this.placeOf(labels) : LEFT_OUT, start, end);
    }
  }

  /** Only those that some row has. */
  thoseOf(staticIndex: Int32Array): Pick<ReportColumns, 'staticIndex' | 'staticRows'> {
    const places = new Int32Array(this.all.length).fill(LEFT_OUT);
    const staticRows = [] as StaticRow[];
    const { staticFields: names = [] } = this.selection;
    const blank = Object.fromEntries(names.map((name) => [name, null]));
    for (let row = 0; row < staticIndex.length; row++) {
      const old = staticIndex[row];
      if (places[old] === LEFT_OUT) {
        const staticRow: StaticRow = { ...blank };
        for (let at = 0; at < names.length; at++) staticRow[names[at]] = this.all[old][at];
        places[old] = staticRows.push(staticRow) - 1;
      }
      staticIndex[row] = places[old];
    }
    return { staticIndex, staticRows };
  }

  private placeOf(labels: Label[]): number {
    const own = this.places.get(labels[0]) ?? [];
    if (own.length === 0) this.places.set(labels[0], own);
    for (const place of own) if (this.all[place].every((label, at) => label === labels[at])) return place;
    if (own.length < COMPARED_STATIC_FIELDS) return own[own.push(this.all.push([...labels]) - 1) - 1];
    const text = JSON.stringify(labels);
    if (!this.byText.has(text)) this.byText.set(text, this.all.push([...labels]) - 1);
    return this.byText.get(text) as number;
  }
}

/** A vessel's further static rows are looked up by their text, which costs more than comparing a few. */
const COMPARED_STATIC_FIELDS = 6;
