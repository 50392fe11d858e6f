/** Decodes a table's compact files into memory, without DuckDB. */

import { ALL_TIME, type Period } from '../../ais/calendar.js';
import type { ReportColumns, StaticRow, StaticValue } from '../../ais/report-columns.js';
import { sumOf } from '../../util/statistics.js';
import { unfilled } from '../../util/typed-arrays.js';
import { type CompactGroup, rowGroupsOf } from './parquet/reader.js';

/** The rows whose value in a column of the static row lies between two others, both included. */
export interface ValueRange {
  column: string;
  least: string | number;
  most: string | number;
  orNull?: boolean;
}

export interface RowSelection<Name extends string> {
  numbers: readonly Name[];
  /** Columns that were written with a dictionary. The first should tell most static rows apart. */
  staticFields?: readonly string[];
  range?: ValueRange;
  /** Of a column of `numbers`: `time`, unless `timeColumn` names another. */
  period?: Period;
  timeColumn?: Name;
}

/** In the order of the files, and of their rows. Static rows are in the form that `asStaticValues` gives. */
export function readRows<Name extends string>(paths: string[], selection: RowSelection<Name>): ReportColumns<Name> {
  const groups = paths.flatMap(rowGroupsOf).filter((group) => mayHaveRows(group, selection));
  return decodeGroups(groups, selection);
}

/** Judged by the bounds in the file's footer. */
function mayHaveRows(group: CompactGroup, { range, period, timeColumn = 'time' }: RowSelection<string>): boolean {
  if (period && !group.mayHave(timeColumn, period.start, period.end)) return false;
  if (!range || group.mayHave(range.column, range.least, range.most)) return true;
  return range.orNull === true && group.hasNulls(range.column);
}

/** All rows, in equal parts of the range of the first column: so many that each has about `rows` rows. */
export function* readInParts<Name extends string>(
  paths: string[],
  numbers: readonly Name[],
  rows: number,
): Generator<Record<Name, Float64Array>> {
  const groups = paths.flatMap(rowGroupsOf);
  const parts = Math.ceil(sumOf(groups.map((group) => group.rows)) / rows);
  const bounds = groups.flatMap((group) => group.boundsOf(numbers[0])).sort((a, b) => a - b);
  const start = bounds[0];
  const end = bounds[bounds.length - 1] + 1;
  const edge = (part: number): number => start + Math.ceil(((end - start) * part) / parts);
  for (let part = 0; part < parts; part++) {
    const period = { start: edge(part), end: edge(part + 1) };
    yield readRows(paths, { numbers, period, timeColumn: numbers[0] }).numbers;
  }
}

/** In place of the index of a row's static row, if the row is outside the range. */
const LEFT_OUT = -1;

/** Each group is decoded behind the rows kept so far, and its own kept rows are then moved up to those. */
function decodeGroups<Name extends string>(groups: CompactGroup[], selection: RowSelection<Name>): ReportColumns<Name> {
  const { numbers: names, period, timeColumn = 'time' as Name } = selection;
  // Pages that are never written to cost nothing.
  const capacity = sumOf(groups.map(({ rows }) => rows));
  const columns = names.map(() => unfilled(capacity));
  const staticIndex = new Int32Array(capacity);
  const times = period && columns[names.indexOf(timeColumn)];
  const staticRows = new StaticRows(selection);
  let length = 0;
  for (const group of groups) {
    const groupIndex = staticIndex.subarray(length, length + group.rows);
    staticRows.fillIndex(group, groupIndex);
    if (times) group.readNumbers(timeColumn, times.subarray(length));
    const spans = keptSpans(groupIndex, times?.subarray(length), period);
    if (spans.length === 0) continue;
    for (const [at, column] of columns.entries()) {
      if (column !== times) group.readNumbers(names[at], column.subarray(length));
      moveToStart(column.subarray(length), spans);
    }
    length += moveToStart(groupIndex, spans);
  }
  const numbers = Object.fromEntries(names.map((name, at) => [name, columns[at].subarray(0, length)]));
  return { numbers: numbers as Record<Name, Float64Array>, ...staticRows.usedBy(staticIndex.subarray(0, length)) };
}

/** The runs of rows to keep, as start, end, start, end… */
function keptSpans(staticIndex: Int32Array, times?: Float64Array, { start, end } = ALL_TIME): number[] {
  const spans: number[] = [];
  let wasKept = false;
  for (let row = 0; row < staticIndex.length; row++) {
    const isKept = staticIndex[row] !== LEFT_OUT && (!times || (times[row] >= start && times[row] < end));
    if (isKept !== wasKept) spans.push(row);
    wasKept = isKept;
  }
  if (wasKept) spans.push(staticIndex.length);
  return spans;
}

/** Moves the spans to the start, end to end, and returns their length. */
function moveToStart(column: Float64Array | Int32Array, spans: number[]): number {
  let length = 0;
  for (let at = 0; at < spans.length; at += 2) {
    if (spans[at] > length) column.copyWithin(length, spans[at], spans[at + 1]);
    length += spans[at + 1] - spans[at];
  }
  return length;
}

function isInRange(value: StaticValue, { least, most, orNull = false }: ValueRange): boolean {
  return value === null ? orNull : value >= least && value <= most;
}

/** A vessel's further static rows are looked up by their text, which costs more than comparing a few. */
const MAX_COMPARED_ROWS = 6;

/** The distinct static rows of the groups that have been read. */
class StaticRows {
  private readonly all: StaticValue[][] = [];
  /** Indexes into `all`, by the first value, which is the vessel's. Most vessels have one or two. */
  private readonly byVessel = new Map<StaticValue, number[]>();
  private readonly byText = new Map<string, number>();

  constructor(private readonly selection: RowSelection<string>) {}

  /** Gives each of a group's rows the index of its static row. That stays the same until a run ends in any column. */
  fillIndex(group: CompactGroup, into: Int32Array): void {
    const { staticFields: names = [], range } = this.selection;
    const columns = names.map((name) => group.readRuns(name));
    const rangeColumn = names.indexOf(range?.column ?? '');
    const currentRuns = new Int32Array(names.length);
    const values = names.map((): StaticValue => null);
    let start = 0;
    while (start < into.length) {
      let end = into.length;
      for (let at = 0; at < columns.length; at++) {
        const runs = columns[at];
        while (runs.ends[currentRuns[at]] <= start) currentRuns[at]++;
        const run = currentRuns[at];
        values[at] = runs.values[run];
        if (runs.ends[run] < end) end = runs.ends[run];
      }
      const isWanted = !range || isInRange(values[rangeColumn], range);
      into.fill(isWanted ? this.indexOf(values) : LEFT_OUT, start, end);
      start = end;
    }
  }

  /** Only those that some row has. `staticIndex` is renumbered in place. */
  usedBy(staticIndex: Int32Array): Pick<ReportColumns, 'staticIndex' | 'staticRows'> {
    const newIndexes = new Int32Array(this.all.length).fill(LEFT_OUT);
    const staticRows: StaticRow[] = [];
    const { staticFields: names = [] } = this.selection;
    const blank = Object.fromEntries(names.map((name) => [name, null]));
    for (let row = 0; row < staticIndex.length; row++) {
      const old = staticIndex[row];
      if (newIndexes[old] === LEFT_OUT) {
        const staticRow: StaticRow = { ...blank };
        for (let at = 0; at < names.length; at++) staticRow[names[at]] = this.all[old][at];
        newIndexes[old] = staticRows.length;
        staticRows.push(staticRow);
      }
      staticIndex[row] = newIndexes[old];
    }
    return { staticIndex, staticRows };
  }

  /** Adds the static row if it is new. */
  private indexOf(values: StaticValue[]): number {
    const ofVessel = this.byVessel.get(values[0]) ?? [];
    if (ofVessel.length === 0) this.byVessel.set(values[0], ofVessel);
    for (const index of ofVessel) if (this.all[index].every((value, at) => value === values[at])) return index;
    const newIndex = this.all.length;
    if (ofVessel.length < MAX_COMPARED_ROWS) {
      ofVessel.push(newIndex);
    } else {
      const text = JSON.stringify(values);
      const known = this.byText.get(text);
      if (known !== undefined) return known;
      this.byText.set(text, newIndex);
    }
    this.all.push([...values]);
    return newIndex;
  }
}
