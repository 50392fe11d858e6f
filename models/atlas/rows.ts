/** The atlas in memory, in a form that is quick both to add days to and to look a cell up in. */

import { NumberMap } from '../../util/number-map.js';
import { orderOf, unfilled, widened } from '../../util/typed-arrays.js';
import { GROUPS, TOPICS, tileOf } from './grid.js';

/** A row is half a cache line: its topic times GROUPS plus its group, two masks, and the five sums. */
export const WORDS = 8;
export const FIRST_SUM = 3;
/** Four months of the busiest cell stay well below it. */
const MAX_SUM = 2 ** 32 - 1;

export interface AtlasRows {
  /** Ascending. */
  cells: Float64Array;
  /** For each cell and one more, its first row. */
  starts: Int32Array;
  words: Uint32Array;
  /** If given, the cells of other tiles count as absent. */
  tiles?: NumberMap;
}

export const rowsOf = ({ starts }: AtlasRows): number => starts[starts.length - 1];

/** Is given rows in order, and adds up those that are the same. */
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
    for (let word = 1, to = end - WORDS + 1; word < WORDS; word++, to++)
      words[to] =
        word < FIRST_SUM ? words[to] | from[at + word] : Math.min(MAX_SUM, words[to] + (from[at + word] >>> 0));
  }

  /** Whole cells, which all come after those so far. */
  addCells({ cells, starts, words }: AtlasRows, first: number, end: number): void {
    if (first === end) return;
    for (let place = first; place < end; place++)
      this.begin(cells[place], this.end / WORDS + starts[place] - starts[first]);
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
    this.starts[this.count++] = row;
  }
}

/** Is given rows in any order. */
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
    this.keys[this.length++] = row[0] * GROUPS + row[1];
    words[at] = (row[0] - Math.floor(row[0] / TOPICS) * TOPICS) * GROUPS + row[1];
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

export const NO_ATLAS = new AtlasBuilder().build();

/** Cell after cell, each row's tile and then ATLAS_COLUMNS. */
export function drainAtlas({ cells, starts, words }: AtlasRows, into: { add(value: number): unknown }): void {
  for (let place = 0; place < cells.length; place++)
    for (let at = starts[place] * WORDS, tile = tileOf(cells[place]); at < starts[place + 1] * WORDS; at += WORDS) {
      into.add(tile);
      into.add(cells[place] * TOPICS + Math.floor(words[at] / GROUPS));
      into.add(words[at] % GROUPS);
      for (let word = 1; word < WORDS; word++) into.add(words[at + word]);
    }
}

/** It is quickest with the larger one first. */
export function addAtlases(a: AtlasRows, b: AtlasRows): AtlasRows {
  if (a.cells.length === 0) return b;
  const sum = new OrderedRows(a.cells.length + b.cells.length, rowsOf(a) + rowsOf(b));
  let place = 0;
  for (let other = 0; other < b.cells.length; other++) {
    const cell = b.cells[other];
    const first = place;
    while (place < a.cells.length && a.cells[place] < cell) place++;
    sum.addCells(a, first, place);
    let at = a.starts[place] * WORDS;
    const end = a.cells[place] === cell ? a.starts[++place] * WORDS : at;
    for (let added = b.starts[other] * WORDS; added < b.starts[other + 1] * WORDS; added += WORDS) {
      for (; at < end && a.words[at] <= b.words[added]; at += WORDS) sum.add(cell, a.words, at);
      sum.add(cell, b.words, added);
    }
    for (; at < end; at += WORDS) sum.add(cell, a.words, at);
  }
  sum.addCells(a, place, a.cells.length);
  return sum.finish();
}

/** Frees the memory of the cells in other tiles. */
export function withinTiles(rows: AtlasRows, tiles: NumberMap): AtlasRows {
  const kept = new OrderedRows(rows.cells.length, rowsOf(rows));
  for (let place = 0; place < rows.cells.length; place++)
    if (tiles.get(tileOf(rows.cells[place])) >= 0) kept.addCells(rows, place, place + 1);
  return kept.finish();
}

const indexes = new WeakMap<AtlasRows, AtlasIndex>();

export class AtlasIndex {
  readonly words: Uint32Array;
  /** The row after the last of the cell that was sought last. */
  end = 0;
  private start = 0;
  private cell = -1;
  private readonly starts: Int32Array;
  private readonly places: NumberMap;
  private readonly tiles?: NumberMap;

  private constructor({ cells, starts, words, tiles }: AtlasRows) {
    this.words = words;
    this.starts = starts;
    this.tiles = tiles;
    this.places = new NumberMap(cells.length);
    for (let place = 0; place < cells.length; place++) this.places.placeOf(cells[place], place);
  }

  static of(rows: AtlasRows): AtlasIndex {
    if (!indexes.has(rows)) indexes.set(rows, new AtlasIndex(rows));
    return indexes.get(rows) as AtlasIndex;
  }

  /** The cell's first row with this topic or a later one. */
  seek(cell: number, topic: number): number {
    if (cell !== this.cell) {
      let place = this.places.get(cell);
      if (place >= 0 && this.tiles?.get(tileOf(cell)) === -1) place = -1;
      this.cell = cell;
      this.start = place < 0 ? 0 : this.starts[place];
      this.end = place < 0 ? 0 : this.starts[place + 1];
    }
    let low = this.start;
    for (let high = this.end; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.words[middle * WORDS] < topic * GROUPS) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
