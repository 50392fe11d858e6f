/**
 * A feed repeats itself, runs out of order, and reports a fast ferry every two seconds. This keeps the last hours
 * of one vessel in order of time, and only the reports that the rules would use.
 */

import { distanceMetres } from '../ais/geodesy.js';
import { MIN_LEG_SECONDS } from '../ais/legs.js';
import { isReachable } from '../ais/reach.js';
import { SLOT_SECONDS, slotOf } from '../ais/slots.js';
import { buildTrack, TRACK_COLUMNS, type Track } from '../ais/track.js';
import { HISTORY_SECONDS } from '../models/behaviour/progress/windows.js';

/** One after another, each as the values of TRACK_COLUMNS. A plain array, so that it can be saved and is cheap to grow. */
export type RecentReports = number[];

const WIDTH = TRACK_COLUMNS.length;
/** Bounds the work on placeholder MMSIs that hundreds of boats share. */
const MAX_REPORTS = 2000;

/** False if the report adds nothing: it is a repeat, or is less than a leg's time from a neighbour that it agrees with. */
export function insertReport(recent: RecentReports, report: number[], maxKnots: number): boolean {
  const time = report[0];
  const lat = report[1];
  const lon = report[2];
  let at = recent.length;
  while (at > 0 && recent[at - WIDTH] > time) at -= WIDTH;
  for (let neighbour = at - WIDTH; neighbour <= at; neighbour += WIDTH) {
    if (neighbour < 0 || neighbour >= recent.length) continue;
    const seconds = Math.abs(time - recent[neighbour]);
    if (seconds >= MIN_LEG_SECONDS) continue;
    if (seconds === 0) return false;
    const metres = distanceMetres(lat, lon, recent[neighbour + 1], recent[neighbour + 2]);
    if (isReachable(metres, seconds, maxKnots)) return false;
  }
  if (at < recent.length) {
    recent.splice(at, 0, ...report);
  } else {
    for (const value of report) recent.push(value);
  }
  return true;
}

/** Before `time`, keeps only the first report of each ten minutes, and only as far back as the behaviour model looks. */
export function thinReportsBefore(recent: RecentReports, time: number, newest: number): void {
  const excess = Math.max(0, recent.length - MAX_REPORTS * WIDTH);
  let kept = 0;
  let at = excess;
  for (; recent[at] < time; at += WIDTH) {
    const isFirst = kept === 0 || slotOf(recent[at]) !== slotOf(recent[kept - WIDTH]);
    if (!isFirst || recent[at] < newest - HISTORY_SECONDS - SLOT_SECONDS) continue;
    if (kept < at) recent.copyWithin(kept, at, at + WIDTH);
    kept += WIDTH;
  }
  recent.splice(kept, at - kept);
}

/** A fix needs its own leg and the one before, and telling a stray report takes a third. */
const LEADING_REPORTS = 3;
/** A new buffer costs more than filling a short track does, so tracks are cut from larger ones. */
const SLAB_VALUES = 1 << 16;
let slab = new Float64Array(0);
let used = 0;

/** The reports as a track: all of them, or from a few before `since`. */
export function trackFrom(recent: RecentReports, since = Number.NEGATIVE_INFINITY): Track {
  let first = recent.length;
  while (first > 0 && recent[first - WIDTH] >= since) first -= WIDTH;
  first = Math.max(0, first - LEADING_REPORTS * WIDTH);
  if (used + recent.length - first > slab.length) {
    slab = new Float64Array(Math.max(SLAB_VALUES, recent.length));
    used = 0;
  }
  let column = 0;
  return buildTrack(() => {
    const start = used;
    for (let at = first + column; at < recent.length; at += WIDTH) {
      slab[used] = recent[at];
      used++;
    }
    column++;
    return slab.subarray(start, used);
  });
}
