/**
 * A long-range report (message 27) gives its position in tenths of a minute, so it is good only to 185 m. Among exact
 * reports it makes a moored ship hop about, and a steady one zigzag. Few files name the message, but its values give it away.
 */

import { median } from '../util/statistics.js';
import { interpolate, KNOT, metresBetween, type Position } from './geodesy.js';
import type { Track } from './track.js';

const STEPS_A_DEGREE = 600;
/** Files round positions to four decimals or more. */
const ROUNDING_DEGREES = 0.000051;
/** The diagonal of one step. */
const ERROR_METRES = 265;
/** Its fix may also be this old. */
const LATENCY_SECONDS = 30;
/** An exact position may lie on the grid by chance, but then it also lies on the track. */
const ON_TRACK_METRES = 15;
const MIN_LONG_RANGE_REPORTS = 3;

const isOnGrid = (degrees: number): boolean =>
  Math.abs(degrees - Math.round(degrees * STEPS_A_DEGREE) / STEPS_A_DEGREE) <= ROUNDING_DEGREES;
const hasFraction = (value: number): boolean => value % 1 > 0;

/** The message has whole knots and degrees, and no heading. */
const looksLongRange = ({ lat, lon, sog, cog, heading }: Track, report: number): boolean =>
  Number.isNaN(heading[report]) &&
  isOnGrid(lat[report]) &&
  isOnGrid(lon[report]) &&
  !hasFraction(sog[report]) &&
  !hasFraction(cog[report]);

interface Correction extends Position {
  report: number;
  metres: number;
}

/** Moves each long-range report to where the reports around it put the vessel, if that is within its error. */
export function correctLongRange(segment: Track): Track {
  const corrections: Correction[] = [];
  for (let first = 0; first < segment.time.length; first++) {
    if (!looksLongRange(segment, first)) continue;
    let last = first;
    while (last + 1 < segment.time.length && looksLongRange(segment, last + 1)) last++;
    for (const correction of correctionsOf(segment, first, last)) corrections.push(correction);
    first = last;
  }
  if (corrections.length < MIN_LONG_RANGE_REPORTS) return segment;
  const hasExactReports = segment.time.some((_, report) => !looksLongRange(segment, report));
  if (hasExactReports && median(corrections.map(({ metres }) => metres)) <= ON_TRACK_METRES) return segment;

  const corrected = { ...segment, lat: segment.lat.slice(), lon: segment.lon.slice() };
  for (const { report, lat, lon } of corrections) {
    corrected.lat[report] = lat;
    corrected.lon[report] = lon;
  }
  return corrected;
}

/** For the long-range reports `first` to `last`, which have an exact one or nothing on each side. */
function correctionsOf({ time, lat, lon, sog }: Track, first: number, last: number): Correction[] {
  const before = first - 1;
  const after = last + 1;
  const isBetweenExact = before >= 0 && after < time.length;
  const placeOf = (report: number): Position => ({ lat: lat[report], lon: lon[report] });
  const corrections: Correction[] = [];
  let previous = placeOf(before >= 0 ? before : Math.min(after, time.length - 1));
  for (let report = first; report <= last; report++) {
    const candidates: Position[] = [];
    if (isBetweenExact) {
      const fraction = (time[report] - time[before]) / (time[after] - time[before]);
      candidates.push(interpolate(lat[before], lon[before], lat[after], lon[after], fraction));
    }
    // A vessel at rest is still where she was, though her rounded position flips between two steps.
    if (sog[report] === 0) candidates.push(previous);

    const reported = placeOf(report);
    const error = ERROR_METRES + LATENCY_SECONDS * KNOT * (sog[report] || 0);
    const better = candidates.find((place) => metresBetween(place, reported) <= error);
    if (better) corrections.push({ report, lat: better.lat, lon: better.lon, metres: metresBetween(better, reported) });
    previous = better ?? reported;
  }
  return corrections;
}
