/** A cache of how vessels move in each cell. The behaviour model needs that for eight cells on every leg. */

import { VESSEL_CLASSES } from '../../ais/codes.js';
import { CacheKeys } from '../../util/cache-keys.js';
import { GROUPS, OCTANTS, SUM_COLUMNS, SUM_SCALE, TOPIC } from './grid.js';
import type { AtlasLookup } from './lookup.js';
import { FIRST_SUM, WORDS } from './rows.js';

const SUMS = SUM_COLUMNS.length;
const WIDTH = SUMS + OCTANTS;

export class CellMovement {
  private readonly keys = new CacheKeys(13);
  /** For each cached cell: the sums of the topic `movement`, then for each octant the passes in it and in the two beside it. */
  readonly values = new Float64Array(this.keys.size * WIDTH);
  private readonly passes = new Float64Array(OCTANTS);

  constructor(private readonly lookups: AtlasLookup[]) {}

  /** Where the cell's numbers start in `values`, until the next call. `leftOut` has a bit for each group of vessels to leave out. */
  offsetOf(cell: number, leftOut: number): number {
    const slot = this.keys.slotOf(cell, leftOut);
    if (!this.keys.holds(slot, cell, leftOut)) {
      this.sumUp(cell, leftOut, slot * WIDTH);
      this.keys.set(slot, cell, leftOut);
    }
    return slot * WIDTH;
  }

  private sumUp(cell: number, leftOut: number, first: number): void {
    const { values, passes } = this;
    for (let sum = 0; sum < SUMS; sum++) values[first + sum] = 0;
    for (let octant = 0; octant < OCTANTS; octant++) passes[octant] = 0;
    for (const lookup of this.lookups) this.addPart(lookup, cell, leftOut, first);
    for (let octant = 0; octant < OCTANTS; octant++) {
      const toPort = passes[(octant + OCTANTS - 1) % OCTANTS];
      const toStarboard = passes[(octant + 1) % OCTANTS];
      values[first + SUMS + octant] = (toPort + passes[octant] + toStarboard) / SUM_SCALE;
    }
  }

  private addPart(lookup: AtlasLookup, cell: number, leftOut: number, first: number): void {
    const { values, passes } = this;
    const { words } = lookup;
    const start = lookup.seek(cell, TOPIC.movement) * WORDS;
    const end = lookup.end * WORDS;
    for (let at = start; at < end; at += WORDS) {
      const group = words[at] % GROUPS;
      if ((leftOut >> group) & 1) continue;
      const topic = (words[at] / GROUPS) | 0;
      if (topic >= TOPIC.passes) {
        const octant = ((topic - TOPIC.passes) / VESSEL_CLASSES.length) | 0;
        passes[octant] += words[at + FIRST_SUM];
      } else if (topic === TOPIC.movement) {
        for (let sum = 0; sum < SUMS; sum++) values[first + sum] += words[at + FIRST_SUM + sum] / SUM_SCALE;
      }
    }
  }
}
