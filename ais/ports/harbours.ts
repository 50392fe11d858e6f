import { compassPoint, METRES_PER_NM, metresBetween, type Position } from '../geodesy.js';
import type { PointIndex } from '../point-index.js';
import { countryName, nearestPort, type Port } from './port.js';

export interface Town extends Position {
  name: string;
  countryCode: string;
}

export const TOWN_METRES = 9000;
/** Away from any town a harbour is named for a square of this size, so that every month names it alike. */
const SQUARE_DEGREES = 0.04;

/** The nearest port to each square, since one square has many stays. */
const squares = new WeakMap<Port[], Map<string, Port>>();

/** A port for a berth that is in no listed one. */
export function harbourAt(place: Position, towns: PointIndex<Town>, indexed: Port[]): Port {
  const town = towns.nearest(place, TOWN_METRES);
  if (town) return { ...town, country: countryName(town.countryCode), locode: '', size: '' };
  const middle = (degrees: number): number => (Math.floor(degrees / SQUARE_DEGREES) + 0.5) * SQUARE_DEGREES;
  const at = { lat: middle(place.lat), lon: middle(place.lon) };
  const known = squares.get(indexed) ?? new Map<string, Port>();
  const near = known.get(`${at.lat}/${at.lon}`) ?? nearestPort(indexed, at);
  squares.set(indexed, known.set(`${at.lat}/${at.lon}`, near));
  const name = `Harbour ${Math.round(metresBetween(near, at) / METRES_PER_NM)} nm ${compassPoint(near, at)} of ${near.name}`;
  return { ...at, name, locode: '', country: near.country, countryCode: near.countryCode, size: '' };
}
