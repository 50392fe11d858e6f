/**
 * A spoofed receiver puts a ship on an airport for hours. The coastlines count rivers, canals and docks as land too, so
 * being on land proves nothing. But a ship sails into those, and she leaps onto an airport.
 */

import { sumOf } from '../util/statistics.js';
import { KNOT, METRES_PER_NM, metresBetween, type Position, type TimedPosition } from './geodesy.js';

/** `harbour` is land on the chart that is near a listed port or berth, and so may well be water. */
export type Ground = 'sea' | 'harbour' | 'land';
export type GroundAt = (place: Position) => Ground;

/** Reports with no step of GAP_METRES between them. */
export interface Stretch {
  first: TimedPosition;
  last: TimedPosition;
  /** A few of its positions, evenly spread. */
  places: Position[];
  reports: number;
}

export const GAP_METRES = 5000;
/** Spoofed positions stand still or go round in circles. A vessel on a river gets somewhere. */
const STAY_METRES = 10_000;
/** Faster than a ship makes her way into port. */
const LEAP_KNOTS = 25;
/** A real call is seldom unheard for so far, both on the way in and on the way out. */
const UNHEARD_APPROACH_METRES = 20 * METRES_PER_NM;
/** Fewer reports at sea may themselves be the wrong ones. */
const MIN_REPORTS_AT_SEA = 3;
const SAMPLE_SIZE = 9;

/** The indexes of an even sample of so many items. */
export const sampleOf = (count: number): number[] =>
  Array.from({ length: SAMPLE_SIZE }, (_, at) => Math.round((at * (count - 1)) / (SAMPLE_SIZE - 1)));

export function isStayOnLand(places: Position[], groundAt: GroundAt): boolean {
  const isConfined = places.every((place) => metresBetween(places[0], place) <= STAY_METRES);
  return isConfined && places.filter((place) => groundAt(place) === 'land').length > places.length / 2;
}

/** Of one hull's stretches in order of time, those on land that she cannot have sailed to. */
export function falseStays<Each extends Stretch>(stretches: Each[], groundAt: GroundAt): Each[] {
  return stretches.filter((stretch, index) => {
    const before = stretches[index - 1];
    const after = stretches[index + 1];
    if (!(before ?? after) || !isStayOnLand(stretch.places, groundAt)) return false;

    const gaps: { metres: number; seconds: number; reportsAtSea: number }[] = [];
    if (before && groundAt(before.last) === 'sea')
      gaps.push({
        ...gapOf(before, stretch),
        reportsAtSea: countAtSea(stretches.slice(Math.max(0, index - MIN_REPORTS_AT_SEA), index), groundAt),
      });
    if (after && groundAt(after.first) === 'sea')
      gaps.push({
        ...gapOf(stretch, after),
        reportsAtSea: countAtSea(stretches.slice(index + 1, index + 1 + MIN_REPORTS_AT_SEA), groundAt),
      });
    const leaps = gaps.filter(({ metres, seconds }) => metres > LEAP_KNOTS * KNOT * seconds);
    const longGaps = gaps.filter(({ metres }) => metres >= UNHEARD_APPROACH_METRES);
    const isSure = ({ reportsAtSea }: (typeof gaps)[0]): boolean => reportsAtSea >= MIN_REPORTS_AT_SEA;
    return leaps.some(isSure) || (longGaps.length === 2 && longGaps.some(isSure));
  });
}

/** Where reports are sparse, each is a stretch of its own. */
const countAtSea = (stretches: Stretch[], groundAt: GroundAt): number =>
  sumOf(stretches.filter(({ last }) => groundAt(last) === 'sea').map(({ reports }) => reports));

const gapOf = (earlier: Stretch, later: Stretch): { metres: number; seconds: number } => ({
  metres: metresBetween(earlier.last, later.first),
  seconds: later.first.time - earlier.last.time,
});
