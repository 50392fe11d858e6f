/**
 * A receiver whose clock slips, or a relay that repeats an old fix, puts a ship where she was at another time.
 * Such reports agree with each other, and so look like a second ship under her MMSI.
 */

import { firstAtLeast } from '../util/statistics.js';
import { HOUR } from './calendar.js';
import { sampleOf } from './false-positions.js';
import { distanceMetres, metresFromLeg } from './geodesy.js';
import { UNDER_WAY_KNOTS } from './legs.js';
import { isLegWithin, type Track } from './track.js';

const ON_TRACK_METRES = 100;
/** Between sparse reports she strays from the straight line, by up to this share of its length. */
const LEG_SHARE = 0.05;
/** A clock is seldom further off. A repeated fix may be of any age. */
const MAX_SLIP_SECONDS = 2 * HOUR;

export const staysAtOnePlace = (segment: Track): boolean =>
  segment.time.every((_, report) => isLegWithin(segment, 0, report, ON_TRACK_METRES));

/** Whether `segment` only repeats positions of `main`. */
export function isEchoOf(main: Track, segment: Track): boolean {
  const isStale = staysAtOnePlace(segment);
  // A fix that stands still while it reports a speed has frozen, wherever it is.
  if (isStale && segment.sog.every((knots) => knots >= UNDER_WAY_KNOTS)) return true;
  if (isStale) return liesOnTrack(main, segment, 0, Number.POSITIVE_INFINITY);
  const sample = sampleOf(segment.time.length);
  return sample.filter((report) => liesOnTrack(main, segment, report, MAX_SLIP_SECONDS)).length > sample.length / 2;
}

function liesOnTrack({ time, lat, lon }: Track, segment: Track, report: number, seconds: number): boolean {
  const place = { lat: segment.lat[report], lon: segment.lon[report] };
  const first = Math.max(1, firstAtLeast(time, segment.time[report] - seconds));
  const end = firstAtLeast(time, segment.time[report] + seconds);
  for (let to = first; to < end; to++) {
    const limit = ON_TRACK_METRES + LEG_SHARE * distanceMetres(lat[to - 1], lon[to - 1], lat[to], lon[to]);
    if (metresFromLeg(place, lat[to - 1], lon[to - 1], lat[to], lon[to]) <= limit) return true;
  }
  return false;
}
