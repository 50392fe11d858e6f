/** The valid ranges of a report's numbers. The curated stage and the API both clean by these. */
import { InputError } from '../util/errors.js';
import { roundAway } from '../util/statistics.js';

export const LIMITS = {
  sog: { min: 0, max: 70 },
  length_m: { min: 1, max: 450 },
  width_m: { min: 1, max: 70 },
  /** Zero, "not available", is excluded. */
  draught_m: { min: 0, max: 25 },
} as const;

/** Older NOAA files stored course in a signed 12-bit field, so courses from 204.8° up came out negative. */
export const COURSE_OVERFLOW_DEGREES = 409.6;
/** The same for speed, in a signed 10-bit field. */
export const SPEED_OVERFLOW_KNOTS = 102.4;

const withoutOverflow = (value: number, overflow: number): number =>
  value < 0 && value >= -overflow / 2 ? Math.round((value + overflow) * 1000) / 1000 : value;

/** NaN where the speed is missing or "not available". */
export function cleanSog(reported: number | null | undefined): number {
  const sog = withoutOverflow(reported ?? Number.NaN, SPEED_OVERFLOW_KNOTS);
  return sog >= LIMITS.sog.min && sog <= LIMITS.sog.max ? sog : Number.NaN;
}

/** NaN where the course is missing or "not available". */
export function cleanCog(reported: number | null | undefined): number {
  const cog = withoutOverflow(reported ?? Number.NaN, COURSE_OVERFLOW_DEGREES);
  return cog >= 0 && cog < 360 ? cog : Number.NaN;
}

export const cleanHeading = (reported = Number.NaN): number =>
  reported >= 0 && reported < 360 ? Math.round(reported) % 360 : Number.NaN;

export const POSITION_FAULTS = ['no position', 'position not available', 'position out of range', 'position 0,0'];

/** An index into POSITION_FAULTS, or -1 for a position that can be used. */
export function positionFault(lat: number, lon: number): number {
  if (Number.isNaN(lat) && Number.isNaN(lon)) return 0;
  if (Number.isNaN(lat) || Number.isNaN(lon) || lat === 91 || lon === 181) return 1;
  if (Math.abs(lat) > 90 || Math.abs(lon) > 360) return 2;
  return lat === 0 && lon === 0 ? 3 : -1;
}

export const isUsablePosition = (lat: number, lon: number): boolean => positionFault(lat, lon) < 0;

/** Five decimals are about a metre. */
export const cleanLat = (lat: number): number => roundAway(lat, 1e5);
export function cleanLon(lon: number): number {
  if (lon > 180) return cleanLat(lon - 360);
  if (lon < -180) return cleanLat(lon + 360);
  return cleanLat(lon);
}

/** The ways in which the lake may hold an id: as an MMSI, left-padded to nine digits, or as given. */
export function spellingsOf(id: string | number): string[] {
  const text = String(id).trim();
  if (!/^[^\p{Cc}]{1,64}$/u.test(text)) throw new InputError('An MMSI is up to nine digits, like 367000140.');
  const padded = /^\d{1,9}(\.0*)?$/.test(text) ? String(Number(text)).padStart(9, '0') : text;
  return [...new Set([padded, text])];
}
