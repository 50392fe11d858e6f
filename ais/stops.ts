/**
 * A moored ship keeps reporting, and its fix wanders; an anchored one swings round its cable. Neither is a voyage.
 * Stops are found from positions alone, since SOG is often missing and the status is typed in by the crew.
 */
import { MINUTE } from './calendar.js';
import type { TrackSettings } from './track.js';
import { isHeardThrough, isLegWithin, type Track } from './track.js';

/** Two stops are one if the vessel only wandered this many radii, for this long, between them. */
const WANDER_RADII = 2.5;
const WANDER_SECONDS = 30 * MINUTE;

/** Only one report in so many seconds is tried as a stop's start. Otherwise a track with many reports a second would take hours. */
const START_SLOT_SECONDS = 5;

/** Indexes of a run's first and last report. */
export interface Span {
  first: number;
  last: number;
}

let latest: { track: Track; settings: TrackSettings; stops: Span[] } | undefined;

/** Cached for the last track, since trajectories and the logbook ask about the same one in turn. */
export function findStops(track: Track, settings: TrackSettings): readonly Span[] {
  if (latest?.track !== track || latest.settings !== settings)
    latest = { track, settings, stops: stopsOf(track, settings) };
  return latest.stops;
}

function stopsOf(track: Track, settings: TrackSettings): Span[] {
  const { time } = track;
  const minSeconds = settings.stopMinutes * MINUTE;
  const stops: Span[] = [];
  let last = 0;
  for (let first = 0; first < time.length; first++) {
    const isInSameSlot =
      first > 0 && Math.floor(time[first] / START_SLOT_SECONDS) === Math.floor(time[first - 1] / START_SLOT_SECONDS);
    if (isInSameSlot) continue;
    while (last < time.length && time[last] - time[first] < minSeconds) last++;
    if (last === time.length) break;
    // With sparse reports the span overshoots the minimum, so the radius grows with it, up to a ship's swing.
    const radius = settings.stopRadiusMetres * Math.min(WANDER_RADII, (time[last] - time[first]) / minSeconds);
    if (!staysWithin(track, first, last, radius)) continue;
    const previous = stops[stops.length - 1];
    if (previous && (first <= previous.last || onlyWandered(track, previous.last, first, settings))) {
      previous.last = last;
    } else {
      stops.push({ first, last });
    }
  }
  return stops;
}

function onlyWandered(track: Track, from: number, to: number, settings: TrackSettings): boolean {
  return (
    track.time[to] - track.time[from] <= WANDER_SECONDS &&
    staysWithin(track, from, to, WANDER_RADII * settings.stopRadiusMetres)
  );
}

function staysWithin(track: Track, first: number, last: number, metres: number): boolean {
  // Backwards, because a moving vessel fails at once on its last report.
  for (let report = last; report > first; report--) {
    if (!isHeardThrough(track, report - 1)) return false;
    if (!isLegWithin(track, first, report, metres)) return false;
  }
  return true;
}
