/**
 * A passage runs from the moment a vessel last leaves one area to the moment it first enters the other. Both are
 * interpolated: with a report every ten minutes, the nearest reports would add ten minutes to every passage.
 */

import { firstAtLeast, quantile } from '../util/statistics.js';
import type { Area, Polygons } from './areas.js';
import { DAY, HOUR, MINUTE } from './calendar.js';
import { UNDER_WAY_KNOTS } from './legs.js';
import type { Settings } from './settings.js';
import { legKnots, positionAt, type Track } from './track.js';

export interface Route {
  name: string;
  from: Polygons;
  to: Polygons;
}

export interface Passage {
  departure: number;
  arrival: number;
}

/** A longer silence may hide a port call, unless the vessel kept up this speed through it. */
const MAX_IDLE_SILENCE = 2 * HOUR;
const MAKING_WAY_KNOTS = 5;

export type PassageLimits = Pick<Settings['passages'], 'maxDays' | 'maxWaitHours'>;

export function findPassages(
  segment: Track,
  from: Area,
  to: Area,
  { maxDays, maxWaitHours }: PassageLimits,
): Passage[] {
  const { time, lat, lon } = segment;
  const passages: Passage[] = [];
  let departure = Number.NaN;
  let waited = 0;
  for (let a = 0; a + 1 < time.length; a++) {
    const b = a + 1;
    const seconds = time[b] - time[a];
    if (seconds > MAX_IDLE_SILENCE && legKnots(segment, a, b) < MAKING_WAY_KNOTS) {
      departure = Number.NaN;
      continue;
    }
    // The fractions of this leg at which the vessel is first and last in the area.
    const inOrigin = from.overlap(lat[a], lon[a], lat[b], lon[b]);
    if (!inOrigin && Number.isNaN(departure)) continue;
    if (inOrigin) waited = 0;
    else if (legKnots(segment, a, b) < UNDER_WAY_KNOTS) waited += seconds;
    const inDestination = to.overlap(lat[a], lon[a], lat[b], lon[b]);
    const left = inOrigin ? time[a] + inOrigin[1] * seconds : Number.NaN;
    if (inDestination) {
      const arrival = time[a] + inDestination[0] * seconds;
      // One leg may touch both areas, in either order.
      if (left < arrival) departure = left;
      if (arrival - departure <= maxDays * DAY && waited <= maxWaitHours * HOUR) passages.push({ departure, arrival });
      departure = left > arrival ? left : Number.NaN;
    } else if (inOrigin) {
      departure = left;
    }
  }
  return passages;
}

/** How far back a vessel's speeds are taken. Earlier ones may be from another voyage, with another load. */
export const SPEED_HISTORY_SECONDS = DAY;
const MOVING_KNOTS = 1;
/** An older report says nothing of the speed now, and a longer leg nothing of the speed at its end. */
const FRESH_SECONDS = 30 * MINUTE;

export interface SpeedHistory {
  /** The 90th percentile of speeds above 1 kn; NaN if there are none. */
  sog90Knots: number;
  /** The last speed known; NaN if it is stale. */
  departureKnots: number;
}

/** What was known of a vessel's speed at `moment`, from reports up to it and none after. */
export function speedsBefore(track: Track, moment: number): SpeedHistory {
  const { time, sog } = track;
  const moving: number[] = [];
  let departureKnots = Number.NaN;
  for (let report = firstAtLeast(time, moment - SPEED_HISTORY_SECONDS); time[report] <= moment; report++) {
    const knots = Number.isNaN(sog[report]) ? derivedKnots(track, report) : sog[report];
    if (knots > MOVING_KNOTS) moving.push(knots);
    if (moment - time[report] <= FRESH_SECONDS && !Number.isNaN(knots)) departureKnots = knots;
  }
  return { sog90Knots: quantile(moving, 0.9), departureKnots };
}

/** Over at least half a minute, since between closer reports the error of a fix swamps the distance sailed. */
function derivedKnots(track: Track, report: number): number {
  let earlier = report - 1;
  while (earlier >= 0 && track.time[report] - track.time[earlier] < 30) earlier--;
  if (earlier < 0 || track.time[report] - track.time[earlier] > FRESH_SECONDS) return Number.NaN;
  return legKnots(track, earlier, report);
}

const PATH_LEGS = 10;

/** Where the vessel was at equal fractions of a passage's time, as alternating latitudes and longitudes. */
export function pathOf(track: Track, { departure, arrival }: Passage): number[] {
  return Array.from({ length: PATH_LEGS + 1 }, (_, point) => {
    const moment = departure + ((arrival - departure) * point) / PATH_LEGS;
    const at = positionAt(track, moment);
    return [at.lat, at.lon];
  }).flat();
}

export const PATH_VALUES = 2 * (PATH_LEGS + 1);
