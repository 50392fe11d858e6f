/**
 * Behaviour shows over hours, and must look the same however often a vessel reports. So the clock is divided into slots
 * of ten minutes, and behaviour is measured on one leg for each slot.
 */

import { MINUTE } from './calendar.js';
import { interpolate, RADIANS, wrapDegrees } from './geodesy.js';
import { type Leg, legsOf } from './legs.js';
import type { Track } from './track.js';

export const SLOT_SECONDS = 10 * MINUTE;
/** Silences up to this length are interpolated. Vessels at rest are often heard only every quarter of an hour. */
const MAX_BRIDGED_SECONDS = 35 * MINUTE;

export interface SlotLeg extends Leg {
  /** The change of course since the leg before, in radians, times the speed. So a swing at anchor counts for nothing. */
  turn: number;
  /** The change of speed since the leg before, in knots. */
  change: number;
}

export const slotOf = (time: number): number => Math.floor(time / SLOT_SECONDS);

let latest: { track: Track; legs: SlotLeg[] } | undefined;

/** The legs between the first reports of each slot, so they do not depend on where a track begins. Cached for the last track. */
export function slotLegsOf(track: Track): SlotLeg[] {
  if (latest?.track !== track) latest = { track, legs: legsOf(slotPointsOf(track)).map(withManoeuvres) };
  return latest.legs;
}

/** Reused. */
let points = { time: new Float64Array(0), lat: new Float64Array(0), lon: new Float64Array(0) };

/** One position for each slot: its first report, or an interpolated one in a short silence. */
function slotPointsOf({ time, lat, lon }: Track): Record<'time' | 'lat' | 'lon', Float64Array> {
  const slotsSpanned = slotOf(time[time.length - 1]) - slotOf(time[0]) + 1;
  const slotsPerReport = Math.ceil(MAX_BRIDGED_SECONDS / SLOT_SECONDS);
  const room = Math.min(slotsPerReport * time.length, slotsSpanned) || 0;
  if (points.time.length < room)
    points = { time: new Float64Array(room), lat: new Float64Array(room), lon: new Float64Array(room) };
  let count = 0;
  let last = 0;
  for (let report = 0; report < time.length; report++) {
    const seconds = time[report] - time[last];
    if (report > 0 && seconds < SLOT_SECONDS / 2) continue;
    const slots = slotOf(time[report]) - slotOf(time[last]);
    if (report > 0 && slots === 0) continue;
    const slotsToFill = seconds <= MAX_BRIDGED_SECONDS ? slots - 1 : 0;
    for (let slotsBack = slotsToFill; slotsBack > 0; slotsBack--) {
      const at = interpolate(lat[report], lon[report], lat[last], lon[last], slotsBack / slots);
      points.time[count] = time[report] - (seconds * slotsBack) / slots;
      points.lat[count] = at.lat;
      points.lon[count] = at.lon;
      count++;
    }
    points.time[count] = time[report];
    points.lat[count] = lat[report];
    points.lon[count] = lon[report];
    count++;
    last = report;
  }
  return { time: points.time.subarray(0, count), lat: points.lat, lon: points.lon };
}

function withManoeuvres(leg: Leg, index: number, legs: Leg[]): SlotLeg {
  const before = leg.follows ? legs[index - 1] : leg;
  const turn = wrapDegrees(leg.course - before.course) * RADIANS * Math.min(leg.knots, before.knots);
  const { from, to, start, end, lat, lon, east, north, knots, course, follows } = leg;
  return { from, to, start, end, lat, lon, east, north, knots, course, follows, turn, change: knots - before.knots };
}
