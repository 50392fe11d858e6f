/** A track thinned to what a voyage needs, so that a ship heard every second and one heard every ten minutes look alike. */

import { HOUR, MINUTE } from '../calendar.js';
import { KNOT, metresBetween, type Position } from '../geodesy.js';
import type { Track } from '../track.js';

export interface Waypoint extends Position {
  time: number;
  /** NaN for a lone report without SOG. */
  knots: number;
}

const STEP_SECONDS = 10 * MINUTE;
const RESTING_STEP_SECONDS = HOUR;
const RESTING_METRES = 150;

/** Of reports `first` to `last`, both of which are kept. */
export function waypointsOf({ time, lat, lon, sog }: Track, first = 0, last = time.length - 1): Waypoint[] {
  const points: Waypoint[] = [];
  let slot = Number.NaN;
  for (let report = first; report <= last; report++) {
    const isBeforeSilence = report === last || time[report + 1] - time[report] > HOUR;
    if (Math.floor(time[report] / STEP_SECONDS) === slot && !isBeforeSilence) continue;
    slot = Math.floor(time[report] / STEP_SECONDS);
    const point = { time: time[report], lat: lat[report], lon: lon[report], knots: sog[report] };
    const before = points.at(-1);
    const wasMoving = before !== undefined && before.knots > 1;
    const isResting =
      before &&
      !wasMoving &&
      point.time - before.time < RESTING_STEP_SECONDS &&
      metresBetween(before, point) < RESTING_METRES;
    if (isResting && !isBeforeSilence) continue;
    if (Number.isNaN(point.knots)) {
      let from = report - 1;
      while (from > 0 && point.time - time[from] < STEP_SECONDS / 2) from--;
      point.knots = metresBetween({ lat: lat[from], lon: lon[from] }, point) / (point.time - time[from]) / KNOT;
    }
    points.push(point);
  }
  return points;
}
