/** Turns legs into the fixes that rules about two vessels compare. */

import { MINUTE } from '../calendar.js';
import { cosineOf, interpolate, sineOf, wrapDegrees } from '../geodesy.js';
import { type Leg, magnitude, UNDER_WAY_KNOTS } from '../legs.js';
import { SLOT_SECONDS, slotOf } from '../slots.js';
import type { Track } from '../track.js';
import type { Fix } from './rule.js';

/** Over a longer leg, a blow cannot be told from an ordinary manoeuvre. */
const MAX_JOLT_SECONDS = 200;

const known = (reported: number, otherwise: number): number => (Number.isNaN(reported) ? otherwise : reported);

/** Its fields hold fractions from the start. One that first held a whole number makes every later fix slow to read. */
export function newFix(key: number, time: number, lat: number, lon: number): Fix {
  const { NaN: none } = Number;
  const fix = {
    key,
    time: none,
    lat: none,
    lon: none,
    east: none,
    north: none,
    lostKnots: none,
    turnRate: none,
    checks: 0,
  };
  fix.time = time;
  fix.lat = lat;
  fix.lon = lon;
  return fix;
}

export function fixAtEnd(key: number, { time, lat, lon, sog, cog, heading }: Track, leg: Leg, before: Leg): Fix {
  const { from, to } = leg;
  const knots = known(sog[to], leg.knots);
  const course = known(cog[to], known(heading[to], leg.course));
  const seconds = leg.end - leg.start;
  const isBrief = seconds <= MAX_JOLT_SECONDS;
  const turned = known(heading[to] - heading[from], known(cog[to] - cog[from], leg.course - before.course));
  const fix = newFix(key, time[to], lat[to], lon[to]);
  fix.east = knots * sineOf(course);
  fix.north = knots * cosineOf(course);
  fix.lostKnots = isBrief ? known(sog[from] - sog[to], before.knots - leg.knots) : 0;
  fix.turnRate = isBrief ? (Math.abs(wrapDegrees(turned)) * MINUTE) / seconds : 0;
  return fix;
}

/** Satellites hear two vessels at different times. One that hardly moved in between is placed every ten minutes. */
export function fixesAlong(key: number, { lat, lon }: Track, { from, to, start, end, east, north, knots }: Leg): Fix[] {
  const fixes: Fix[] = [];
  for (let time = (slotOf(start) + 1) * SLOT_SECONDS; time <= end && knots < UNDER_WAY_KNOTS; time += SLOT_SECONDS) {
    const place = interpolate(lat[from], lon[from], lat[to], lon[to], (time - start) / (end - start));
    fixes.push(Object.assign(newFix(key, time, place.lat, place.lon), { east, north, lostKnots: 0, turnRate: 0 }));
  }
  return fixes;
}

export const knotsOf = ({ east, north }: Fix): number => magnitude(east, north);
