/** A position in one cell: a GeoJSON pair, WKT, or WKB in hexadecimal as PostGIS exports it. Longitude comes first. */

import { InputError } from '../../util/errors.js';
import { orNull } from '../../util/sql-text.js';

/** The EPSG codes of systems in degrees that agree with WGS84 to a few metres. */
export const DEGREE_SYSTEMS = Object.values({
  wgs84: [4326, 4979],
  europe: [4258, 4937, 4171, 4619, 4659, 5324, 6706],
  northAmerica: [4269, 4152, 4617, 4759, 6318],
  southAmerica: [4170, 4674],
  asia: [3824, 4490, 4612, 4737, 4755, 6668],
  oceania: [4167, 4283, 7844],
  africa: [4148],
  undefined: [0, -1],
}).flat();

/** Postgres writes `\x` before bytes, with two backslashes in COPY's text format. Other databases write `0x`. */
const HEX_WKB = /^(?:\\{1,2}[xX]|0[xX])?(0[01][0-9a-fA-F]{40,})$/;
/** In the geometry type of extended WKB. The code of the coordinate system then follows it. */
const SRID_FLAG = 0x20000000;
const COORDINATES = '(?i)(?:\\[|POINT\\s*Z?M?\\s*\\()\\s*([-+\\d.e]+)[\\s,]+([-+\\d.e]+)';

/** The EPSG code that a point names, if any. */
function systemOf(point: string): number | undefined {
  const written = /^SRID=(-?\d+);/i.exec(point)?.[1];
  if (written) return Number(written);
  const hex = HEX_WKB.exec(point)?.[1];
  if (!hex) return undefined;
  const bytes = Buffer.from(hex, 'hex');
  const integerAt = (offset: number): number =>
    bytes[0] === 1 ? bytes.readInt32LE(offset) : bytes.readInt32BE(offset);
  return integerAt(1) & SRID_FLAG ? integerAt(5) : undefined;
}

/** Refuses a file whose first points are mostly in another system. A stray one is only a rejected line. */
export function requireDegrees(points: string[]): void {
  const systems = points.filter(Boolean).map(systemOf);
  const others = systems.filter((system) => system !== undefined && !DEGREE_SYSTEMS.includes(system));
  if (others.length <= systems.length / 2) return;
  throw new InputError(
    `Its points are in EPSG:${others[0]}, not in WGS84 degrees. Convert them, as PostGIS does with ST_Transform(geom, 4326).`,
  );
}

/** Matches the start of a point in hexadecimal WKB that names no system, or one in degrees. */
function wkbInDegrees(): string {
  const bigEndian = DEGREE_SYSTEMS.map((code) => (code >>> 0).toString(16).padStart(8, '0'));
  const littleEndian = bigEndian.map((hex) => Buffer.from(hex, 'hex').reverse().toString('hex'));
  const withoutSrid = '01.{6}[048c]0|00[048c]0';
  return `(?i)^(${withoutSrid}|01.{8}(${littleEndian.join('|')})|00.{8}(${bigEndian.join('|')}))`;
}

/** SQL for a cell's point as text that `coordinateSql` reads. */
export function pointSql(cell: string): string {
  const hex = `regexp_extract(trim(${cell}), '${HEX_WKB.source}', 1)`;
  const point = orNull(hex, (text) => `st_astext(st_geomfromwkb(unhex(${text})))`);
  return `CASE
    WHEN ${cell} ILIKE 'SRID=%' AND NOT regexp_matches(${cell}, '=(${DEGREE_SYSTEMS.join('|')});') THEN 'not in degrees'
    WHEN ${hex} = '' THEN ${cell}
    WHEN NOT regexp_matches(${hex}, '${wkbInDegrees()}') THEN 'not in degrees'
    WHEN ${cell} NOTNULL THEN coalesce(${point}, 'not a point') END`;
}

/** SQL for one coordinate's text. What is no point is passed on whole, to be found unreadable. */
export function coordinateSql(point: string, axis: 'lon' | 'lat'): string {
  const isPoint = `regexp_matches(${point}, '${COORDINATES}') AND NOT regexp_matches(${point}, '\\[\\s*\\[')`;
  return `CASE WHEN ${isPoint} THEN regexp_extract(${point}, '${COORDINATES}', ${axis === 'lon' ? 1 : 2}) ELSE ${point} END`;
}
