/** What kind of place a position is, by the chart and by where other vessels have lain. */

import { displaced, type Position } from './geodesy.js';
import { MAX_PORT_METRES, type PlaceIndex } from './place-index.js';
import type { UsualTraffic } from './usual-traffic.js';

/**
 * `berth`: vessels lie at this very spot, by the shore. `anchorage`: they lie here or close by, off the shore.
 * `channel`: a canal or a river. `approach`: the way into a port or an anchorage. `offing`: further out, where ships wait for one.
 */
export type Waters = 'berth' | 'anchorage' | 'channel' | 'approach' | 'offing' | 'open sea';

/** The coastline is rough, and lacks most piers. */
const SHORE_METRES = 600;
/** A port's point stands for quays this far around it. */
const QUAYS_METRES = 3000;
/** Ships at anchor lie this far apart. */
const ROADS_METRES = 2000;
const APPROACH_METRES = 15_000;

/** A canal or a river has land this near on both sides. */
const BANK_METRES = 800;
const ACROSS = [0, 45, 90, 135];

function isBetweenBanks(place: Position, places: PlaceIndex): boolean {
  const isLandTowards = (course: number): boolean => places.metresFromLand(displaced(place, course, BANK_METRES)) < 0;
  return ACROSS.some((course) => isLandTowards(course) && isLandTowards(course + 180));
}

export function watersAt(place: Position, places: PlaceIndex, usual: UsualTraffic): Waters {
  const fromLand = places.metresFromLand(place);
  if (fromLand <= SHORE_METRES) {
    if (places.isBerth(place, usual) || places.isNearPort(place, QUAYS_METRES)) return 'berth';
    if (isBetweenBanks(place, places)) return 'channel';
  }
  if (places.isNearAnchorage(place, ROADS_METRES, usual)) return 'anchorage';
  if (places.isNearPort(place, APPROACH_METRES) || places.isNearAnchorage(place, APPROACH_METRES, usual))
    return 'approach';
  return places.isNearPort(place, MAX_PORT_METRES) ? 'offing' : 'open sea';
}
