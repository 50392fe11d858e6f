/**
 * A receiver glitch puts one report in the Sahara, and two boats with the same MMSI draw a zigzag across a sea.
 * Joining such reports gives voyages that nobody made. This sorts a vessel's reports into segments, each of which
 * one hull could have sailed, and sets aside the strays: jumps, echoes and false positions.
 */

import { firstAtLeast } from '../util/statistics.js';
import { MINUTE } from './calendar.js';
import { isEchoOf, isOneFix } from './echoes.js';
import { falseStays, GAP_METRES, type GroundAt, isStayOnLand, type Stretch, sampleOf } from './false-positions.js';
import { KNOT } from './geodesy.js';
import { correctLongRange } from './long-range.js';
import type { Span } from './stops.js';
import { fixOf, isLegWithin, legMetres, pickReports, type Track } from './track.js';

/** Positions and receiver clocks are both a little off, which matters between reports seconds apart. */
const SLACK_METRES = 200;
/** Fewer reports than this are a glitch, not a second vessel. */
const MIN_SEGMENT_REPORTS = 3;
/** A shorter stay on land may be a second ship on a river, heard in turns with the first. */
const MIN_STAY_SECONDS = 30 * MINUTE;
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

export function splitSegments(track: Track, maxKnots: number, groundAt: GroundAt): Segmentation {
  const reachable = reachableSegments(withoutFalseStays(track, groundAt), maxKnots);
  const segments = withoutPhantoms(reachable, groundAt);
  return { segments: segments.map(correctLongRange), strays: straysOf(track, segments) };
}

function reachableSegments(track: Track, maxKnots: number): Track[] {
  const reaches = (from: number, to: number): boolean =>
    isLegWithin(track, from, to, reachOf(track.time[to] - track.time[from], maxKnots));

  // Most tracks have no jump at all.
  let firstJump = 1;
  while (firstJump < track.time.length && reaches(firstJump - 1, firstJump)) firstJump++;
  if (firstJump >= track.time.length) return [track];

  const segments = reassignTails(assignReports(track, maxKnots), reaches);
  const longest = segments.reduce((best, segment) => (segment.length > best.length ? segment : best));
  return segments
    .filter((segment) => segment.length >= MIN_SEGMENT_REPORTS || segment === longest)
    .map((segment) => pickReports(track, segment));
}

/** Leaves out the segments that are no further ship: those that stay on land, and echoes of the main one. */
function withoutPhantoms(segments: Track[], groundAt: GroundAt): Track[] {
  if (segments.length === 1) return segments;
  const afloat = segments.filter((segment) => !isStayOnLand(stretchOf(segment, spanOf(segment)).places, groundAt));
  const candidates = afloat.length > 0 ? afloat : segments;
  // A stale fix may be heard more often than the ship herself.
  const moving = candidates.filter((segment) => !isOneFix(segment));
  const main = mainSegment(moving.length > 0 ? moving : candidates);
  return candidates.filter((segment) => segment === main || !isEchoOf(main, segment));
}

function withoutFalseStays(track: Track, groundAt: GroundAt): Track {
  const spans: Span[] = [];
  let first = 0;
  for (let last = 0; last < track.time.length; last++) {
    if (last + 1 < track.time.length && isLegWithin(track, last, last + 1, GAP_METRES)) continue;
    spans.push({ first, last });
    first = last + 1;
  }
  if (spans.length === 1) return track;

  const stretches = spans.map((span) => stretchOf(track, span));
  const wrong = falseStays(stretches, groundAt).filter(({ first, last }) => last.time - first.time >= MIN_STAY_SECONDS);
  if (wrong.length === 0) return track;
  const isTrue = (time: number): boolean => wrong.every((stay) => time < stay.first.time || time > stay.last.time);
  const trueReports = [...track.time.keys()].filter((report) => isTrue(track.time[report]));
  return pickReports(track, trueReports);
}

const spanOf = ({ time }: Track): Span => ({ first: 0, last: time.length - 1 });

function stretchOf(segment: Track, { first, last }: Span): Stretch {
  const reports = last - first + 1;
  const places = sampleOf(reports).map((offset) => fixOf(segment, first + offset));
  return { first: fixOf(segment, first), last: fixOf(segment, last), places, reports };
}

/** A report is known by its time. */
function straysOf(track: Track, segments: Track[]): number[] {
  if (segments[0] === track) return [];
  const isKept = new Uint8Array(track.time.length);
  for (const segment of segments) for (const time of segment.time) isKept[firstAtLeast(track.time, time)] = 1;
  return [...isKept.keys()].filter((report) => !isKept[report]);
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
 * This takes such reports off a segment's tail, and joins the two segments.
 */
function reassignTails(segments: number[][], reaches: (from: number, to: number) => boolean): number[][] {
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
      head.splice(keepable(head));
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
