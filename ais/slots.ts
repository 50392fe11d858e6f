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

/** Between the first reports of each ten minutes of the clock, so the legs do not depend on where a track begins. */
export function slotLegsOf({ time, lat, lon }: Track): SlotLeg[] {
  const marks: Record<'time' | 'lat' | 'lon', number[]> = { time: [], lat: [], lon: [] };
  for (let report = 0, last = -1; report < time.length; report++) {
    const seconds = time[report] - time[last];
    if (slotOf(time[report]) === slotOf(time[last]) || seconds < SLOT_SECONDS / 2) continue;
    const parts = seconds <= MAX_BRIDGED_SECONDS ? Math.max(1, slotOf(time[report]) - slotOf(time[last])) : 1;
    for (let part = parts - 1; part >= 0; part--) {
      const at =
        part === 0
          ? { lat: lat[report], lon: lon[report] }
          : interpolate(lat[report], lon[report], lat[last], lon[last], part / parts);
      marks.time.push(part === 0 ? time[report] : time[report] - (seconds * part) / parts);
      marks.lat.push(at.lat);
      marks.lon.push(at.lon);
    }
    last = report;
  }
  return legsOf(marks).map((leg, index, legs) => {
    const before = leg.follows ? legs[index - 1] : leg;
    const turn = wrapDegrees(leg.course - before.course) * RADIANS * Math.min(leg.knots, before.knots);
    const { from, to, start, end, lat, lon, east, north, knots, course, follows } = leg;
    return { from, to, start, end, lat, lon, east, north, knots, course, follows, turn, change: knots - before.knots };
  });
}
