import { firstAtLeast } from '../util/statistics.js';
import { HOUR } from './calendar.js';
import {
  courseDegrees,
  distanceMetres,
  interpolate,
  KNOT,
  metresAtMost,
  type Position,
  type TimedPosition,
} from './geodesy.js';

export const TRACK_COLUMNS = ['time', 'lat', 'lon', 'sog', 'cog', 'heading', 'nav_status'] as const;

/** One vessel's reports as columns, in strictly rising time (seconds since 1970). NaN is a missing value. */
export type Track = Record<(typeof TRACK_COLUMNS)[number], Float64Array>;

/** In the order of TRACK_COLUMNS. */
export const buildTrack = (column: (name: keyof Track) => Float64Array): Track => ({
  time: column('time'),
  lat: column('lat'),
  lon: column('lon'),
  sog: column('sog'),
  cog: column('cog'),
  heading: column('heading'),
  nav_status: column('nav_status'),
});

export const sliceTrack = (track: Track, start: number, end: number): Track => ({
  time: track.time.subarray(start, end),
  lat: track.lat.subarray(start, end),
  lon: track.lon.subarray(start, end),
  sog: track.sog.subarray(start, end),
  cog: track.cog.subarray(start, end),
  heading: track.heading.subarray(start, end),
  nav_status: track.nav_status.subarray(start, end),
});

export function pickReports(track: Track, indexes: ArrayLike<number>): Track {
  return buildTrack((name) => {
    const source = track[name];
    const picked = new Float64Array(indexes.length);
    for (let i = 0; i < picked.length; i++) picked[i] = source[indexes[i]];
    return picked;
  });
}

export function joinTracks(parts: Track[]): Track {
  if (parts.length === 1) return parts[0];
  const length = parts.reduce((sum, part) => sum + part.time.length, 0);
  return buildTrack((name) => {
    const joined = new Float64Array(length);
    let offset = 0;
    for (const part of parts) {
      joined.set(part[name], offset);
      offset += part[name].length;
    }
    return joined;
  });
}

export const fixOf = ({ time, lat, lon }: Track, report: number): TimedPosition => ({
  time: time[report],
  lat: lat[report],
  lon: lon[report],
});

/** Any longer between two reports is a silence, in which nothing is known of the vessel. */
export const MAX_HEARD_SECONDS = HOUR;

/** Whether the next report follows this one without a silence. */
export const isHeardThrough = ({ time }: Track, report: number): boolean =>
  time[report + 1] - time[report] <= MAX_HEARD_SECONDS;

export const legMetres = ({ lat, lon }: Track, from: number, to: number): number =>
  distanceMetres(lat[from], lon[from], lat[to], lon[to]);

export const isLegWithin = ({ lat, lon }: Track, from: number, to: number, metres: number): boolean =>
  metresAtMost(lat[from], lon[from], lat[to], lon[to]) <= metres ||
  distanceMetres(lat[from], lon[from], lat[to], lon[to]) <= metres;

export const legKnots = (track: Track, from: number, to: number): number =>
  legMetres(track, from, to) / (track.time[to] - track.time[from]) / KNOT;

export const legCourse = ({ lat, lon }: Track, from: number, to: number): number =>
  courseDegrees(lat[from], lon[from], lat[to], lon[to]);

/** Interpolates between the reports around `moment`. `before`, the index of a report shortly before it, saves a search. */
export function positionAt({ time, lat, lon }: Track, moment: number, before?: number): Position {
  let after = before ?? firstAtLeast(time, moment);
  while (after < time.length && time[after] < moment) after++;
  const to = Math.min(time.length - 1, Math.max(1, after));
  return interpolate(lat[to - 1], lon[to - 1], lat[to], lon[to], (moment - time[to - 1]) / (time[to] - time[to - 1]));
}

/** The group `tracks` of the settings. */
export type TrackSettings = Record<'maxKnots' | 'stopRadiusMetres' | 'stopMinutes', number>;
