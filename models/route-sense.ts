/** A route's model knows the vessels that sailed it, and the water between its ends. Of anything else it would only repeat their time. */

import { METRES_PER_NM, metresBetween, type Position } from '../ais/geodesy.js';
import { milesOf } from '../ais/seaways.js';
import { InputError } from '../util/errors.js';
import type { AtDeparture, TravelTimeModel } from './travel-time.js';

const INSTEAD = 'POST /v1/predictions/arrival and "wakeline predict --mmsi" answer for any vessel, from anywhere.';
/** A position may be this far from the usual path, and as far again as the route is long. */
const ASIDE_MILES = 5;
const LONGER = 2;
/** Speed before departure is a rough guide: harbours are slow. */
const SLOWER = 2.5;

export function requireOnRoute(name: string, { path }: TravelTimeModel, position: Position): void {
  const milesFrom = (place: Position): number =>
    Math.min(...path.map((point) => metresBetween(point, place))) / METRES_PER_NM;
  const allowed = ASIDE_MILES + milesOf(path);
  if (milesFrom(position) <= allowed) return;
  const hint =
    milesFrom({ lat: position.lon, lon: position.lat }) <= allowed ? 'Latitude and longitude look swapped.' : INSTEAD;
  throw new InputError(`The position is ${Math.round(milesFrom(position))} nm from ${name}. ${hint}`);
}

/** `hours` is what the model gives for the whole passage. */
export function requireLikeVessel(
  name: string,
  { path, longestM }: TravelTimeModel,
  { lengthM, sog90Knots, departureKnots }: AtDeparture,
  hours: number,
): void {
  if (lengthM && longestM && lengthM > LONGER * longestM)
    throw new InputError(
      `No vessel over ${longestM} m has sailed ${name}, so its model cannot speak for one of ${lengthM} m. ${INSTEAD}`,
    );
  const knots = Math.max(sog90Knots ?? 0, departureKnots ?? 0);
  const needed = milesOf(path) / hours;
  if (knots > 0 && needed > SLOWER * knots)
    throw new InputError(
      `Vessels make about ${needed.toFixed(0)} kn on ${name}, so its model cannot speak for one at ${knots} kn. ${INSTEAD}`,
    );
}
