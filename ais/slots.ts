/** Behaviour takes hours, and must look the same at any rate of reports. So it is measured on one leg every ten minutes. */

import { MINUTE } from './calendar.js';
import { interpolate, RADIANS, wrapDegrees } from './geodesy.js';
import { type Leg, legsOf } from './legs.js';
import type { Track } from './track.js';

export const SLOT_SECONDS = 10 * MINUTE;
/** Vessels at rest are often heard only every quarter of an hour. */
const MAX_BRIDGED_SECONDS = 35 * MINUTE;

export interface SlotLeg extends Leg {
  /** Against the leg before, in knots: sideways, so that a swing at anchor counts for nothing, and lengthways. */
  turn: number;
  change: number;
}

export const slotOf = (time: number): number => Math.floor(time / SLOT_SECONDS);

let latest: { track: Track; legs: SlotLeg[] } | undefined;

/** Between the first reports of each ten minutes of the clock, so the legs do not depend on where a track begins. */
export function slotLegsOf(track: Track): SlotLeg[] {
  if (latest?.track !== track) latest = { track, legs: legsOf(marksOf(track)).map(withManoeuvres) };
  return latest.legs;
}

function marksOf({ time, lat, lon }: Track): Record<'time' | 'lat' | 'lon', Float64Array> {
  const room =
    Math.min(
      Math.ceil(MAX_BRIDGED_SECONDS / SLOT_SECONDS) * time.length,
      slotOf(time[time.length - 1]) - slotOf(time[0]) + 1,
    ) || 0;
  if (marks.time.length < room)
    marks = { time: new Float64Array(room), lat: new Float64Array(room), lon: new Float64Array(room) };
  let count = 0;
  for (let report = 0, last = 0; report < time.length; report++) {
    const seconds = time[report] - time[last];
    if (report > 0 && seconds < SLOT_SECONDS / 2) continue;
    const slots = slotOf(time[report]) - slotOf(time[last]);
    if (report > 0 && slots === 0) continue;
    for (let part = seconds <= MAX_BRIDGED_SECONDS ? slots - 1 : 0; part > 0; part--, count++) {
      const at = interpolate(lat[report], lon[report], lat[last], lon[last], part / slots);
      marks.time[count] = time[report] - (seconds * part) / slots;
      marks.lat[count] = at.lat;
      marks.lon[count] = at.lon;
    }
    marks.time[count] = time[report];
    marks.lat[count] = lat[report];
    marks.lon[count++] = lon[report];
    last = report;
  }
  return { time: marks.time.subarray(0, count), lat: marks.lat, lon: marks.lon };
}

let marks = { time: new Float64Array(0), lat: new Float64Array(0), lon: new Float64Array(0) };

function withManoeuvres(leg: Leg, index: number, legs: Leg[]): SlotLeg {
  const before = leg.follows ? legs[index - 1] : leg;
  const turn = wrapDegrees(leg.course - before.course) * RADIANS * Math.min(leg.knots, before.knots);
  const { from, to, start, end, lat, lon, east, north, knots, course, follows } = leg;
  return { from, to, start, end, lat, lon, east, north, knots, course, follows, turn, change: knots - before.knots };
}
