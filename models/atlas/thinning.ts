/**
 * A lone ship would fill thousands of small cells a day on her way over an ocean, and tell nothing of what is usual in them.
 * So where a day's traffic is thin and far from land, the atlas keeps only its coarse cells, and the stops.
 */

import { type Position, squareDegreeOf } from '../../ais/geodesy.js';
import { bitsIn } from '../../util/statistics.js';
import { COARSE, GROUPS, levelOf, middleOfTile, TOPIC, tileOf } from './grid.js';
import { type AtlasRows, filterRows, WORDS } from './rows.js';

/** In one square degree and day. */
const MIN_VESSELS = 3;

/** By square degree, a mask of the vessels of each group. */
function vesselsBySquare({ cells, starts, words }: AtlasRows): Map<number, Int32Array> {
  const squares = new Map<number, Int32Array>();
  for (const [cellIndex, cell] of cells.entries()) {
    if (levelOf(cell) !== COARSE) continue;
    const square = squareDegreeOf(middleOfTile(cell));
    const masks = squares.get(square) ?? new Int32Array(GROUPS);
    squares.set(square, masks);
    for (let at = starts[cellIndex] * WORDS; at < starts[cellIndex + 1] * WORDS; at += WORDS)
      masks[words[at] % GROUPS] |= words[at + 1];
  }
  return squares;
}

/** Of one day's rows. `isCoastal` is asked about the middle of a coarse cell. */
export function thinned(day: AtlasRows, isCoastal: (place: Position) => boolean): AtlasRows {
  const squares = vesselsBySquare(day);
  const detailed = new Map<number, boolean>();
  const isDetailed = (tile: number): boolean => {
    if (!detailed.has(tile)) {
      const middle = middleOfTile(tile);
      const vessels = squares.get(squareDegreeOf(middle))?.reduce((sum, mask) => sum + bitsIn(mask), 0) ?? 0;
      detailed.set(tile, vessels >= MIN_VESSELS || isCoastal(middle));
    }
    return detailed.get(tile) as boolean;
  };
  return filterRows(day, (cell, topic) => {
    const isDetail = levelOf(cell) < COARSE || topic === TOPIC.crossings;
    return !isDetail || topic === TOPIC.stops || isDetailed(tileOf(cell));
  });
}
