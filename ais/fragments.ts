/**
 * Voyages ignore midnight, but work is done a day at a time, in any order. So each day is cut into fragments of
 * trajectories that say which of their ends are open, and stitching.ts joins those ends later.
 */

import { firstAtLeast } from '../util/statistics.js';
import { HOUR, MINUTE, type Period } from './calendar.js';
import { isReachable } from './reach.js';
import type { Settings } from './settings.js';
import { findStops, type Span } from './stops.js';
import { legMetres, MAX_HEARD_SECONDS, type Track } from './track.js';

/** How much of the neighbouring days is read, to tell whether a vessel was stopped at midnight. */
export const CONTEXT_SECONDS = 2 * HOUR;

/** Trajectories are cut in two ways, by the settings `short` and `long`. */
export const FRAGMENT_KINDS = ['short', 'long'] as const;
export type FragmentKind = (typeof FRAGMENT_KINDS)[number];
export type CutSettings = Pick<Settings, 'tracks' | 'short' | 'long'>;

export interface Fragment extends Span {
  kind: FragmentKind;
  /** Whether it may continue an earlier fragment, and be continued by a later one. */
  openStart: boolean;
  openEnd: boolean;
  metres: number;
}

export const maxSilence = (kind: FragmentKind, settings: CutSettings): number => settings[kind].gapMinutes * MINUTE;

/** Whether two reports that no stop separates belong to the same trajectory. */
export function continues(kind: FragmentKind, metres: number, seconds: number, settings: CutSettings): boolean {
  if (seconds > maxSilence(kind, settings) || !isReachable(metres, seconds, settings.tracks.maxKnots)) return false;
  // A vessel that reappears where it fell silent has been lying there, for instance switched off at its berth.
  return seconds <= MAX_HEARD_SECONDS || metres > 5 * settings.tracks.stopRadiusMetres;
}

/** The fragments made of a segment's reports within `period`; reports around it only give context. */
export function cutFragments(segment: Track, period: Period, settings: CutSettings): Fragment[] {
  const { time } = segment;
  const start = firstAtLeast(time, period.start);
  const end = firstAtLeast(time, period.end);
  const stops = findStops(segment, settings.tracks);
  const metresTo = new Float64Array(end);
  for (let report = start + 1; report < end; report++) metresTo[report] = legMetres(segment, report - 1, report);

  const fragments: Fragment[] = [];
  for (const kind of FRAGMENT_KINDS) {
    // restsAfter[i] is about the leg from report i to the next.
    const restsAfter = new Uint8Array(time.length);
    const minStopSeconds = settings[kind].stopMinutes * MINUTE;
    for (const stop of stops) {
      if (time[stop.last] - time[stop.first] >= minStopSeconds) restsAfter.fill(1, stop.first, stop.last);
    }
    const isUnderWay = (leg: number): boolean => restsAfter[leg] !== 1;

    let last = start;
    for (let first = start; first < end; first = last + 1) {
      last = first;
      let metres = 0;
      while (
        last + 1 < end &&
        isUnderWay(last) &&
        continues(kind, metresTo[last + 1], time[last + 1] - time[last], settings)
      ) {
        last++;
        metres += metresTo[last];
      }
      const openStart = first === start && isUnderWay(first - 1);
      const openEnd = last === end - 1 && isUnderWay(last);
      if (last === first && !openStart && !openEnd) continue;
      fragments.push({ kind, first, last, openStart, openEnd, metres });
    }
  }
  return fragments;
}
