/** The atlas in memory: exact sums that days are added to, and a packed form in which a cell is quick to look up. */

import { NumberMap } from '../../ais/number-map.js';
import { ATLAS_COLUMNS, GROUPS, TOPICS } from './grid.js';

/** Row after row, each with its tile and then ATLAS_COLUMNS, in order of key and group. */
export type AtlasSums = Float64Array;
export const SUMS_WIDTH = 1 + ATLAS_COLUMNS.length;
const [TILE, KEY, GROUP, VESSELS, DAYS, FIRST_SUM] = [0, 1, 2, 3, 4, 5];

export function addSums(a: AtlasSums, b: AtlasSums): AtlasSums {
  if (a.length === 0 || b.length === 0) return a.length === 0 ? b : a;
  const sums = new Float64Array(a.length + b.length);
  let [from, to] = [0, 0];
  for (let at = 0; at < b.length; at += SUMS_WIDTH, to += SUMS_WIDTH) {
    const place = b[at + KEY] * GROUPS + b[at + GROUP];
    const start = from;
    while (from < a.length && a[from + KEY] * GROUPS + a[from + GROUP] < place) from += SUMS_WIDTH;
    if (from > start) sums.set(a.subarray(start, from), to);
    to += from - start;
    for (let column = 0; column < SUMS_WIDTH; column++) sums[to + column] = b[at + column];
    if (a[from + KEY] !== b[at + KEY] || a[from + GROUP] !== b[at + GROUP]) continue;
    for (let column = VESSELS; column < FIRST_SUM; column++)
      sums[to + column] = (a[from + column] | b[at + column]) >>> 0;
    for (let column = FIRST_SUM; column < SUMS_WIDTH; column++) sums[to + column] += a[from + column];
    from += SUMS_WIDTH;
  }
  sums.set(a.subarray(from), to);
  return sums.subarray(0, to + a.length - from);
}

/** A row is half a cache line: its topic times GROUPS plus its group, two masks, and the five sums as floats. */
export const WORDS = 8;

export interface AtlasRows {
  cells: Float64Array;
  /** For each cell and one more, its first row. */
  starts: Int32Array;
  words: Int32Array;
}

/** Of the tiles that are wanted, or of all. */
export function packAtlas(sums: AtlasSums, tiles?: Set<number>): AtlasRows {
  const words = new Int32Array((sums.length / SUMS_WIDTH) * WORDS);
  const [floats, cells, starts] = [new Float32Array(words.buffer), [] as number[], [] as number[]];
  let to = 0;
  for (let at = 0, last = -1, isWanted = true; at < sums.length; at += SUMS_WIDTH) {
    const cell = Math.floor(sums[at + KEY] / TOPICS);
    if (cell !== last) {
      last = cell;
      isWanted = tiles?.has(sums[at + TILE]) ?? true;
      if (isWanted) starts[cells.push(cell) - 1] = to / WORDS;
    }
    if (!isWanted) continue;
    words[to++] = (sums[at + KEY] - cell * TOPICS) * GROUPS + sums[at + GROUP];
    words[to++] = sums[at + VESSELS];
    words[to++] = sums[at + DAYS];
    for (let column = FIRST_SUM; column < SUMS_WIDTH; column++) floats[to++] = sums[at + column];
  }
  starts.push(to / WORDS);
  return { cells: new Float64Array(cells), starts: new Int32Array(starts), words };
}

export const NO_ATLAS = packAtlas(new Float64Array());

const indexes = new WeakMap<AtlasRows, AtlasIndex>();

export class AtlasIndex {
  readonly words: Int32Array;
  readonly floats: Float32Array;
  /** The row after the last of the cell that was sought last. */
  end = 0;
  private start = 0;
  private cell = -1;
  private readonly starts: Int32Array;
  private readonly places: NumberMap;

  private constructor({ cells, starts, words }: AtlasRows) {
    [this.words, this.floats, this.starts] = [words, new Float32Array(words.buffer), starts];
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
      const place = this.places.get(cell);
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
