/**
 * The shortest route by sea between two places, for when no past voyage shows the way. It searches a network of nodes in
 * open water, joined by straight legs. Canals and narrow straits are waterways, which cost extra time.
 */

import FlatQueue from 'flatqueue';
import { groupBy } from '../util/collections.js';
import { distanceMetres, interpolate, METRES_PER_NM, metresBetween, type Position, squareDegreeOf } from './geodesy.js';

export interface Waterway {
  name: string;
  /** Beyond the time that its length takes at sea speed. */
  delayHours: number;
  maxLengthM?: number;
}

export interface SeaRoute {
  path: Position[];
  miles: number;
  delayHours: number;
  via: string[];
}

/** What an hour's delay is worth, when a canal is weighed against the way round. */
const MILES_AN_HOUR = 12;
/** Ordinary ships keep out of the polar ice, unless their port lies in it. */
const ICE_FACTOR = 10;
const isIce = (lat: number, lon: number): boolean => lat > 78 || lat < -58 || (lat > 68 && (lon > 75 || lon < -75));
/** A ship that is too long takes a waterway only if there is no other way. Her length may be mistyped. */
const TOO_LONG_MILES = 1e5;

/** Distances to a few far places bound every other distance from below, and so steer the search (Goldberg and Harrelson's ALT). */
// biome-ignore format: latitude and longitude
const LANDMARKS = [[65, 23], [44, 38], [27, 51], [-45, 20], [-45, 170], [38, 120], [58, -150], [-55, -75], [27, -95], [60, -55]];
const NEAR_NODES = 12;
/** Routes up to this length are straightened wherever the coastline allows. On a longer one that would gain little. */
const SHORT_MILES = 150;
/** A ship or quay may be this far from where the coastline has water. */
const SHORE_METRES = 1500;
const MAX_LEG_METRES = 100_000;
const STRAIGHTENING_STEP_METRES = 5000;
/** A place on land that is further than this from the network is not on any water that ships can reach. */
const MAX_OVERLAND_METRES = 40_000;
const USUAL_LENGTH_M = 210;

export class Seaways {
  private readonly lat: Float64Array;
  private readonly lon: Float64Array;
  /** A node's legs have the indexes from `firstLeg[node]` up to `firstLeg[node + 1]`. */
  private readonly firstLeg: Int32Array;
  private readonly legEnd: Int32Array;
  private readonly legCost: Float32Array;
  /** One more than the index of the leg's waterway, or 0 in open water. */
  private readonly legWaterway: Uint8Array;
  private readonly byDegree: Map<number, number[]>;
  private readonly landmarks: Float32Array[] = [];
  private readonly delayPerMile: Float64Array;
  /** A cache, since many ships ask the way to one port. */
  private readonly portEntrances = new WeakMap<Position, Map<number, number>>();
  /** The nodes that the last search reached. Most searches are short, so only these are cleared. */
  private reached: number[] = [];
  private readonly settled: Uint8Array;
  /** For each node, from the last search: its cost, and the node before it. */
  private readonly costs: Float64Array;
  private readonly before: Int32Array;

  /**
   * `packed` is as scripts/make-seaways.mjs writes it: the number of nodes; for the nodes, latitudes and longitudes as steps
   * in hundredths of a degree, and their numbers of legs; for the legs, far ends as steps, and waterways.
   */
  constructor(
    packed: Int32Array,
    private readonly waterways: Waterway[],
    private readonly isInland: (place: Position) => boolean,
  ) {
    const count = packed[0];
    const degreesFrom = (start: number): Float64Array => {
      let sum = 0;
      return Float64Array.from(packed.subarray(start, start + count), (step) => {
        sum += step;
        return sum / 100;
      });
    };
    this.lat = degreesFrom(1);
    this.lon = degreesFrom(1 + count);
    const legs = (packed.length - 1 - 3 * count) / 2;
    const forEachLeg = (visit: (from: number, to: number, waterway: number) => void): void => {
      let at = 1 + 3 * count;
      for (let from = 0; from < count; from++) {
        const end = at + packed[1 + 2 * count + from];
        let to = from;
        for (; at < end; at++) {
          to += packed[at];
          visit(from, to, packed[at + legs]);
          visit(to, from, packed[at + legs]);
        }
      }
    };
    this.firstLeg = new Int32Array(count + 1);
    const waterwayMiles = new Float64Array(waterways.length + 1);
    forEachLeg((from, to, waterway) => {
      this.firstLeg[from + 1]++;
      if (waterway) waterwayMiles[waterway] += this.milesBetween(from, to) / 2;
    });
    for (let node = 0; node < count; node++) this.firstLeg[node + 1] += this.firstLeg[node];
    this.delayPerMile = waterwayMiles.map((miles, waterway) =>
      waterway ? waterways[waterway - 1].delayHours / miles : 0,
    );
    this.legEnd = new Int32Array(2 * legs);
    this.legCost = new Float32Array(2 * legs);
    this.legWaterway = new Uint8Array(2 * legs);
    const next = this.firstLeg.slice();
    forEachLeg((from, to, waterway) => {
      const leg = next[from];
      next[from]++;
      const factor = isIce(this.lat[from], this.lon[from]) && isIce(this.lat[to], this.lon[to]) ? ICE_FACTOR : 1;
      this.legEnd[leg] = to;
      this.legWaterway[leg] = waterway;
      this.legCost[leg] = this.milesBetween(from, to) * (factor + MILES_AN_HOUR * this.delayPerMile[waterway]);
    });
    this.byDegree = groupBy([...this.lat.keys()], (node) =>
      squareDegreeOf({ lat: this.lat[node], lon: this.lon[node] }),
    );
    this.costs = new Float64Array(count).fill(Number.POSITIVE_INFINITY);
    this.before = new Int32Array(count);
    this.settled = new Uint8Array(count);
    for (const [lat, lon] of LANDMARKS) {
      const [node] = this.nodesNear({ lat, lon });
      this.search(new Map([[node, 0]]), new Map(), 0);
      this.landmarks.push(new Float32Array(this.costs));
    }
  }

  /** Undefined if either place is far from any sea, or the two are on different ones. */
  route(from: Position, to: Position, lengthM = USUAL_LENGTH_M): SeaRoute | undefined {
    const ends = this.portEntrances.get(to) ?? this.entrancesOf(to);
    this.portEntrances.set(to, ends);
    const last = ends.size > 0 ? this.search(this.entrancesOf(from), ends, lengthM) : -1;
    if (last < 0) return undefined;
    const nodes = [last];
    while (this.before[nodes[0]] >= 0) nodes.unshift(this.before[nodes[0]]);
    const via = new Set<string>();
    let delayHours = 0;
    for (let at = 1; at < nodes.length; at++) {
      const leg = this.legEnd.indexOf(nodes[at], this.firstLeg[nodes[at - 1]]);
      const waterway = this.legWaterway[leg];
      if (waterway) via.add(this.waterways[waterway - 1].name);
      delayHours += this.delayPerMile[waterway] * this.milesBetween(nodes[at - 1], nodes[at]);
    }
    let corners = [from, ...nodes.map((node) => this.placeOf(node)), to].map(({ lat, lon }) => ({ lat, lon }));
    if (milesOf(corners) <= SHORT_MILES) {
      // Once from each end.
      corners = this.straighten(corners).reverse();
      corners = this.straighten(corners).reverse();
    }
    const path = alongGreatCircles(corners, MAX_LEG_METRES);
    return { path, miles: milesOf(path), delayHours, via: [...via] };
  }

  /** Whether the straight line keeps off the land, apart from `slackMetres` at each end. */
  isClear(from: Position, to: Position, slackMetres = SHORE_METRES): boolean {
    const metres = metresBetween(from, to);
    for (let along = slackMetres; along < metres - slackMetres; along += 400)
      if (this.isInland(interpolate(from.lat, from.lon, to.lat, to.lon, along / metres))) return false;
    return true;
  }

  /** From each point, goes straight to the furthest later one that is in sight. */
  private straighten(corners: Position[]): Position[] {
    const points = alongGreatCircles(corners, STRAIGHTENING_STEP_METRES);
    const kept = [points[0]];
    let at = 0;
    while (at < points.length - 1) {
      let next = points.length - 1;
      while (next > at + 1 && !this.isClear(points[at], points[next], 0)) next--;
      kept.push(points[next]);
      at = next;
    }
    return kept;
  }

  /** Whether a vessel could be here: on the sea, or on a river or lake that the network reaches. */
  isAfloat(place: Position): boolean {
    return !this.isInland(place) || this.entrancesOf(place).size > 0;
  }

  /** The nodes at which a route from or to this place may join the network, with the miles to each. */
  private entrancesOf(place: Position): Map<number, number> {
    const near = this.nodesNear(place);
    const metresTo = (node: number): number => metresBetween(place, this.placeOf(node));
    const isOnNode = near.length > 0 && metresTo(near[0]) <= 2 * SHORE_METRES;
    const inSight = isOnNode ? [] : near.filter((node) => this.isClear(place, this.placeOf(node)));
    const nearest = near.slice(0, 1).filter((node) => metresTo(node) <= MAX_OVERLAND_METRES || !this.isInland(place));
    return new Map((inSight.length > 0 ? inSight : nearest).map((node) => [node, metresTo(node) / METRES_PER_NM]));
  }

  /** Nearest first. */
  private nodesNear(place: Position): number[] {
    const found: { node: number; metres: number }[] = [];
    for (let reach = 1; reach <= 3 && found.length < NEAR_NODES; reach += 2) {
      found.length = 0;
      for (let north = -reach; north <= reach; north++)
        for (let east = -reach; east <= reach; east++)
          for (const node of this.byDegree.get(squareDegreeOf({ lat: place.lat + north, lon: place.lon + east })) ?? [])
            found.push({ node, metres: distanceMetres(place.lat, place.lon, this.lat[node], this.lon[node]) });
    }
    return found
      .sort((a, b) => a.metres - b.metres)
      .slice(0, NEAR_NODES)
      .map(({ node }) => node);
  }

  /** An A* search from any of the starts to any of the ends. Returns the end that was reached, or -1. Without ends it reaches every node. */
  private search(starts: Map<number, number>, ends: Map<number, number>, lengthM: number): number {
    const { costs, before, settled, firstLeg, legEnd, legCost, legWaterway } = this;
    const [target] = ends.keys();
    const landmarks = target === undefined ? [] : this.landmarks.filter((miles) => Number.isFinite(miles[target]));
    const atLeast = (node: number): number => {
      let most = 0;
      for (const miles of landmarks) most = Math.max(most, Math.abs(miles[node] - miles[target]));
      return most;
    };
    const tolls = [0, ...this.waterways.map(({ maxLengthM = lengthM }) => (lengthM > maxLengthM ? TOO_LONG_MILES : 0))];
    for (const node of this.reached) {
      costs[node] = Number.POSITIVE_INFINITY;
      settled[node] = 0;
    }
    const queue = new FlatQueue<number>();
    const reached = [...starts.keys()];
    this.reached = reached;
    for (const [node, miles] of starts) {
      costs[node] = miles;
      before[node] = -1;
      queue.push(node, miles + atLeast(node));
    }
    for (let node = queue.pop(); node !== undefined; node = queue.pop()) {
      if (settled[node]) continue;
      if (target !== undefined && ends.has(node)) return node;
      settled[node] = 1;
      for (let leg = firstLeg[node]; leg < firstLeg[node + 1]; leg++) {
        const next = legEnd[leg];
        const cost = costs[node] + legCost[leg] + tolls[legWaterway[leg]];
        if (cost >= costs[next] || settled[next]) continue;
        if (costs[next] === Number.POSITIVE_INFINITY) reached.push(next);
        costs[next] = cost;
        before[next] = node;
        queue.push(next, cost + atLeast(next));
      }
    }
    return -1;
  }

  private placeOf(node: number): Position {
    return { lat: this.lat[node], lon: this.lon[node] };
  }

  private milesBetween(from: number, to: number): number {
    return distanceMetres(this.lat[from], this.lon[from], this.lat[to], this.lon[to]) / METRES_PER_NM;
  }
}

export const milesOf = (path: Position[]): number =>
  path.reduce((sum, place, at) => sum + (at > 0 ? metresBetween(path[at - 1], place) : 0), 0) / METRES_PER_NM;

/** Maps join points by straight lines, which on a long leg would stray from the way that was checked. */
function alongGreatCircles(corners: Position[], stepMetres: number): Position[] {
  return corners.flatMap((to, at) => {
    const from = corners[at - 1] ?? to;
    const steps = Math.ceil(metresBetween(from, to) / stepMetres);
    const between = Array.from({ length: steps - 1 }, (_, step) =>
      interpolate(from.lat, from.lon, to.lat, to.lon, (step + 1) / steps),
    );
    return [...between, to];
  });
}
