/** The atlas in memory, in a form that is quick both to add days to and to look a cell up in. */

import type { NumberMap } from '../../util/number-map.js';
import { orderOf, unfilled, widened } from '../../util/typed-arrays.js';
import { GROUPS, TOPICS, tileOf } from './grid.js';

/**
 * A row is eight 32-bit words, or half a cache line: its topic times GROUPS plus its group, the masks of vessels and
 * of days, and the five sums.
 */
export const WORDS = 8;
export const FIRST_SUM = 3;
/** Four months of the busiest cell stay well below it. */
const MAX_SUM = 2 ** 32 - 1;

export interface AtlasRows {
  /** Ascending. */
  cells: Float64Array;
  /** Each cell's first row, and at the end the number of rows. */
  starts: Int32Array;
  words: Uint32Array;
}

export const rowsOf = ({ starts }: AtlasRows): number => starts[starts.length - 1];

/** Collects rows that arrive in order, and merges those of the same cell, topic and group. */
class OrderedRows {
  private readonly cells: Float64Array;
  private readonly starts: Int32Array;
  private readonly words: Uint32Array;
  private count = 0;
  private end = 0;

  constructor(cells: number, rows: number) {
    this.cells = new Float64Array(cells);
    this.starts = new Int32Array(cells + 1);
    this.words = new Uint32Array(unfilled((rows * WORDS) / 2).buffer);
  }

  add(cell: number, from: Uint32Array | Int32Array, at: number): void {
    const { words, end } = this;
    const isNewCell = this.count === 0 || this.cells[this.count - 1] !== cell;
    if (isNewCell) this.begin(cell, end / WORDS);
    if (isNewCell || words[end - WORDS] !== from[at]) {
      for (let word = 0; word < WORDS; word++) words[end + word] = from[at + word];
      this.end += WORDS;
      return;
    }
    // Masks merge by OR, and sums by addition.
    const lastRow = end - WORDS;
    for (let word = 1; word < FIRST_SUM; word++) words[lastRow + word] |= from[at + word];
    for (let word = FIRST_SUM; word < WORDS; word++)
      words[lastRow + word] = Math.min(MAX_SUM, words[lastRow + word] + (from[at + word] >>> 0));
  }

  /** Copies whole cells, which must all come after those added so far. */
  addCells({ cells, starts, words }: AtlasRows, first: number, end: number): void {
    if (first === end) return;
    for (let cellIndex = first; cellIndex < end; cellIndex++)
      this.begin(cells[cellIndex], this.end / WORDS + starts[cellIndex] - starts[first]);
    this.words.set(words.subarray(starts[first] * WORDS, starts[end] * WORDS), this.end);
    this.end += (starts[end] - starts[first]) * WORDS;
  }

  finish(): AtlasRows {
    const { cells, starts, words, count, end } = this;
    starts[count] = end / WORDS;
    return {
      cells: cells.slice(0, count),
      starts: starts.slice(0, count + 1),
      words: end < words.length / 2 ? words.slice(0, end) : words.subarray(0, end),
    };
  }

  private begin(cell: number, row: number): void {
    this.cells[this.count] = cell;
    this.starts[this.count] = row;
    this.count++;
  }
}

/** Collects rows in any order, and sorts them at the end. */
export class AtlasBuilder {
  private keys: Float64Array;
  private words: Int32Array;
  private length = 0;

  constructor(expected = 1024) {
    this.keys = unfilled(expected + 1);
    this.words = new Int32Array((expected + 1) * WORDS);
  }

  /** `row` has ATLAS_COLUMNS. */
  add(row: Float64Array): void {
    if (this.length === this.keys.length) {
      this.keys = widened(this.keys, 2 * this.length);
      this.words = widened(this.words, 2 * this.length * WORDS);
    }
    const { words } = this;
    const at = this.length * WORDS;
    const key = row[0];
    const group = row[1];
    const topic = key - Math.floor(key / TOPICS) * TOPICS;
    this.keys[this.length] = key * GROUPS + group;
    this.length++;
    words[at] = topic * GROUPS + group;
    for (let word = 1; word < WORDS; word++) words[at + word] = Math.min(MAX_SUM, row[word + 1]);
  }

  addColumns(columns: Float64Array[]): this {
    const row = new Float64Array(columns.length);
    for (let at = 0; at < columns[0].length; at++) {
      for (let column = 0; column < columns.length; column++) row[column] = columns[column][at];
      this.add(row);
    }
    return this;
  }

  build(): AtlasRows {
    const { keys, words, length } = this;
    const rows = new OrderedRows(this.length, this.length);
    const order = orderOf(keys.subarray(0, length));
    for (let at = 0; at < length; at++)
      rows.add(Math.floor(keys[order[at]] / (TOPICS * GROUPS)), words, order[at] * WORDS);
    return rows.finish();
  }
}

export const NO_ROWS = new AtlasBuilder().build();

/** Writes out every row, in order of cell: its tile, and then ATLAS_COLUMNS. */
export function writeAtlasRows({ cells, starts, words }: AtlasRows, into: { add(value: number): unknown }): void {
  for (let cellIndex = 0; cellIndex < cells.length; cellIndex++) {
    const tile = tileOf(cells[cellIndex]);
    for (let at = starts[cellIndex] * WORDS; at < starts[cellIndex + 1] * WORDS; at += WORDS) {
      into.add(tile);
      into.add(cells[cellIndex] * TOPICS + Math.floor(words[at] / GROUPS));
      into.add(words[at] % GROUPS);
      for (let word = 1; word < WORDS; word++) into.add(words[at + word]);
    }
  }
}

/** Merges two atlases, as a merge sort would. It is quickest with the larger one first. */
export function addAtlases(a: AtlasRows, b: AtlasRows): AtlasRows {
  if (a.cells.length === 0) return b;
  const sum = new OrderedRows(a.cells.length + b.cells.length, rowsOf(a) + rowsOf(b));
  let cellIndex = 0;
  for (let other = 0; other < b.cells.length; other++) {
    const cell = b.cells[other];
    const first = cellIndex;
    while (cellIndex < a.cells.length && a.cells[cellIndex] < cell) cellIndex++;
    sum.addCells(a, first, cellIndex);
    let at = a.starts[cellIndex] * WORDS;
    // If `a` has this cell too, the rows of both are interleaved.
    if (a.cells[cellIndex] === cell) cellIndex++;
    const end = a.starts[cellIndex] * WORDS;
    for (let added = b.starts[other] * WORDS; added < b.starts[other + 1] * WORDS; added += WORDS) {
      for (; at < end && a.words[at] <= b.words[added]; at += WORDS) sum.add(cell, a.words, at);
      sum.add(cell, b.words, added);
    }
    for (; at < end; at += WORDS) sum.add(cell, a.words, at);
  }
  sum.addCells(a, cellIndex, a.cells.length);
  return sum.finish();
}

/** A copy with only the cells in these tiles, to save memory. */
export function withinTiles(rows: AtlasRows, tiles: NumberMap): AtlasRows {
  const kept = new OrderedRows(rows.cells.length, rowsOf(rows));
  for (let cellIndex = 0; cellIndex < rows.cells.length; cellIndex++)
    if (tiles.get(tileOf(rows.cells[cellIndex])) >= 0) kept.addCells(rows, cellIndex, cellIndex + 1);
  return kept.finish();
}

export function filterRows(rows: AtlasRows, isKept: (cell: number, topic: number) => boolean): AtlasRows {
  const { cells, starts, words } = rows;
  const kept = new OrderedRows(cells.length, rowsOf(rows));
  for (let cellIndex = 0; cellIndex < cells.length; cellIndex++) {
    for (let at = starts[cellIndex] * WORDS; at < starts[cellIndex + 1] * WORDS; at += WORDS)
      if (isKept(cells[cellIndex], Math.floor(words[at] / GROUPS))) kept.add(cells[cellIndex], words, at);
  }
  return kept.finish();
}
