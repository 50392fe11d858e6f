/** Sorts a vessel's reports by reach: into segments in which each report could have been sailed to from the one before. */

import { KNOT } from './geodesy.js';
import { isLegWithin, legMetres, pickReports, type Track } from './track.js';

/** Positions and receiver clocks are both a little off, which matters between reports seconds apart. */
const SLACK_METRES = 200;
/** Fewer reports than this are a glitch, not a second vessel. */
const MIN_SEGMENT_REPORTS = 3;
/** Bounds the work on placeholder MMSIs that hundreds of boats share. */
const MAX_OPEN_SEGMENTS = 12;
/** The main track may pass from one segment to another over this distance, and from one of so many latest reports. */
const CROSSOVER = { metres: 50_000, reports: 24 };

const reachOf = (seconds: number, maxKnots: number): number => SLACK_METRES + seconds * maxKnots * KNOT;

export const isReachable = (metres: number, seconds: number, maxKnots: number): boolean =>
  metres <= reachOf(seconds, maxKnots);

const reaches = (track: Track, from: number, to: number, maxKnots: number): boolean =>
  isLegWithin(track, from, to, reachOf(track.time[to] - track.time[from], maxKnots));

/** In order of their first report. */
export function reachableSegments(track: Track, maxKnots: number): Track[] {
  // Most tracks have no jump at all.
  let firstJump = 1;
  while (firstJump < track.time.length && reaches(track, firstJump - 1, firstJump, maxKnots)) firstJump++;
  if (firstJump >= track.time.length) return [track];

  const segments = assignReports(track, maxKnots);
  const main = longestTrack(track, segments, maxKnots);
  const isMain = new Set(main);
  const leftOver = segments.map((segment) => segment.filter((report) => !isMain.has(report)));
  const others = leftOver.filter((segment) => segment.length >= MIN_SEGMENT_REPORTS);
  return [main, ...others].sort((a, b) => a[0] - b[0]).map((segment) => pickReports(track, segment));
}

const last = (segment: number[]): number => segment[segment.length - 1];

/** Gives each report to the nearest segment that can reach it, preferring established segments. */
function assignReports(track: Track, maxKnots: number): number[][] {
  const segments: number[][] = [];
  const open: number[][] = [];
  for (let report = 0; report < track.time.length; report++) {
    let best: number[] | undefined;
    let bestCost = Number.POSITIVE_INFINITY;
    for (const segment of open) {
      const metres = legMetres(track, last(segment), report);
      if (!isReachable(metres, track.time[report] - track.time[last(segment)], maxKnots)) continue;
      const cost = segment.length < MIN_SEGMENT_REPORTS ? 4 * metres + SLACK_METRES : metres;
      if (cost >= bestCost) continue;
      best = segment;
      bestCost = cost;
    }
    if (best) {
      best.push(report);
      continue;
    }
    const segment = [report];
    segments.push(segment);
    if (open.length === MAX_OPEN_SEGMENTS) {
      // Closes the one that has gone longest without a report.
      open.sort((a, b) => last(b) - last(a));
      open.pop();
    }
    open.push(segment);
  }
  return segments;
}

/**
 * A wrong report that is within reach joins the true segment, and the true reports after it then go to another.
 * So the main track is the longest way through the reports that follows the segments, and may cross over between them.
 */
function longestTrack(track: Track, segments: number[][], maxKnots: number): number[] {
  const count = track.time.length;
  const before = new Int32Array(count);
  const isTail = new Uint8Array(count);
  for (const segment of segments) {
    for (const [index, report] of segment.entries()) before[report] = segment[index - 1] ?? -1;
    for (const report of segment.slice(-MIN_SEGMENT_REPORTS)) isTail[report] = 1;
  }

  // For each report, the length of the longest way that ends with it.
  const lengths = new Int32Array(count);
  let end = 0;
  for (let report = 0; report < count; report++) {
    const beginsSegment = before[report] < 0;
    for (let from = report - 1; from >= Math.max(0, report - CROSSOVER.reports); from--) {
      if (lengths[from] <= (lengths[before[report]] ?? 0) || !reaches(track, from, report, maxKnots)) continue;
      // Further apart, they may be two ships, unless one segment takes over where the other ends.
      const takesOver = beginsSegment && isTail[from] === 1;
      if (takesOver || isLegWithin(track, from, report, CROSSOVER.metres)) before[report] = from;
    }
    lengths[report] = 1 + (lengths[before[report]] ?? 0);
    if (lengths[report] > lengths[end]) end = report;
  }

  const reports: number[] = [];
  for (let report = end; report >= 0; report = before[report]) reports.push(report);
  return reports.reverse();
}
