/** What is known of a vessel at one moment of a voyage, from its reports up to then and none after. */

import { mean, quantile } from '../../util/statistics.js';
import { DAY, HOUR } from '../calendar.js';
import type { VesselClass } from '../codes.js';
import { courseBetween, metresBetween, type Position, type TimedPosition } from '../geodesy.js';
import { DOING, endOf, isIdle, type LogEntry, startOf } from '../logbook/entry.js';
import { isSlowRun } from '../logbook/joining.js';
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
  /** How long it has been lying here, or drifting; 0 under way. */
  restHours: number;
}

export interface Situation extends Motion {
  /** NaN for a vessel without an MMSI. */
  vesselKey: number;
  vesselClass: VesselClass;
  lengthM: number;
  /** Where and when it left its last berth, or else was first heard. */
  departure: TimedPosition;
  isBerthed?: boolean;
  /** The crew's text, and their ETA in seconds since 1970. */
  destination?: string;
  eta?: number;
}

/** How far back a vessel's reports are read, and how far back its speeds count. */
export const SITUATION_SECONDS = 3 * DAY;
const MOTION_SECONDS = DAY;
/** Slower speeds say nothing of the pace at which she sails. */
export const MAKING_WAY_KNOTS = 2.5;
const COURSE_METRES = 2500;

/** `log` may go on past that waypoint. */
export function motionAt(points: Waypoint[], log: LogEntry[], index = points.length - 1): Motion {
  const here = points[index];
  const speeds: number[] = [];
  let recent = 0;
  let course = Number.NaN;
  for (let at = index; at >= 0 && here.time - points[at].time <= MOTION_SECONDS; at--) {
    const point = points[at];
    if (point.knots >= MAKING_WAY_KNOTS) speeds.push(point.knots);
    if (here.time - point.time <= 2 * HOUR) recent = speeds.length;
    if (Number.isNaN(course) && metresBetween(point, here) >= COURSE_METRES) course = courseBetween(point, here);
  }
  const { time, lat, lon, knots } = here;
  return {
    time,
    lat,
    lon,
    knots,
    course,
    restHours: Math.min(MOTION_SECONDS, time - idleSince(log, time)) / HOUR,
    recentKnots: mean(speeds.slice(0, recent)),
    cruiseKnots: quantile(speeds, 0.8),
  };
}

/** The index of the entry that she was in until this moment. */
const indexAt = (log: LogEntry[], time: number): number => log.findLastIndex(({ start }) => start < time);

/** Her latest reports may be too few for the log to count them as part of her rest. */
const isWaiting = (entry: LogEntry): boolean => isIdle(entry) || isSlowRun(entry);

function idleSince(log: LogEntry[], time: number): number {
  let since = time;
  for (let index = indexAt(log, time); index >= 0 && isWaiting(log[index]); index--) since = log[index].start;
  return since;
}

/** The berth at which she lay at this moment, if any. */
export function berthAt(log: LogEntry[], time: number): LogEntry | undefined {
  const entry = log[indexAt(log, time)];
  return entry?.doing === DOING.berth ? entry : undefined;
}

/** Where and when she last left a berth, or else was first heard. */
export function departureOf(log: LogEntry[], time: number): TimedPosition {
  const before = log.findLast(({ doing, start }) => start < time && (doing === DOING.berth || doing === DOING.lost));
  return before ? { ...endOf(before), time: Math.min(before.end, time) } : startOf(log[0]);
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
