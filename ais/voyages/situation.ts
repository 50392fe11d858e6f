/** What is known of a vessel at one moment of a voyage, from its reports up to then and none after. */

import { mean, quantile } from '../../util/statistics.js';
import { DAY, HOUR, MINUTE } from '../calendar.js';
import type { VesselClass } from '../codes.js';
import { courseDegrees, metresBetween, type Position } from '../geodesy.js';
import { isLost } from './logbook.js';
import type { Waypoint } from './waypoints.js';

/** NaN is unknown. */
export interface Motion extends Position {
  time: number;
  knots: number;
  /** Its mean over the last two hours under way. */
  recentKnots: number;
  /** What it makes when it is in no hurry and nothing holds it up. */
  cruiseKnots: number;
  course: number;
  /** How long it has been lying here; 0 under way. */
  restHours: number;
}

export interface Situation extends Motion {
  /** NaN for a vessel without an MMSI. */
  vesselKey: number;
  vesselClass: VesselClass;
  lengthM: number;
  /** Where and when it left its last berth, or else was first heard. */
  departure: Position & { time: number };
  /** The crew's text, and their ETA in seconds since 1970. */
  destination?: string;
  eta?: number;
}

/** How far back a vessel's reports are read, and how far back its speeds count. */
export const SITUATION_SECONDS = 3 * DAY;
const MOTION_SECONDS = DAY;
/** Slower, a vessel is waiting or drifting. */
export const MAKING_WAY_KNOTS = 2.5;
const SWING_METRES = 800;
const COURSE_METRES = 2500;
const MOORED = { seconds: 20 * MINUTE, metres: 60 };

export function motionAt(points: Waypoint[], index = points.length - 1): Motion {
  const here = points[index];
  const speeds: number[] = [];
  let recent = 0;
  let restSince = here.time;
  let course = Number.NaN;
  const isMakingWay = here.knots >= MAKING_WAY_KNOTS;
  let isLying = !isMakingWay;
  for (let at = index; at >= 0 && here.time - points[at].time <= MOTION_SECONDS; at--) {
    const point = points[at];
    if (point.knots >= MAKING_WAY_KNOTS) speeds.push(point.knots);
    if (here.time - point.time <= 2 * HOUR) recent = speeds.length;
    const metres = isLying || Number.isNaN(course) ? metresBetween(point, here) : 0;
    isLying &&= metres <= SWING_METRES;
    if (isLying) restSince = point.time;
    if (Number.isNaN(course) && metres >= COURSE_METRES)
      course = courseDegrees(point.lat, point.lon, here.lat, here.lon);
  }
  const restHours = isMakingWay || Number.isNaN(here.knots) ? 0 : Math.max(here.time - restSince, MINUTE) / HOUR;
  const { time, lat, lon, knots } = here;
  return {
    time,
    lat,
    lon,
    knots,
    course,
    restHours,
    recentKnots: mean(speeds.slice(0, recent)),
    cruiseKnots: quantile(speeds, 0.8),
  };
}

/** `isQuay` says whether a vessel that lies still there is at a berth. */
export function departureOf(points: Waypoint[], isQuay: (place: Position) => boolean): Waypoint {
  for (let at = points.length - 1; at > 0; at--) {
    const before = points[at - 1];
    const here = points[at];
    const seconds = here.time - before.time;
    const metres = metresBetween(before, here);
    if (seconds >= MOORED.seconds && metres <= MOORED.metres && isQuay(here)) return here;
    if (isLost(metres, seconds) && metres > SWING_METRES) return here;
  }
  return points[0];
}

const USUAL_KNOTS: Partial<Record<VesselClass, number>> = {
  cargo: 13,
  tanker: 12,
  passenger: 15,
  'high-speed craft': 25,
  'tug/tow': 8,
  fishing: 8,
  leisure: 6,
};
const ANY_VESSEL_KNOTS = 11;
/** A vessel that has only been seen slower than this share of the usual was manoeuvring. */
const MANOEUVRING_SHARE = 0.45;

/** Its cruising speed, or a guess from its class if it has not been seen under way. */
export function cruiseKnotsOf({ cruiseKnots, vesselClass }: Situation): number {
  const usual = USUAL_KNOTS[vesselClass] ?? ANY_VESSEL_KNOTS;
  return cruiseKnots >= MANOEUVRING_SHARE * usual ? cruiseKnots : usual;
}
