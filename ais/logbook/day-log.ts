/** Cuts a track into logbook entries: one for each rest, and one for each run at a steady speed. */

import { firstAtLeast, quantile } from '../../util/statistics.js';
import { HOUR, MINUTE, type Period } from '../calendar.js';
import { STATUS } from '../codes.js';
import { courseBetween, distanceMetres, KNOT, metresAtMost, type Position } from '../geodesy.js';
import { findStops, type Span } from '../stops.js';
import type { TrackSettings } from '../track.js';
import { fixOf, isHeardThrough, legMetres, type Track } from '../track.js';
import { DOING, type LogEntry, newEntry, secondsOf } from './entry.js';

/** Global Fishing Watch's limits. They differ, so that a ship on the boundary does not flicker in and out. */
const ENTRY_METRES = 3000;
export const EXIT_METRES = 4000;
/** A vessel that was heard on her way from this far was heard coming. */
export const APPROACH_METRES = 1000;
/** Her courses before and after a rest are taken over this distance. */
const COURSE_METRES = 300;
/** Only this much of the neighbouring days is read. */
const MAX_APPROACH_SECONDS = 2 * HOUR;
/** Coming alongside takes a large ship up to an hour, all of it slow enough to count as a stop. */
const FAST = { seconds: 30 * MINUTE, metres: 50, knots: 0.8 };
/** A run ends where the speed changes by both of these, and after an hour in any case. */
const SPEED_CHANGE = { knots: 0.6, share: 0.15 };
const MAX_RUN_SECONDS = HOUR;
/** A rest's position is taken from at most this many of its reports. */
const SAMPLE = 60;
const sample = { reports: new Int32Array(SAMPLE), values: new Float64Array(SAMPLE) };

/** Of the reports within `period`; those around it only give context. Silences lie between the entries. */
export function entriesOf(segment: Track, period: Period, settings: TrackSettings): LogEntry[] {
  const { time } = segment;
  const start = firstAtLeast(time, period.start);
  const end = firstAtLeast(time, period.end);
  const restsAfter = new Uint8Array(time.length);
  for (const { first, last } of findStops(segment, settings)) restsAfter.fill(1, first, last);
  const goesOn = (report: number): boolean => report + 1 < end && isHeardThrough(segment, report);
  const entries: LogEntry[] = [];
  // A rest may end with the period's first report, or begin with its last. An entry of no length tells the neighbouring period.
  const restAt = (report: number): LogEntry => restOf(segment, { first: report, last: report });
  if (restsAfter[start - 1] === 1 && restsAfter[start] === 0 && goesOn(start)) entries.push(restAt(start));
  let first = start;
  while (first < end) {
    let last = first;
    while (goesOn(last) && restsAfter[last] === restsAfter[first]) last++;
    const isRest = restsAfter[first] === 1 || (last === first && restsAfter[first - 1] === 1);
    if (isRest) entries.push(restOf(segment, { first, last }));
    else for (const run of runsOf(segment, { first, last })) entries.push(run);
    first = goesOn(last) ? last : last + 1;
  }
  if (restsAfter[end - 1] === 1 && entries.at(-1)?.doing === DOING.run) entries.push(restAt(end - 1));
  return entries;
}

/** The span's first and last report, and between them one a minute. Over less, the error of each fix would add to the distance. */
function cornersOf({ time }: Track, { first, last }: Span): number[] {
  const corners = [first];
  for (let report = first + 1; report <= last; report++) {
    if (time[report] - time[corners[corners.length - 1]] >= MINUTE || report === last) corners.push(report);
  }
  return corners;
}

function runsOf(track: Track, span: Span): LogEntry[] {
  const { time } = track;
  const corners = cornersOf(track, span);
  const runs: LogEntry[] = [];
  let first = 0;
  let metres = 0;
  for (let at = 0; at + 1 < corners.length; at++) {
    const seconds = time[corners[at + 1]] - time[corners[at]];
    const legLength = legMetres(track, corners[at], corners[at + 1]);
    const runSeconds = time[corners[at]] - time[corners[first]];
    const runKnots = metres / runSeconds / KNOT;
    const change = Math.abs(legLength / seconds / KNOT - runKnots);
    const isNewSpeed = seconds >= MINUTE && change > Math.max(SPEED_CHANGE.knots, SPEED_CHANGE.share * runKnots);
    if (isNewSpeed || runSeconds >= MAX_RUN_SECONDS) {
      runs.push(runOf(track, corners.slice(first, at + 1), metres));
      first = at;
      metres = 0;
    }
    metres += legLength;
  }
  runs.push(runOf(track, corners.slice(first), metres));
  return runs;
}

function runOf(track: Track, corners: number[], metres: number): LogEntry {
  const first = corners[0];
  const last = corners[corners.length - 1];
  let farthest = first;
  let farthestMetres = 0;
  for (const corner of corners) {
    const away = legMetres(track, first, corner) + legMetres(track, corner, last);
    if (away <= farthestMetres) continue;
    farthest = corner;
    farthestMetres = away;
  }
  const run = newEntry(DOING.run, fixOf(track, first), fixOf(track, last));
  // Its last report counts for the next entry.
  run.reports = Math.max(1, last - first);
  run.metres = metres;
  run.knots = first === last ? track.sog[first] || 0 : metres / secondsOf(run) / KNOT;
  run.lat = track.lat[farthest];
  run.lon = track.lon[farthest];
  run.status = track.nav_status[(first + last) >> 1];
  return run;
}

function restOf(track: Track, span: Span): LogEntry {
  const { time } = track;
  const count = Math.min(SAMPLE, span.last - span.first + 1);
  // Evenly in time, since a ship that is still manoeuvring reports far more often.
  const seconds = time[span.last] - time[span.first];
  const { reports, values } = sample;
  let report = span.first;
  for (let at = 0; at < count; at++) {
    const moment = time[span.first] + (seconds * (at + 0.5)) / count;
    while (time[report] < moment) report++;
    reports[at] = report;
  }
  const medianOf = (column: Float64Array): number => {
    for (let at = 0; at < count; at++) values[at] = column[reports[at]];
    return quantile(values, 0.5, count);
  };
  const rest = newEntry(DOING.rest, fixOf(track, span.first), fixOf(track, span.last));
  rest.reports = span.last - span.first + 1;
  rest.lat = medianOf(track.lat);
  rest.lon = medianOf(track.lon);
  let moored = 0;
  let anchored = 0;
  for (let at = 0; at < count; at++) {
    values[at] = distanceMetres(rest.lat, rest.lon, track.lat[reports[at]], track.lon[reports[at]]);
    if (track.nav_status[reports[at]] === STATUS.moored) moored++;
    else if (track.nav_status[reports[at]] === STATUS.anchored) anchored++;
  }
  rest.swingMetres = quantile(values, 0.5, count);
  if (moored > count / 2) rest.status = STATUS.moored;
  else if (anchored > count / 2) rest.status = STATUS.anchored;
  const corners = cornersOf(track, span);
  let metres = 0;
  for (let at = 1; at < corners.length; at++) metres += legMetres(track, corners[at - 1], corners[at]);
  rest.knots = metres / seconds / KNOT || 0;
  rest.allFast = allFastOf(track, span);
  addApproaches(rest, track, span);
  return rest;
}

function addApproaches(rest: LogEntry, track: Track, { first, last }: Span): void {
  const before = (metres: number): Circle => crossCircle(track, rest, first, -1, metres);
  const after = (metres: number): Circle => crossCircle(track, rest, last, 1, metres);
  if (before(APPROACH_METRES).outside) rest.cameIn = before(ENTRY_METRES).lastInside;
  rest.wentOut = after(EXIT_METRES).lastInside;
  const cameFrom = before(COURSE_METRES).outside;
  const wentTo = after(COURSE_METRES).outside;
  if (cameFrom) rest.courseIn = courseBetween(cameFrom, rest);
  if (wentTo) rest.courseOut = courseBetween(rest, wentTo);
}

/** The time of the last report within a circle, and the position of the next one, if there is one. */
interface Circle {
  lastInside: number;
  outside?: Position;
}

/** Follows the track from a report, forwards (`step` 1) or backwards (-1), until it is over `metres` from the place. */
function crossCircle(track: Track, place: Position, from: number, step: number, metres: number): Circle {
  const { time, lat, lon } = track;
  let next = from + step;
  for (; Math.abs(time[next] - time[from]) <= MAX_APPROACH_SECONDS; next += step) {
    const isNear = metresAtMost(place.lat, place.lon, lat[next], lon[next]) <= metres;
    if (!isNear && distanceMetres(place.lat, place.lon, lat[next], lon[next]) > metres)
      return { lastInside: time[next - step], outside: fixOf(track, next) };
  }
  return { lastInside: time[next - step] };
}

function allFastOf(track: Track, span: Span): number {
  const { time, sog } = track;
  let since = span.first;
  for (let report = since; report < time.length && since <= span.last; report++) {
    if (sog[report] >= FAST.knots) since = report + 1;
    else if (Number.isNaN(sog[report]) && legMetres(track, since, report) > FAST.metres) since = report;
    else if (time[report] - time[since] >= FAST.seconds) return time[since];
  }
  return Number.NaN;
}
