/** Vessels also berth in harbours that no list has. Such a harbour is named after the nearest town, or else by its bearing from a port. */

import { compassPoint, METRES_PER_NM, metresBetween, type Position } from '../geodesy.js';
import type { PointIndex } from '../point-index.js';
import { countryName, nearestPort, type Port } from './port.js';

export interface Town extends Position {
  name: string;
  countryCode: string;
}

export const TOWN_METRES = 9000;
/** Away from any town, a harbour is placed at the middle of a grid square of this size, so that it gets the same name in every month. */
const SQUARE_DEGREES = 0.04;

/** Makes a port for a berth that is in no listed one. `indexed` is the World Port Index. */
export function harbourAt(place: Position, towns: PointIndex<Town>, indexed: Port[]): Port {
  const town = towns.nearest(place, TOWN_METRES);
  if (town) return { ...town, country: countryName(town.countryCode), locode: '', size: '' };
  const middle = (degrees: number): number => (Math.floor(degrees / SQUARE_DEGREES) + 0.5) * SQUARE_DEGREES;
  const at = { lat: middle(place.lat), lon: middle(place.lon) };
  const near = nearestPort(indexed, at);
  const miles = Math.round(metresBetween(near, at) / METRES_PER_NM);
  const name = `Harbour ${miles} nm ${compassPoint(near, at)} of ${near.name}`;
  return { ...at, name, locode: '', country: near.country, countryCode: near.countryCode, size: '' };
}
