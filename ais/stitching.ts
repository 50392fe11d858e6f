/** Joins the open ends of one vessel's fragments. Joined fragments are fragments again, so days join into months and months into years. */

import { type CutSettings, continues, type FragmentKind, maxSilence } from './fragments.js';
import { metresBetween, type TimedPosition } from './geodesy.js';

export interface LooseEnds {
  start: TimedPosition;
  end: TimedPosition;
  openStart: boolean;
  openEnd: boolean;
}

/**
 * For fragments of one kind in order of their start: the index of the fragment that each continues, or -1.
 * Where a shared MMSI leaves a choice, the nearest end wins.
 */
export function findPredecessors(kind: FragmentKind, fragments: LooseEnds[], settings: CutSettings): number[] {
  // The fragments whose ends are open, and recent enough to be continued.
  let waiting: number[] = [];
  return fragments.map(({ start, openStart, openEnd }, index) => {
    let best = -1;
    let bestMetres = Number.POSITIVE_INFINITY;
    for (const candidate of openStart ? waiting : []) {
      const { end } = fragments[candidate];
      const metres = metresBetween(end, start);
      if (end.time < start.time && metres < bestMetres && continues(kind, metres, start.time - end.time, settings)) {
        best = candidate;
        bestMetres = metres;
      }
    }
    const earliestEnd = start.time - maxSilence(kind, settings);
    waiting = waiting.filter((candidate) => candidate !== best && fragments[candidate].end.time >= earliestEnd);
    if (openEnd) waiting.push(index);
    return best;
  });
}
