/** Finds the pairs of places that vessels most often stop at one after the other. */

import { Area, circlePolygons } from './areas.js';
import { compassPoint, METRES_PER_NM, metresBetween, type Position } from './geodesy.js';
import type { Route } from './passages.js';
import { nearestPort, type Port, slug } from './ports.js';

/** How often a stop near `from` was followed by one near `to`. */
export interface Hop {
  from: Position;
  to: Position;
  count: number;
}

/** Ferries run from one berth to another; ships run between ports, and to any berth in them. */
export const PLACE_RADII_METRES = [400, 5 * METRES_PER_NM];
const MIN_HOPS = 10;
/** Closer places are mostly vessels shifting berth. */
const MIN_SEPARATION_RADII = 4;

export interface Corridor extends Hop {
  radiusMetres: number;
}

/** Gathers hops, busiest first, into corridors between places of the given radius. */
export function findCorridors(hops: Hop[], radiusMetres: number): Corridor[] {
  const places: Position[] = [];
  const placeOf = (position: Position): number => {
    const index = places.findIndex((place) => metresBetween(place, position) <= radiusMetres);
    return index >= 0 ? index : places.push(position) - 1;
  };
  const corridors = new Map<string, Corridor>();
  for (const hop of hops) {
    const [from, to] = [placeOf(hop.from), placeOf(hop.to)];
    const corridor = corridors.get(`${from}>${to}`) ?? { from: places[from], to: places[to], count: 0, radiusMetres };
    corridor.count += hop.count;
    corridors.set(`${from}>${to}`, corridor);
  }
  return [...corridors.values()].filter(
    ({ from, to, count }) => count >= MIN_HOPS && metresBetween(from, to) >= MIN_SEPARATION_RADII * radiusMetres,
  );
}

export interface KnownRoutes {
  discovered: Route[];
  takenNames: string[];
}

/** Up to `room` routes along the busiest corridors that no discovered route serves yet. */
export function chooseRoutes(corridors: Corridor[], known: KnownRoutes, ports: Port[], room: number): Route[] {
  const chosen: Route[] = [];
  const names = new Set(known.takenNames);
  for (const { from, to, radiusMetres } of corridors.toSorted((a, b) => b.count - a.count)) {
    if (chosen.length >= room) break;
    const areas = { from: circlePolygons(from, radiusMetres), to: circlePolygons(to, radiusMetres) };
    const serves = (route: Route): boolean =>
      new Area(route.from).touches(new Area(areas.from)) && new Area(route.to).touches(new Area(areas.to));
    if ([...known.discovered, ...chosen].some(serves)) continue;

    const [origin, destination] = [placeNames(from, ports), placeNames(to, ports)];
    const [plain, precise] = [0, 1].map((detail) => `${origin[detail]}-to-${destination[detail]}`);
    let name = origin[0] === destination[0] || names.has(plain) ? precise : plain;
    for (let suffix = 2; names.has(name); suffix++) name = `${precise}-${suffix}`;
    names.add(name);
    chosen.push({ name, ...areas });
  }
  return chosen;
}

/** After the nearest port; and the same with the side of it, for where that is not enough. */
function placeNames(place: Position, ports: Port[]): [plain: string, precise: string] {
  const port = nearestPort(ports, place);
  const name = `${metresBetween(port, place) > 10 * METRES_PER_NM ? 'off-' : ''}${slug(port.name)}`;
  const side = compassPoint(port, place).toLowerCase();
  return [name, `${name}-${side}`];
}
