/**
 * A receiver glitch puts one report in the Sahara, and two boats with the same MMSI draw a zigzag across a sea.
 * Joining such reports gives voyages that nobody made. This sorts a vessel's reports into segments, each of which
 * one hull could have sailed, and leaves out the strays that belong to none.
 */
import { KNOT } from './geodesy.js';
import { isLegWithin, legMetres, pickReports, type Track } from './track.js';

/** Positions and receiver clocks are both a little off, which matters between reports seconds apart. */
const SLACK_METRES = 200;
/** Fewer reports than this are a glitch, not a second vessel. */
const MIN_SEGMENT_REPORTS = 3;
/** Bounds the work on placeholder MMSIs that hundreds of boats share. */
const MAX_OPEN_SEGMENTS = 12;

const reachOf = (seconds: number, maxKnots: number): number => SLACK_METRES + seconds * maxKnots * KNOT;

export const isReachable = (metres: number, seconds: number, maxKnots: number): boolean =>
  metres <= reachOf(seconds, maxKnots);

export interface Segmentation {
  /** In order of their first report. */
  segments: Track[];
  /** Indexes of the reports that are in no segment, ascending. */
  strays: number[];
}

export type SegmentedTrack = Segmentation & { track: Track };

export function splitSegments(track: Track, maxKnots: number): Segmentation {
  const reaches = (from: number, to: number): boolean =>
    isLegWithin(track, from, to, reachOf(track.time[to] - track.time[from], maxKnots));

  // Most tracks have no jump at all.
  let firstJump = 1;
  while (firstJump < track.time.length && reaches(firstJump - 1, firstJump)) firstJump++;
  if (firstJump >= track.time.length) return { segments: [track], strays: [] };

  const strays: number[] = [];
  const segments = reassignTails(assignReports(track, maxKnots), reaches, strays);
  const longest = segments.reduce((best, segment) => (segment.length > best.length ? segment : best));
  const kept: Track[] = [];
  for (const segment of segments) {
    if (segment.length >= MIN_SEGMENT_REPORTS || segment === longest) kept.push(pickReports(track, segment));
    else strays.push(...segment);
  }
  return { segments: kept, strays: strays.sort((a, b) => a - b) };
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
 * After a silence even a wild report is within reach, so it joins the segment, and the true reports after it start another.
 * This moves such reports from a segment's tail to `strays`, and joins the two segments.
 */
function reassignTails(
  segments: number[][],
  reaches: (from: number, to: number) => boolean,
  strays: number[],
): number[][] {
  const fixed: number[][] = [];
  const established: number[][] = [];
  for (const segment of segments) {
    // How many reports of an earlier segment can stay if this one is to continue it; 0 if it cannot.
    const keepable = (earlier: number[]): number => {
      for (let keep = earlier.length; keep > 0 && earlier.length - keep < MIN_SEGMENT_REPORTS; keep--) {
        if (reaches(earlier[keep - 1], segment[0])) return keep;
      }
      return 0;
    };
    const head =
      segment.length < MIN_SEGMENT_REPORTS
        ? undefined
        : established.slice(-MAX_OPEN_SEGMENTS).find((earlier) => last(earlier) < segment[0] && keepable(earlier) > 0);
    if (head) {
      strays.push(...head.splice(keepable(head)));
      for (const report of segment) head.push(report);
    } else {
      fixed.push(segment);
      if (segment.length >= MIN_SEGMENT_REPORTS) established.push(segment);
    }
  }
  return fixed;
}

/** Where several hulls share an MMSI, the one that was heard most stands for it. */
export const mainSegment = (segments: Track[]): Track =>
  segments.reduce((best, segment) => (segment.time.length > best.time.length ? segment : best));
