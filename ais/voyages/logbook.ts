/** A vessel's track as a logbook: one entry for each rest, when it lay still, and one for each run between two rests. */

import { firstAtLeast, quantile } from '../../util/statistics.js';
import { DAY, HOUR, MINUTE, type Period } from '../calendar.js';
import { distanceMetres, KNOT, metresAtMost, metresBetween, type Position } from '../geodesy.js';
import type { TrackSettings } from '../settings.js';
import { findStops, type Span, STOP_MAX_SILENCE } from '../stops.js';
import { legMetres, type Track } from '../track.js';

/** Its position is where a rest was, or the point of a run that is most out of the way. */
export interface LogEntry extends Position {
  start: number;
  end: number;
  startLat: number;
  startLon: number;
  endLat: number;
  endLon: number;
  /** One of DOING. */
  doing: number;
  metres: number;
  /** This and the following fields are for rests only. Half of its reports were within this distance of its position. */
  swingMetres: number;
  /** "All fast": when it had finished manoeuvring, and then lay still for half an hour; NaN if it never did. */
  allFast: number;
  /** When it came near, and when it was well away again. */
  cameIn: number;
  wentOut: number;
  /** What most reports said: 1 for moored, -1 for at anchor, else 0. */
  status: number;
  /** As declared at its start, and once it was away. NaN if unknown. */
  draughtIn: number;
  draughtOut: number;
  /** Of a berth, as `portId` gives it. */
  port?: string;
}

/**
 * Whether a rest was at a `berth` is settled later, from all the vessels that lay there. A `silence` is one in which
 * the vessel can only have sailed on. While it was `lost`, it may have been anywhere. A `cut` stands for entries that are kept elsewhere.
 */
export const DOING = { run: 0, rest: 1, berth: 2, silence: 3, lost: 4, cut: 5 } as const;

/** Global Fishing Watch's limits. They differ, so that a ship on the boundary does not flicker in and out. */
const ENTRY_METRES = 3000;
export const EXIT_METRES = 4000;
/** Only this much of the neighbouring days is read. */
const MAX_APPROACH_SECONDS = 2 * HOUR;
/** Coming alongside takes a large ship up to an hour, all of it slow enough to count as a stop. */
const FAST = { seconds: 30 * MINUTE, metres: 50, knots: 0.8 };
const AT_ANCHOR = 1;
const MOORED = 5;
/** A rest's position is taken from at most this many of its reports. */
const SAMPLE = 60;
const sample = { reports: new Int32Array(SAMPLE), values: new Float64Array(SAMPLE) };

/** Of the reports within `period`; those around it only give context. Silences lie between the entries. */
export function logbookOf(track: Track, period: Period, settings: TrackSettings): LogEntry[] {
  const { time } = track;
  const start = firstAtLeast(time, period.start);
  const end = firstAtLeast(time, period.end);
  const restsAfter = new Uint8Array(time.length);
  for (const { first, last } of findStops(track, settings)) restsAfter.fill(1, first, last);
  const isHeard = (report: number): boolean => report + 1 < end && time[report + 1] - time[report] <= STOP_MAX_SILENCE;
  const entries: LogEntry[] = [];
  let first = start;
  while (first < end) {
    let last = first;
    while (isHeard(last) && restsAfter[last] === restsAfter[first]) last++;
    const isRest = restsAfter[first] === 1 || (last === first && restsAfter[first - 1] === 1);
    const span = { first, last };
    entries.push(isRest ? restOf(track, span) : runOf(track, span));
    first = isHeard(last) ? last : last + 1;
  }
  return entries;
}

/** Every field is set from the start, since V8 is many times quicker with objects of one shape. */
const entryOf = ({ time, lat, lon }: Track, { first, last }: Span, doing: number): LogEntry => ({
  start: time[first],
  end: time[last],
  startLat: lat[first],
  startLon: lon[first],
  endLat: lat[last],
  endLon: lon[last],
  lat: lat[first],
  lon: lon[first],
  doing,
  metres: 0,
  swingMetres: 0,
  allFast: Number.NaN,
  cameIn: time[first],
  wentOut: time[last],
  status: 0,
  draughtIn: Number.NaN,
  draughtOut: Number.NaN,
});

function runOf(track: Track, span: Span): LogEntry {
  let metres = 0;
  let farthest = span.first;
  let farthestMetres = 0;
  // A minute at a time, or the error of each fix would add to the distance.
  let from = span.first;
  for (let to = from + 1; to <= span.last; to++) {
    if (track.time[to] - track.time[from] < MINUTE && to < span.last) continue;
    metres += legMetres(track, from, to);
    const away = legMetres(track, span.first, to) + legMetres(track, to, span.last);
    if (away > farthestMetres) {
      farthest = to;
      farthestMetres = away;
    }
    from = to;
  }
  const run = entryOf(track, span, DOING.run);
  run.metres = metres;
  run.lat = track.lat[farthest];
  run.lon = track.lon[farthest];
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
  const rest = entryOf(track, span, DOING.rest);
  rest.lat = medianOf(track.lat);
  rest.lon = medianOf(track.lon);
  let moored = 0;
  let anchored = 0;
  for (let at = 0; at < count; at++) {
    values[at] = distanceMetres(rest.lat, rest.lon, track.lat[reports[at]], track.lon[reports[at]]);
    if (track.nav_status[reports[at]] === MOORED) moored++;
    else if (track.nav_status[reports[at]] === AT_ANCHOR) anchored++;
  }
  rest.swingMetres = quantile(values, 0.5, count);
  if (moored > count / 2) rest.status = 1;
  else if (anchored > count / 2) rest.status = -1;
  rest.allFast = allFastOf(track, span);
  rest.cameIn = lastWithin(track, rest, span.first, -1, ENTRY_METRES);
  rest.wentOut = lastWithin(track, rest, span.last, 1, EXIT_METRES);
  return rest;
}

/** Goes from a report forwards (`step` 1) or backwards (-1), and returns the time of the last one within `metres` of the place. */
function lastWithin({ time, lat, lon }: Track, place: Position, from: number, step: number, metres: number): number {
  let next = from + step;
  for (; next >= 0 && next < time.length && Math.abs(time[next] - time[from]) <= MAX_APPROACH_SECONDS; next += step) {
    const isNear = metresAtMost(place.lat, place.lon, lat[next], lon[next]) <= metres;
    if (!isNear && distanceMetres(place.lat, place.lon, lat[next], lon[next]) > metres) break;
  }
  return time[next - step];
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

export const isStill = ({ doing }: LogEntry): boolean => doing === DOING.rest || doing === DOING.berth;
export const startOf = ({ startLat, startLon }: LogEntry): Position => ({ lat: startLat, lon: startLon });
export const endOf = ({ endLat, endLon }: LogEntry): Position => ({ lat: endLat, lon: endLon });

/** A vessel that is heard again this near has been lying there, switched off or out of range. */
const SAME_PLACE_METRES = 400;
/** Any longer, and it is likelier that the days between were never loaded. */
const MAX_SILENT_REST_SECONDS = 14 * DAY;
export const LOST_SECONDS = 6 * HOUR;
/** A vessel that averaged this speed across a long silence had little time for a port call. */
const PASSAGE_KNOTS = 6;

export const isLost = (metres: number, seconds: number): boolean =>
  seconds > LOST_SECONDS && metres < PASSAGE_KNOTS * KNOT * seconds;

/** What lies between the end of one entry and the start of a later one. */
export function gapBetween(before: LogEntry, after: LogEntry): LogEntry {
  const metres = metresBetween(endOf(before), startOf(after));
  const seconds = after.start - before.end;
  const isSlow = seconds > STOP_MAX_SILENCE || (isStill(before) && isStill(after));
  const isRest = isSlow && metres <= SAME_PLACE_METRES && seconds <= MAX_SILENT_REST_SECONDS;
  let doing: number = DOING.run;
  if (isRest) doing = DOING.rest;
  else if (isLost(metres, seconds)) doing = DOING.lost;
  else if (seconds > STOP_MAX_SILENCE) doing = DOING.silence;

  return {
    start: before.end,
    startLat: before.endLat,
    startLon: before.endLon,
    cameIn: before.end,
    end: after.start,
    endLat: after.startLat,
    endLon: after.startLon,
    wentOut: after.start,
    lat: after.startLat,
    lon: after.startLon,
    metres: isRest ? 0 : metres,
    swingMetres: Number.NaN,
    status: 0,
    draughtIn: before.draughtOut,
    draughtOut: after.draughtIn,
    allFast: isRest && seconds > STOP_MAX_SILENCE ? before.end : Number.NaN,
    doing,
  };
}

/** One vessel's entries of several days or months, in order of time, as one unbroken log. */
export function joinEntries(entries: LogEntry[]): LogEntry[] {
  const log: LogEntry[] = [];
  const add = (entry: LogEntry): void => {
    const last = log.at(-1);
    if (last && isStill(last) && isStill(entry)) log[log.length - 1] = joinRests(last, entry);
    else if (last?.doing === DOING.run && entry.doing === DOING.run) log[log.length - 1] = joinRuns(last, entry);
    else log.push(entry);
  };
  for (const [index, entry] of entries.entries()) {
    if (index > 0 && entry.start > entries[index - 1].end) add(gapBetween(entries[index - 1], entry));
    // A lone report between two silences says only where the vessel was.
    if (entry.end > entry.start || entry.doing !== DOING.run || log.length === 0) add(entry);
  }
  return log;
}

const spanning = (first: LogEntry, second: LogEntry): Partial<LogEntry> => ({
  start: first.start,
  startLat: first.startLat,
  startLon: first.startLon,
  cameIn: first.cameIn,
  end: second.end,
  endLat: second.endLat,
  endLon: second.endLon,
  wentOut: second.wentOut,
  draughtIn: first.draughtIn || second.draughtIn,
  draughtOut: second.draughtOut || first.draughtOut,
  metres: first.metres + second.metres,
  allFast: first.allFast || second.allFast,
});

/** The joined rest takes its position and swing from the part that was at a berth, or else was observed for longer. */
function joinRests(first: LogEntry, second: LogEntry): LogEntry {
  const seen = ({ start, end, swingMetres }: LogEntry): number => (Number.isNaN(swingMetres) ? -1 : end - start);
  const isSecond = first.doing === second.doing ? seen(second) > seen(first) : second.doing === DOING.berth;
  return { ...(isSecond ? second : first), ...spanning(first, second) };
}

function joinRuns(first: LogEntry, second: LogEntry): LogEntry {
  const away = (place: Position): number => metresBetween(startOf(first), place) + metresBetween(place, endOf(second));
  const { lat, lon } = [first, endOf(first), second].reduce((best, place) => (away(place) > away(best) ? place : best));
  return { ...first, lat, lon, ...spanning(first, second) };
}
