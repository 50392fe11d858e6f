/**
 * Reports come every 2 seconds or every 10 minutes. Between close ones the error of a fix swamps the distance
 * sailed, so windows and signals work on legs of about a minute or more.
 */

import { median } from '../util/statistics.js';
import { HOUR, MINUTE } from './calendar.js';
import {
  compassDegrees,
  distanceMetres,
  KNOT,
  METRES_PER_DEGREE,
  type Position,
  RADIANS,
  wrapDegrees,
} from './geodesy.js';
import type { Track } from './track.js';

export const MIN_LEG_SECONDS = 50;
export const MAX_LEG_SECONDS = 20 * MINUTE;
/** Satellites hear a vessel about once an hour. Such legs show that it lingered, but not how it manoeuvred. */
export const MAX_SPARSE_LEG_SECONDS = 3 * HOUR;
/** Slower than this, a vessel is at rest, and its course is noise. */
export const UNDER_WAY_KNOTS = 2;

/** The straight line between two reports. Its position is its middle, and its velocity is computed from the two positions, in knots. */
export interface Leg extends Position {
  /** Indexes of its two reports. */
  from: number;
  to: number;
  start: number;
  end: number;
  east: number;
  north: number;
  knots: number;
  course: number;
  /** Whether it starts where the leg before it ended. */
  follows: boolean;
}

export function legsOf({ time, lat, lon }: Pick<Track, 'time' | 'lat' | 'lon'>, maxSeconds = MAX_LEG_SECONDS): Leg[] {
  const legs: Leg[] = [];
  let from = 0;
  let follows = false;
  for (let to = 1; to < time.length; to++) {
    const seconds = time[to] - time[from];
    if (seconds < MIN_LEG_SECONDS) continue;
    if (seconds <= maxSeconds) {
      const middleLat = (lat[from] + lat[to]) / 2;
      const eastDegrees = wrapDegrees(lon[to] - lon[from]);
      const scale = METRES_PER_DEGREE / seconds / KNOT;
      const east = eastDegrees * Math.cos(middleLat * RADIANS) * scale;
      const north = (lat[to] - lat[from]) * scale;
      legs.push({
        from,
        to,
        start: time[from],
        end: time[to],
        lat: middleLat,
        lon: wrapDegrees(lon[from] + eastDegrees / 2),
        east,
        north,
        knots: magnitude(east, north),
        course: compassDegrees(Math.atan2(east, north) / RADIANS),
        follows,
      });
    }
    follows = seconds <= maxSeconds;
    from = to;
  }
  return legs;
}

/** Math.hypot guards against overflow, and is ten times slower. */
export const magnitude = (x: number, y: number): number => Math.sqrt(x * x + y * y);

/** The unbroken runs of legs that pass a test and last at least `minSeconds`. */
export function runsOf<Each extends Leg>(
  legs: Each[],
  passes: (leg: Each, index: number) => boolean,
  minSeconds: number,
): Each[][] {
  const runs: Each[][] = [];
  let first = 0;
  while (first < legs.length) {
    let end = first + 1;
    if (passes(legs[first], first)) {
      while (end < legs.length && legs[end].follows && passes(legs[end], end)) end++;
      if (legs[end - 1].end - legs[first].start >= minSeconds) runs.push(legs.slice(first, end));
    }
    first = end;
  }
  return runs;
}

export const middleOf = <Each extends Leg>(run: Each[]): Each => run[run.length >> 1];
export const minutesOf = (run: Leg[]): number => (run[run.length - 1].end - run[0].start) / MINUTE;
export const typicalKnots = (run: Leg[]): string => `${median(run.map(({ knots }) => knots)).toFixed(1)} kn`;

/** In a straight line, from the first leg to the last. */
export const netMetres = ({ lat, lon }: Track, run: Leg[]): number =>
  distanceMetres(lat[run[0].from], lon[run[0].from], lat[run[run.length - 1].to], lon[run[run.length - 1].to]);
