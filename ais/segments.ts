/**
 * A receiver glitch puts one report in the Sahara, and two boats with the same MMSI draw a zigzag across a sea.
 * Joining such reports gives voyages that nobody made. This sorts a vessel's reports into segments, each of which
 * one hull could have sailed, and sets aside the strays: jumps, echoes and false positions.
 */

import { firstAtLeast } from '../util/statistics.js';
import { MINUTE } from './calendar.js';
import { isEchoOf, staysAtOnePlace } from './echoes.js';
import { falseStays, GAP_METRES, type GroundAt, isStayOnLand, type Stretch, sampleOf } from './false-positions.js';
import { correctLongRange } from './long-range.js';
import { reachableSegments } from './reach.js';
import type { Span } from './stops.js';
import { fixOf, isLegWithin, pickReports, type Track } from './track.js';

/** A shorter stay on land may be a second ship on a river, heard in turns with the first. */
const MIN_STAY_SECONDS = 30 * MINUTE;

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

/** Leaves out the segments that are no further ship: those that stay on land, and echoes of the main one. */
function withoutPhantoms(segments: Track[], groundAt: GroundAt): Track[] {
  if (segments.length === 1) return segments;
  const afloat = segments.filter((segment) => !isStayOnLand(stretchOf(segment, spanOf(segment)).places, groundAt));
  const candidates = afloat.length > 0 ? afloat : segments;
  // A stale fix may be heard more often than the ship herself.
  const moving = candidates.filter((segment) => !staysAtOnePlace(segment));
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

/** Where several hulls share an MMSI, the one that was heard most stands for it. */
export const mainSegment = (segments: Track[]): Track =>
  segments.reduce((best, segment) => (segment.time.length > best.time.length ? segment : best));
