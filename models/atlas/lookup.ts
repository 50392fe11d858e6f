/** Finds a cell's rows in an atlas. */

import { NumberMap } from '../../util/number-map.js';
import { GROUPS, tileOf } from './grid.js';
import { type AtlasRows, WORDS } from './rows.js';

/** It is the sum of its parts. Earlier months are one part, so that they need not be merged again with each new day. */
export interface Atlas {
  parts: AtlasRows[];
  /** If given, the cells of other tiles count as absent. */
  tiles?: NumberMap;
}

export const NO_ATLAS: Atlas = { parts: [] };

const knownIndexes = new WeakMap<AtlasRows, NumberMap>();

function cellIndexesOf(rows: AtlasRows): NumberMap {
  const known = knownIndexes.get(rows);
  if (known) return known;
  const { cells } = rows;
  const indexes = new NumberMap(cells.length);
  for (let cellIndex = 0; cellIndex < cells.length; cellIndex++) indexes.getOrInsert(cells[cellIndex], cellIndex);
  knownIndexes.set(rows, indexes);
  return indexes;
}

/** Looks into one part. */
export class AtlasLookup {
  readonly words: Uint32Array;
  /** Where the rows end of the cell that `seek` was last asked for. */
  end = 0;
  private start = 0;
  private cell = -1;
  private readonly starts: Int32Array;
  private readonly cellIndexes: NumberMap;

  constructor(
    rows: AtlasRows,
    private readonly tiles?: NumberMap,
  ) {
    this.words = rows.words;
    this.starts = rows.starts;
    this.cellIndexes = cellIndexesOf(rows);
  }

  /** The cell's first row with this topic or a later one. */
  seek(cell: number, topic: number): number {
    if (cell !== this.cell) {
      let cellIndex = this.cellIndexes.get(cell);
      if (cellIndex >= 0 && this.tiles?.get(tileOf(cell)) === -1) cellIndex = -1;
      this.cell = cell;
      this.start = cellIndex < 0 ? 0 : this.starts[cellIndex];
      this.end = cellIndex < 0 ? 0 : this.starts[cellIndex + 1];
    }
    let low = this.start;
    let high = this.end;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.words[middle * WORDS] < topic * GROUPS) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export const lookupsOf = ({ parts, tiles }: Atlas): AtlasLookup[] =>
  parts.filter(({ cells }) => cells.length > 0).map((rows) => new AtlasLookup(rows, tiles));
