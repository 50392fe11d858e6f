/**
 * A passage runs from the moment a vessel last leaves one area to the moment it first enters the other. Both are
 * interpolated: with a report every ten minutes, the nearest reports would add ten minutes to every passage.
 */

import { firstAtLeast, quantile, sumOf } from '../util/statistics.js';
import type { Area, Polygons } from './areas.js';
import { DAY, HOUR, MINUTE } from './calendar.js';
import { isIdle, isUnheard, type LogEntry, secondsOf } from './logbook/entry.js';
import { isSilentRest } from './logbook/joining.js';
import { logOfSegment } from './logbook/track-log.js';
import { presencesOf } from './presence.js';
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

export type PassageLimits = Pick<Settings['passages'], 'maxDays' | 'maxWaitHours'> & Pick<Settings, 'tracks'>;

export function findPassages(segment: Track, from: Area, to: Area, limits: PassageLimits): Passage[] {
  const departures = presencesOf(segment, from);
  const arrivals = departures.length > 0 ? presencesOf(segment, to) : [];
  const leftAt = departures.map(({ end }) => end.time);
  const passages = arrivals.flatMap((arrival, index): Passage[] => {
    const departure = departures[firstAtLeast(leftAt, arrival.start.time) - 1];
    const isFirstSince = index === 0 || arrivals[index - 1].start.time < departure?.end.time;
    const isSeen = departure?.isExitSeen && arrival.isEntrySeen;
    return isFirstSince && isSeen ? [{ departure: departure.end.time, arrival: arrival.start.time }] : [];
  });
  const log = passages.length > 0 ? logOfSegment(segment, limits.tracks) : [];
  return passages.filter((passage) => isOneTrip(passage, log, limits));
}

function isOneTrip(
  { departure, arrival }: Passage,
  log: LogEntry[],
  { maxDays, maxWaitHours }: PassageLimits,
): boolean {
  const onTheWay = log.filter(({ start, end }) => end > departure && start < arrival);
  const waits = onTheWay.filter(isIdle).map(({ start, end }) => Math.min(end, arrival) - Math.max(start, departure));
  const mayHideCall = (entry: LogEntry): boolean =>
    (isUnheard(entry) || isSilentRest(entry)) && secondsOf(entry) > MAX_IDLE_SILENCE && entry.knots < MAKING_WAY_KNOTS;
  return arrival - departure <= maxDays * DAY && sumOf(waits) <= maxWaitHours * HOUR && !onTheWay.some(mayHideCall);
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
