/**
 * Reports come every 2 seconds or every 10 minutes. Between close ones the error of a fix swamps the distance
 * sailed, so windows and event rules work on steps of about a minute or more.
 */
import { MINUTE } from './calendar.js';
import { compassDegrees, KNOT, METRES_PER_DEGREE, type Position, RADIANS, wrapDegrees } from './geodesy.js';
import type { Track } from './track.js';

export const MIN_STEP_SECONDS = 50;
export const MAX_STEP_SECONDS = 20 * MINUTE;
/** Slower than this, a vessel is at rest, and its course is noise. */
export const UNDER_WAY_KNOTS = 2;

/** Its position is its middle. Velocity is made good between the two positions, in knots. */
export interface Step extends Position {
  /** Indexes of its two reports. */
  from: number;
  to: number;
  start: number;
  end: number;
  east: number;
  north: number;
  knots: number;
  course: number;
  /** Whether it starts where the step before it ended. */
  follows: boolean;
}

export function stepsOf({ time, lat, lon }: Track): Step[] {
  const steps: Step[] = [];
  for (let from = 0, to = 1, follows = false; to < time.length; to++) {
    const seconds = time[to] - time[from];
    if (seconds < MIN_STEP_SECONDS) continue;
    if (seconds <= MAX_STEP_SECONDS) {
      const [middleLat, eastDegrees] = [(lat[from] + lat[to]) / 2, wrapDegrees(lon[to] - lon[from])];
      const scale = METRES_PER_DEGREE / seconds / KNOT;
      const east = eastDegrees * Math.cos(middleLat * RADIANS) * scale;
      const north = (lat[to] - lat[from]) * scale;
      steps.push({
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
    follows = seconds <= MAX_STEP_SECONDS;
    from = to;
  }
  return steps;
}

/** Math.hypot guards against overflow, and is ten times slower. */
export const magnitude = (x: number, y: number): number => Math.sqrt(x * x + y * y);

/** The unbroken runs of steps that pass a test and last at least `minSeconds`. */
export function runsOf(steps: Step[], passes: (step: Step) => boolean, minSeconds: number): Step[][] {
  const runs: Step[][] = [];
  for (let first = 0, end = 1; first < steps.length; first = end++) {
    if (!passes(steps[first])) continue;
    while (end < steps.length && steps[end].follows && passes(steps[end])) end++;
    if (steps[end - 1].end - steps[first].start >= minSeconds) runs.push(steps.slice(first, end));
  }
  return runs;
}
