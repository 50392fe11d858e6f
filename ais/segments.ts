/**
 * A receiver glitch puts one report in the Sahara, and two boats with the same MMSI draw a zigzag across a sea.
 * Joining such reports gives voyages that nobody made. This sorts a vessel's reports into strands, each of which
 * one hull could have sailed, and leaves out the strays that belong to none.
 */
import { KNOT } from './geodesy.js';
import { legMetres, pickReports, type Track } from './track.js';

/** Fixes and receiver clocks are both a little off, which matters between reports seconds apart. */
const SLACK_METRES = 200;
/** Fewer reports than this are a glitch, not a second vessel. */
const MIN_STRAND_REPORTS = 3;
/** Bounds the work on placeholder MMSIs that hundreds of boats share. */
const MAX_OPEN_STRANDS = 12;

export const isReachable = (metres: number, seconds: number, maxKnots: number): boolean =>
  metres <= SLACK_METRES + seconds * maxKnots * KNOT;

export interface Separation {
  /** In order of their first report. */
  strands: Track[];
  /** Indexes of the reports that are in no strand, ascending. */
  strays: number[];
}

export function separateStrands(track: Track, maxKnots: number): Separation {
  const reaches = (from: number, to: number): boolean =>
    isReachable(legMetres(track, from, to), track.time[to] - track.time[from], maxKnots);

  let clean = 1;
  while (clean < track.time.length && reaches(clean - 1, clean)) clean++;
  if (clean >= track.time.length) return { strands: [track], strays: [] };

  const strays: number[] = [];
  const strands = mendTails(assignReports(track, maxKnots), reaches, strays);
  const longest = strands.reduce((best, strand) => (strand.length > best.length ? strand : best));
  const kept: Track[] = [];
  for (const strand of strands) {
    if (strand.length >= MIN_STRAND_REPORTS || strand === longest) kept.push(pickReports(track, strand));
    else strays.push(...strand);
  }
  return { strands: kept, strays: strays.sort((a, b) => a - b) };
}

const last = (strand: number[]): number => strand[strand.length - 1];

/** Gives each report to the nearest strand that can reach it, preferring established strands. */
function assignReports(track: Track, maxKnots: number): number[][] {
  const strands: number[][] = [];
  const open: number[][] = [];
  for (let report = 0; report < track.time.length; report++) {
    let best: number[] | undefined;
    let bestCost = Number.POSITIVE_INFINITY;
    for (const strand of open) {
      const metres = legMetres(track, last(strand), report);
      if (!isReachable(metres, track.time[report] - track.time[last(strand)], maxKnots)) continue;
      const cost = strand.length < MIN_STRAND_REPORTS ? 4 * metres + SLACK_METRES : metres;
      if (cost >= bestCost) continue;
      best = strand;
      bestCost = cost;
    }
    if (best) {
      best.push(report);
      continue;
    }
    const strand = [report];
    strands.push(strand);
    if (open.length === MAX_OPEN_STRANDS) open.sort((a, b) => last(b) - last(a)).pop();
    open.push(strand);
  }
  return strands;
}

/**
 * After a silence even a wild report is within reach, so it joins the strand and the true reports after it cannot.
 * Such a tail is cut off, and the two halves are joined.
 */
function mendTails(strands: number[][], reaches: (from: number, to: number) => boolean, strays: number[]): number[][] {
  const mended: number[][] = [];
  const established: number[][] = [];
  for (const strand of strands) {
    const keepable = (earlier: number[]): number => {
      for (let keep = earlier.length; keep > 0 && earlier.length - keep < MIN_STRAND_REPORTS; keep--) {
        if (reaches(earlier[keep - 1], strand[0])) return keep;
      }
      return 0;
    };
    const head =
      strand.length < MIN_STRAND_REPORTS
        ? undefined
        : established.slice(-MAX_OPEN_STRANDS).find((earlier) => last(earlier) < strand[0] && keepable(earlier) > 0);
    if (head) {
      strays.push(...head.splice(keepable(head)));
      for (const report of strand) head.push(report);
    } else {
      mended.push(strand);
      if (strand.length >= MIN_STRAND_REPORTS) established.push(strand);
    }
  }
  return mended;
}
