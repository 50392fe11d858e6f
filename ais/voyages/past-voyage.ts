/** A voyage as later predictions use it: the vessel's situation at points along it, and what was still to come at each. */

import { HOUR } from '../calendar.js';
import type { VesselClass } from '../codes.js';
import { METRES_PER_NM, metresBetween, type Position } from '../geodesy.js';
import type { LogEntry } from '../logbook/entry.js';
import { MAKING_WAY_KNOTS, motionAt, type Situation } from './situation.js';
import type { Waypoint } from './waypoints.js';

/** Where each of a point's numbers is. `wait` is the hours still to be spent at rest; `text` is an index into `destinations`. */
export const POINT = {
  lat: 0,
  lon: 1,
  hours: 2,
  miles: 3,
  wait: 4,
  knots: 5,
  recentKnots: 6,
  cruiseKnots: 7,
  course: 8,
  restHours: 9,
  text: 10,
  crewHours: 11,
} as const;
export const POINT_SIZE = 12;

export interface PastVoyage {
  vesselKey: number;
  mmsi: string;
  vesselClass: VesselClass;
  lengthM: number;
  /** Null if it was last heard at sea. */
  portId: string | null;
  /** Whether it was last heard on its way in, short of the berth. It ends there. */
  isCutShort: boolean;
  arrivalTime: number;
  /** From when its end could be known. */
  knownTime: number;
  destinations: string[];
  points: Float32Array;
}

/** A destination and ETA as a crew typed them, and when they were first and last broadcast. */
export interface Declaration {
  firstTime: number;
  lastTime: number;
  destination: string | null;
  eta: number | null;
}

/** `declarations` are in order of their first time. A crew may go back to an earlier text, which then spans the other. */
export function declaredAt(declarations: Declaration[], time: number): Pick<Situation, 'destination' | 'eta'> {
  const begun = declarations.filter(({ firstTime, destination }) => firstTime <= time && destination !== null);
  const found = begun.findLast(({ lastTime }) => lastTime >= time) ?? begun.at(-1);
  return { destination: found?.destination ?? undefined, eta: found?.eta ?? undefined };
}

/** Points lie further apart the further they are from the end. */
const STEP = { miles: 0.7, hours: 1, share: 0.03 };
/** The last part of the way is always slow, and does not count as waiting. */
const BERTHING_MILES = 0.7;

/** Of waypoints `first` to `last`. Those before them give the speeds at its start. */
export function describeVoyage(
  waypoints: Waypoint[],
  log: LogEntry[],
  first: number,
  last: number,
  declarations: Declaration[],
): Pick<PastVoyage, 'points' | 'destinations'> {
  const points: number[][] = [];
  const destinations: string[] = [];
  let miles = 0;
  let wait = 0;
  for (let at = last; at >= first; at--) {
    const here = waypoints[at];
    const next = waypoints[Math.min(last, at + 1)];
    const legMiles = metresBetween(here, next) / METRES_PER_NM;
    const legHours = (next.time - here.time) / HOUR;
    const isWaiting = legMiles < MAKING_WAY_KNOTS * legHours && miles > BERTHING_MILES;
    if (isWaiting) wait += legHours;
    miles += legMiles;
    const hours = (waypoints[last].time - here.time) / HOUR;
    const kept = points.at(-1);
    const isDue =
      !kept ||
      at === first ||
      miles - kept[POINT.miles] >= Math.max(STEP.miles, STEP.share * miles) ||
      hours - kept[POINT.hours] >= Math.max(STEP.hours, STEP.share * hours);
    if (!isDue) continue;
    const { knots, recentKnots, cruiseKnots, course, restHours } = motionAt(waypoints, log, at);
    const { destination = '', eta = Number.NaN } = declaredAt(declarations, here.time);
    if (!destinations.includes(destination)) destinations.push(destination);
    points.push([
      here.lat,
      here.lon,
      hours,
      miles,
      wait,
      knots,
      recentKnots,
      cruiseKnots,
      course,
      restHours,
      destinations.indexOf(destination),
      (eta - here.time) / HOUR,
    ]);
  }
  return { points: Float32Array.from(points.reverse().flat()), destinations };
}

export function situationOn(voyage: PastVoyage, point: number): Situation {
  const value = (name: keyof typeof POINT): number => voyage.points[point * POINT_SIZE + POINT[name]];
  const { vesselKey, vesselClass, lengthM } = voyage;
  const time = voyage.arrivalTime - value('hours') * HOUR;
  return {
    vesselKey,
    vesselClass,
    lengthM,
    time,
    lat: value('lat'),
    lon: value('lon'),
    course: value('course'),
    restHours: value('restHours'),
    departure: { ...placeOn(voyage, 0), time: voyage.arrivalTime - voyage.points[POINT.hours] * HOUR },
    knots: value('knots'),
    recentKnots: value('recentKnots'),
    cruiseKnots: value('cruiseKnots'),
    destination: voyage.destinations[value('text')] || undefined,
    eta: time + value('crewHours') * HOUR || undefined,
  };
}

export const placeOn = ({ points }: PastVoyage, point: number): Position => ({
  lat: points[point * POINT_SIZE + POINT.lat],
  lon: points[point * POINT_SIZE + POINT.lon],
});
export const lastPlaceOf = (voyage: PastVoyage): Position => placeOn(voyage, voyage.points.length / POINT_SIZE - 1);
