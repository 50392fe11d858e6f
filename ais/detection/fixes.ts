/** Turns legs into fixes: a vessel's position and velocity at one moment, which the rules about two vessels compare. */

import { MINUTE } from '../calendar.js';
import { cosineOf, interpolate, sineOf, wrapDegrees } from '../geodesy.js';
import { type Leg, magnitude, UNDER_WAY_KNOTS } from '../legs.js';
import { SLOT_SECONDS, slotOf } from '../slots.js';
import type { Track } from '../track.js';
import type { Fix } from './rule.js';

/** Over a longer leg, an impact cannot be told from an ordinary manoeuvre. */
const MAX_IMPACT_SECONDS = 200;

const orElse = (reported: number, otherwise: number): number => (Number.isNaN(reported) ? otherwise : reported);

/** The fields start as NaN, so that V8 stores them as doubles. If one first held a whole number, every later fix would be slow to read. */
export function newFix(key: number, time: number, lat: number, lon: number): Fix {
  const none = Number.NaN;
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
  const knots = orElse(sog[to], leg.knots);
  const course = orElse(cog[to], orElse(heading[to], leg.course));
  const seconds = leg.end - leg.start;
  const isBrief = seconds <= MAX_IMPACT_SECONDS;
  const turned = orElse(heading[to] - heading[from], orElse(cog[to] - cog[from], leg.course - before.course));
  const fix = newFix(key, time[to], lat[to], lon[to]);
  fix.east = knots * sineOf(course);
  fix.north = knots * cosineOf(course);
  fix.lostKnots = isBrief ? orElse(sog[from] - sog[to], before.knots - leg.knots) : 0;
  fix.turnRate = isBrief ? (Math.abs(wrapDegrees(turned)) * MINUTE) / seconds : 0;
  return fix;
}

/** Satellites hear two vessels at different times. One that hardly moved in between is placed every ten minutes. */
export function fixesAlong(key: number, { lat, lon }: Track, { from, to, start, end, east, north, knots }: Leg): Fix[] {
  const fixes: Fix[] = [];
  if (knots >= UNDER_WAY_KNOTS) return fixes;
  for (let time = (slotOf(start) + 1) * SLOT_SECONDS; time <= end; time += SLOT_SECONDS) {
    const place = interpolate(lat[from], lon[from], lat[to], lon[to], (time - start) / (end - start));
    const fix = newFix(key, time, place.lat, place.lon);
    fix.east = east;
    fix.north = north;
    fix.lostKnots = 0;
    fix.turnRate = 0;
    fixes.push(fix);
  }
  return fixes;
}

export const knotsOf = ({ east, north }: Fix): number => magnitude(east, north);
