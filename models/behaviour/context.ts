/** What the behaviour model's networks are told of a place and of a vessel. */

import type { VesselClass } from '../../ais/codes.js';
import { METRES_PER_NM, type Position } from '../../ais/geodesy.js';
import type { PlaceIndex } from '../../ais/place-index.js';
import type { UsualTraffic } from '../../ais/usual-traffic.js';
import { hullMetres, type Vessel } from '../../ais/vessel.js';
import { MOVEMENT_VALUES } from '../atlas/atlas.js';

/** A vessel, and what is known of the waters that she sails. */
export interface Setting {
  vessel: Vessel;
  usual: UsualTraffic;
  places: PlaceIndex;
}

/** Those from the atlas, the distances from land and from port, and whether a port or an anchorage is near. */
export const PLACE_VALUES = MOVEMENT_VALUES + 4;

/** The chart gives no greater distance from land. */
const MAX_LAND_METRES = 12_000;
/** Beyond this, one stretch of ocean is like another. */
const MAX_PORT_METRES = 500 * METRES_PER_NM;
/** Added to a distance before its logarithm is taken, since coasts and ports are charted no better. */
const CHART_METRES = { land: 1000, port: 4000 };
const NEAR_ANCHORAGE_METRES = 3000;

export function describePlace(place: Position & { course: number }, { usual, places }: Setting): number[] {
  const values: number[] = [];
  usual.describeMovement(place, values);
  values.push(
    Math.log(Math.min(MAX_LAND_METRES, places.metresFromLand(place)) + CHART_METRES.land),
    Math.log(Math.min(MAX_PORT_METRES, places.metresFromPort(place)) + CHART_METRES.port),
    Number(places.isNearPort(place)),
    Number(places.isNearAnchorage(place, NEAR_ANCHORAGE_METRES)),
  );
  return values;
}

const KINDS: VesselClass[][] = [
  ['cargo', 'tanker'],
  ['passenger', 'high-speed craft'],
  ['fishing'],
  ['tug/tow', 'service', 'leisure'],
];

/** Its size, and one for each kind. */
export const HULL_VALUES = 1 + KINDS.length;

export const describeHull = (vessel: Vessel): number[] => [
  Math.log(hullMetres(vessel)),
  ...KINDS.map((kind) => Number(kind.includes(vessel.vesselClass))),
];
