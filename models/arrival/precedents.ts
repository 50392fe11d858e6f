/** Finds the past voyages that were most like a vessel's present one: here, on this course, in a ship like her. */

import { HOUR } from '../../ais/calendar.js';
import { METRES_PER_DEGREE, METRES_PER_NM, RADIANS, wrapDegrees } from '../../ais/geodesy.js';
import { magnitude } from '../../ais/legs.js';
import { type PastVoyage, POINT, POINT_SIZE } from '../../ais/voyages/past-voyage.js';
import type { Situation } from '../../ais/voyages/situation.js';
import { groupBy, groupByEach } from '../../util/collections.js';
import { clamp } from '../../util/statistics.js';

/** A past voyage at the point where it was most like the present one. */
export interface Precedent {
  voyage: PastVoyage;
  /** The point before it, and the share of the way to the next. */
  point: number;
  along: number;
  /** How far from the vessel it was there. */
  miles: number;
  /** From 0 to 1: how alike the two moments are, whatever the ships. */
  closeness: number;
}

const MILES_A_DEGREE = METRES_PER_DEGREE / METRES_PER_NM;
const CELL_DEGREES = 0.25;
const MAX_COMPARED = 400;
/** Where a port has this many arrivals at a berth, those that were last heard on the way in are not needed. */
const ENOUGH_BERTHED = 5;

/** The cost of matching a moment at rest with one under way, the reverse, and a course at right angles. Being `reachMiles` away costs 1. */
const UNLIKE = { notResting: 3, resting: 2, course: 4 };
/** A ship twice as long, or half as long, counts a third as much. */
const LENGTH_SPREAD = 0.65;
export const UNKNOWN_LIKENESS = 0.4;
const OTHER_CLASS = 0.5;
const SAME_VESSEL = 3;

const cellOf = (lat: number, lon: number): number =>
  Math.floor(lat / CELL_DEGREES) * 2000 + Math.floor(wrapDegrees(lon) / CELL_DEGREES);

/** Interpolated between the precedent's two points. */
export function valueAt({ voyage: { points }, point, along }: Precedent, name: keyof typeof POINT): number {
  const here = points[point * POINT_SIZE + POINT[name]];
  const next = points[(point + 1) * POINT_SIZE + POINT[name]];
  return here + along * (next - here) || here;
}

function* cellsOf({ points }: PastVoyage): Generator<number> {
  for (let at = POINT_SIZE; at < points.length; at += POINT_SIZE) {
    const lat = points[at - POINT_SIZE + POINT.lat];
    const lon = points[at - POINT_SIZE + POINT.lon];
    const north = points[at + POINT.lat] - lat;
    const east = wrapDegrees(points[at + POINT.lon] - lon);
    const steps = Math.ceil(Math.hypot(north, east) / CELL_DEGREES) || 1;
    for (let step = 0; step <= steps; step++) yield cellOf(lat + (north * step) / steps, lon + (east * step) / steps);
  }
}

/** The latest voyages that had ended by `time`. */
function knownBy(voyages: PastVoyage[] = [], time: number, limit = MAX_COMPARED): PastVoyage[] {
  const end = voyages.findLastIndex(({ knownTime }) => knownTime <= time) + 1;
  return voyages.slice(Math.max(0, end - limit), end);
}

/** A sea's past voyages. Every question names a time, and sees none that ended later. */
export class History {
  private readonly byPort: Map<string | null, PastVoyage[]>;
  private readonly byVessel: Map<number, PastVoyage[]>;
  private readonly byCell: Map<number, PastVoyage[]>;

  /** In order of `knownTime`. */
  constructor(readonly voyages: PastVoyage[]) {
    this.byPort = groupBy(voyages, ({ portId }) => portId);
    this.byVessel = groupBy(voyages, ({ vesselKey }) => vesselKey);
    this.byCell = groupByEach(voyages, (voyage) => [...new Set(cellsOf(voyage))]);
  }

  /** Those that ended at a port. */
  to(portId: string, time: number): PastVoyage[] {
    const voyages = knownBy(this.byPort.get(portId), time);
    const berthed = voyages.filter(({ isCutShort }) => !isCutShort);
    return berthed.length >= ENOUGH_BERTHED ? berthed : voyages;
  }

  /** Those of the same vessel. */
  of({ vesselKey, time }: Situation): PastVoyage[] {
    return knownBy(this.byVessel.get(vesselKey), time, 40);
  }

  /** Those that passed through her grid cell or the eight around it. */
  near({ lat, lon, time }: Situation): PastVoyage[] {
    const around = Array.from({ length: 9 }, (_, side) =>
      cellOf(lat + CELL_DEGREES * ((side % 3) - 1), lon + CELL_DEGREES * (Math.floor(side / 3) - 1)),
    );
    const ownCell = around[4];
    const voyages = around.flatMap((cell) => {
      const limit = cell === ownCell ? MAX_COMPARED : MAX_COMPARED / 4;
      return knownBy(this.byCell.get(cell), time, limit);
    });
    return [...new Set(voyages)];
  }
}

/** Finds the point of a past voyage that best matches her position, course and rest. Places within about `reachMiles` count as alike. */
export function compare(now: Situation, voyage: PastVoyage, reachMiles: number): Precedent {
  const { points } = voyage;
  const milesPerDegreeEast = MILES_A_DEGREE * Math.cos(now.lat * RADIANS);
  let lowestCost = Number.POSITIVE_INFINITY;
  let point = 0;
  let share = 0;
  let aside = 0;
  for (let at = POINT_SIZE; at < points.length; at += POINT_SIZE) {
    const x = wrapDegrees(points[at - POINT_SIZE + POINT.lon] - now.lon) * milesPerDegreeEast;
    const y = (points[at - POINT_SIZE + POINT.lat] - now.lat) * MILES_A_DEGREE;
    // Skips the legs on which the voyage cannot yet have come near enough to beat the best match.
    const skipTo = points[at - POINT_SIZE + POINT.miles] - (magnitude(x, y) - reachMiles * Math.sqrt(lowestCost));
    if (points[at + POINT.miles] > skipTo) {
      while (points[at + POINT_SIZE + POINT.miles] > skipTo) at += POINT_SIZE;
      continue;
    }
    const east = wrapDegrees(points[at + POINT.lon] - now.lon) * milesPerDegreeEast - x;
    const north = (points[at + POINT.lat] - now.lat) * MILES_A_DEGREE - y;
    const along = clamp(-(x * east + y * north) / (east * east + north * north) || 0, 0, 1);
    const miles = magnitude(x + along * east, y + along * north);
    let cost = (miles * miles) / (reachMiles * reachMiles);
    if (cost >= lowestCost) continue;
    const rested = points[(along < 0.5 ? at - POINT_SIZE : at) + POINT.restHours];
    if (now.restHours > 0) {
      cost += rested > 0 ? Math.log((1 + rested) / (1 + now.restHours)) ** 2 : UNLIKE.notResting;
    } else {
      const restCost = rested > 0 ? UNLIKE.resting : 0;
      const courseDifference = 1 - Math.cos((points[at + POINT.course] - now.course) * RADIANS) || 0;
      cost += restCost + UNLIKE.course * courseDifference;
    }
    if (cost >= lowestCost) continue;
    lowestCost = cost;
    point = at / POINT_SIZE - 1;
    share = along;
    aside = miles;
  }
  return { voyage, point, along: share, miles: aside, closeness: 1 / (1 + lowestCost) };
}

/** How similar the two ships are, in length and class. Her own past voyages count most. */
export function likeness(now: Situation, voyage: PastVoyage): number {
  const size = Math.exp(-Math.abs(Math.log(now.lengthM / voyage.lengthM)) / LENGTH_SPREAD) || UNKNOWN_LIKENESS;
  return (
    size *
    (now.vesselClass === voyage.vesselClass ? 1 : OTHER_CLASS) *
    (now.vesselKey === voyage.vesselKey ? SAME_VESSEL : 1)
  );
}

export const timeOf = (precedent: Precedent): number =>
  precedent.voyage.arrivalTime - valueAt(precedent, 'hours') * HOUR;
