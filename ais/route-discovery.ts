/** Finds routes worth a travel-time model: the busiest pairs of ports, and the two terminals of each ferry. */

import { Area, circlePolygons } from './areas.js';
import { compassPoint, metresBetween, type Position } from './geodesy.js';
import type { Route } from './passages.js';
import { slug } from './ports/port.js';
import { seaOf } from './seas.js';

export interface End extends Position {
  name: string;
  radiusMetres: number;
}

/** Two places between which `count` trips were seen. */
export interface Corridor {
  from: End;
  to: End;
  count: number;
}

export const MIN_TRIPS = 10;
export const TERMINAL_METRES = 400;
/** The radius of each end's area is at most this share of the distance between them. */
const MAX_RADIUS_SHARE = 0.3;

/** How often, and how, a stop near `from` was followed by one near `to`. */
export interface Hop {
  from: Position;
  to: Position;
  count: number;
  /** How many were by passenger vessels. */
  byPassengerVessels: number;
  /** The number of distinct pairs of vessel and day. */
  vesselDays: number;
  /** The upper quartile of the trips' times, divided by the lower. */
  irregularity: number;
}

/** A ferry's trips take the same time, and it comes back the same way. That is true of tugs too, so it must also carry passengers, or run all day. */
const FERRY = {
  maxIrregularity: 1.5,
  minShareBack: 0.5,
  minPassengerShare: 0.2,
  minTripsADay: 2.5,
  minMetres: 4 * TERMINAL_METRES,
};

/** `hops` come busiest first, and several may be between the same two terminals. */
export function findFerries(hops: Hop[]): Hop[] {
  const terminals: Position[] = [];
  const terminalOf = (position: Position): number => {
    const index = terminals.findIndex((terminal) => metresBetween(terminal, position) <= TERMINAL_METRES);
    if (index >= 0) return index;
    terminals.push(position);
    return terminals.length - 1;
  };
  const pairs = new Map<string, Hop & { back: string }>();
  for (const hop of hops) {
    const from = terminalOf(hop.from);
    const to = terminalOf(hop.to);
    const pair = pairs.get(`${from}>${to}`);
    if (pair) {
      pair.count += hop.count;
      pair.byPassengerVessels += hop.byPassengerVessels;
      pair.vesselDays += hop.vesselDays;
    } else {
      pairs.set(`${from}>${to}`, { ...hop, from: terminals[from], to: terminals[to], back: `${to}>${from}` });
    }
  }
  return [...pairs.values()].filter(
    ({ from, to, count, byPassengerVessels, vesselDays, irregularity, back }) =>
      count >= MIN_TRIPS &&
      metresBetween(from, to) >= FERRY.minMetres &&
      irregularity <= FERRY.maxIrregularity &&
      (byPassengerVessels >= FERRY.minPassengerShare * count || count >= FERRY.minTripsADay * vesselDays) &&
      (pairs.get(back)?.count ?? 0) >= FERRY.minShareBack * count,
  );
}

export interface KnownRoutes {
  discovered: Route[];
  takenNames: string[];
}

/** Routes along the busiest corridors that no discovered route serves yet, until each sea has `limit`. */
export function chooseRoutes(corridors: Corridor[], known: KnownRoutes, limit: number): Route[] {
  const routes = [...known.discovered];
  const names = new Set(known.takenNames);
  const seaOfRoute = (route: Pick<Route, 'from'>): string => seaOf(new Area(route.from).centre);
  for (const { from, to } of corridors.toSorted((a, b) => b.count - a.count)) {
    const circle = (end: End): Route['from'] =>
      circlePolygons(end, Math.min(end.radiusMetres, MAX_RADIUS_SHARE * metresBetween(from, to)));
    const areas = { from: circle(from), to: circle(to) };
    const serves = (route: Route): boolean =>
      new Area(route.from).touches(new Area(areas.from)) && new Area(route.to).touches(new Area(areas.to));
    const routesInSea = routes.filter((route) => seaOfRoute(route) === seaOfRoute(areas));
    if (routesInSea.length >= limit || routes.some(serves)) continue;

    const origin = slug(from.name);
    const destination = slug(to.name);
    const best =
      origin === destination
        ? `${origin}-ferry-${compassPoint(from, to).toLowerCase()}`
        : `${origin}-to-${destination}`;
    let name = best;
    for (let suffix = 2; names.has(name); suffix++) name = `${best}-${suffix}`;
    names.add(name);
    routes.push({ name, ...areas });
  }
  return routes.slice(known.discovered.length);
}
