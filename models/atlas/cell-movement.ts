/** How vessels move in a cell, summed over the groups that count. Every leg of every window asks this of eight cells. */

import { VESSEL_CLASSES } from '../../ais/codes.js';
import { Memo } from '../../util/memo.js';
import { GROUPS, OCTANTS, SUM_COLUMNS, SUM_SCALE, TOPIC } from './grid.js';
import { type AtlasIndex, FIRST_SUM, WORDS } from './rows.js';

const SUMS = SUM_COLUMNS.length;
const WIDTH = SUMS + OCTANTS;

export class CellMovement {
  private readonly memo = new Memo(13);
  /** For each place: the sums of the topic `movement`, then for each octant the passes in it and on either side. */
  readonly values = new Float64Array(this.memo.size * WIDTH);
  private readonly passes = new Float64Array(OCTANTS);

  constructor(private readonly index: AtlasIndex) {}

  /** Where its values start, until the next call. `leftOut` has a bit for each group that does not count. */
  placeOf(cell: number, leftOut: number): number {
    const place = this.memo.placeOf(cell, leftOut);
    if (!this.memo.holds(place, cell, leftOut)) {
      this.sumUp(cell, leftOut, place * WIDTH);
      this.memo.claim(place, cell, leftOut);
    }
    return place * WIDTH;
  }

  private sumUp(cell: number, leftOut: number, first: number): void {
    const { index, values, passes } = this;
    const { words } = index;
    for (let sum = 0; sum < SUMS; sum++) values[first + sum] = 0;
    for (let octant = 0; octant < OCTANTS; octant++) passes[octant] = 0;
    for (let at = index.seek(cell, TOPIC.movement) * WORDS, end = index.end * WORDS; at < end; at += WORDS) {
      if ((leftOut >> (words[at] % GROUPS)) & 1) continue;
      const topic = (words[at] / GROUPS) | 0;
      if (topic >= TOPIC.passes) passes[((topic - TOPIC.passes) / VESSEL_CLASSES.length) | 0] += words[at + FIRST_SUM];
      else if (topic === TOPIC.movement)
        for (let sum = 0; sum < SUMS; sum++) values[first + sum] += words[at + FIRST_SUM + sum] / SUM_SCALE;
    }
    for (let octant = 0; octant < OCTANTS; octant++)
      values[first + SUMS + octant] =
        (passes[(octant + OCTANTS - 1) % OCTANTS] + passes[octant] + passes[(octant + 1) % OCTANTS]) / SUM_SCALE;
  }
}
