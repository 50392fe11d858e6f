/** How far a vessel's stray reports and further segments lie from its main track. */

import { MINUTE, type Period } from '../ais/calendar.js';
import { distanceMetres, type Position } from '../ais/geodesy.js';
import { mainSegment } from '../ais/segments.js';
import type { Track } from '../ais/track.js';
import { firstAtLeast } from '../util/statistics.js';

/** The reports of two vessels alternate many times. Those of a position that is wrong for a while, and then right again, do not. */
const MIN_ALTERNATIONS = 6;
const MIN_SHARED_SECONDS = 10 * MINUTE;

/** The report that is nearest in time. */
function nearestReport({ time }: Track, moment: number): number {
  const after = Math.min(time.length - 1, firstAtLeast(time, moment));
  return after > 0 && moment - time[after - 1] < time[after] - moment ? after - 1 : after;
}

function alternations(one: Track, other: Track): number {
  let turns = 0;
  for (let report = 1; report < other.time.length; report++) {
    if (one.time[firstAtLeast(one.time, other.time[report - 1])] < other.time[report]) turns += 2;
  }
  return turns;
}

const overlapOf = (one: Track, other: Track): Period => ({
  start: Math.max(one.time[0], other.time[0]),
  end: Math.min(one.time[one.time.length - 1], other.time[other.time.length - 1]),
});

export function isSecondVessel(main: Track, segment: Track): boolean {
  const { start, end } = overlapOf(main, segment);
  return end - start >= MIN_SHARED_SECONDS && alternations(main, segment) >= MIN_ALTERNATIONS;
}

/** A wrong report. Its position is where the vessel really was, so that it shows among that area's anomalies; `claimed` is the reported one. */
export type Offset = Position & { time: number; metres: number; seconds: number; claimed: Position };

export function offsetOf(main: Track, from: Track, report: number): Offset {
  const time = from.time[report];
  const claimed = { lat: from.lat[report], lon: from.lon[report] };
  const near = nearestReport(main, time);
  const lat = main.lat[near];
  const lon = main.lon[near];
  const metres = distanceMetres(from.lat[report], from.lon[report], lat, lon);
  return { time, lat, lon, metres, seconds: Math.abs(time - main.time[near]), claimed };
}

/** Each segment but the main one, and the time in which both were heard. */
export function otherSegments(segments: Track[]): (Offset & Period & { isSecondVessel: boolean })[] {
  const main = mainSegment(segments);
  return segments.flatMap((segment) => {
    if (segment === main) return [];
    const { start, end } = overlapOf(main, segment);
    return {
      ...offsetOf(main, segment, nearestReport(segment, start)),
      start,
      end,
      isSecondVessel: isSecondVessel(main, segment),
    };
  });
}
