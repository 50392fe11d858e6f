/**
 * A long-range report (message 27) gives its position in tenths of a minute, so it is good only to 185 m. Among exact
 * reports it makes a moored ship hop about, and a steady one zigzag. Few files name the message, but its values give it away.
 */

import { median } from '../util/statistics.js';
import { interpolate, KNOT, metresBetween, type Position } from './geodesy.js';
import type { Track } from './track.js';

const STEPS_A_DEGREE = 600;
/** How far from the grid a file's rounding may put it. Some files have only four decimals. */
const ROUNDING_DEGREES = { coarse: 0.000051, fine: 0.00001 };
/** The diagonal of one step. */
const ERROR_METRES = 265;
/** Its fix may also be this old. */
const LATENCY_SECONDS = 30;
/** A berth may lie on the grid by chance, but then the reports from it also lie on the track. */
const ON_TRACK_METRES = 15;
/** It takes this many long-range reports, beyond this multiple of those that chance would put on the grid. */
const EVIDENCE = { reports: 3, timesChance: 3 };

const isMultiple = (degrees: number, stepsADegree: number, tolerance: number): boolean =>
  Math.abs(degrees - Math.round(degrees * stepsADegree) / stepsADegree) <= tolerance;
const hasFraction = (value: number): boolean => value % 1 > 0;

/** The message has whole knots and degrees, and no heading. */
const hasCoarseMotion = ({ sog, cog, heading }: Track, report: number): boolean =>
  Number.isNaN(heading[report]) && !hasFraction(sog[report]) && !hasFraction(cog[report]);

/** The reports that look long-range, unless they are few enough to do so by chance. */
function longRangeReports(segment: Track): Set<number> {
  const { lat, lon } = segment;
  const hasFourDecimals = lat.every((degrees) => isMultiple(degrees, 10_000, ROUNDING_DEGREES.fine));
  const rounding = hasFourDecimals ? ROUNDING_DEGREES.coarse : ROUNDING_DEGREES.fine;
  const found = new Set<number>();
  let candidates = 0;
  for (let report = 0; report < lat.length; report++) {
    if (!hasCoarseMotion(segment, report)) continue;
    candidates++;
    if (isMultiple(lat[report], STEPS_A_DEGREE, rounding) && isMultiple(lon[report], STEPS_A_DEGREE, rounding))
      found.add(report);
  }
  const byChance = candidates * (2 * rounding * STEPS_A_DEGREE) ** 2;
  return found.size >= EVIDENCE.reports + Math.floor(EVIDENCE.timesChance * byChance) ? found : new Set();
}

interface Correction extends Position {
  report: number;
  metres: number;
}

/** Moves each long-range report to where the reports around it put the vessel, if that is within its error. */
export function correctLongRange(segment: Track): Track {
  const longRange = longRangeReports(segment);
  const corrections: Correction[] = [];
  for (const first of longRange) {
    if (longRange.has(first - 1)) continue;
    let last = first;
    while (longRange.has(last + 1)) last++;
    for (const correction of correctionsOf(segment, first, last)) corrections.push(correction);
  }
  if (corrections.length === 0) return segment;
  const hasExactReports = longRange.size < segment.time.length;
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
