/** A report's speed and course for the summaries: as reported, or made good where its file gives none at all. */

import { KNOT, METRES_PER_DEGREE } from '../../ais/geodesy.js';
import { MAX_LEG_SECONDS } from '../../ais/legs.js';
import { LIMITS } from '../../ais/readings.js';
import { literal } from '../../ais/sql-text.js';
import type { Duck } from '../../store/lake/duck.js';

export interface SilentSources {
  sog: string[];
  cog: string[];
}

export async function sourcesWithoutMotion(duck: Duck, curated: string): Promise<SilentSources> {
  const files = await duck.rows<{ name: string; sog: number; cog: number }>(
    `SELECT source_file AS name, count(sog) AS sog, count(cog) AS cog FROM ${curated} GROUP BY ALL`,
  );
  const without = (field: 'sog' | 'cog'): string[] => files.filter((file) => file[field] === 0).map(({ name }) => name);
  return { sog: without('sog'), cog: without('cog') };
}

/** Columns of the row before. The rows are sorted already, and an ORDER BY here would sort them again. */
export const earlier = (...columns: string[]): string =>
  columns.map((column) => `lag(${column}) OVER () AS ${column}_before`).join(', ');

/** Adds `speed` and `course` to reports that are in order of vessel and time. */
export function withMotion(curated: string, silent: SilentSources): string {
  if (silent.sog.length + silent.cog.length === 0) return `(SELECT *, sog AS speed, cog AS course FROM ${curated})`;
  const from = (names: string[]): string =>
    `list_contains([${names.map(literal)}]::VARCHAR[], source_file) AND vessel_key = vessel_key_before
     AND epoch(time - time_before) <= ${MAX_LEG_SECONDS} AND knots <= ${LIMITS.sog.max}`;
  return `(
    SELECT * EXCLUDE (vessel_key_before, time_before),
           CASE WHEN ${from(silent.sog)} THEN round(knots, 1) ELSE sog END AS speed,
              CASE WHEN ${from(silent.cog)} AND knots > 0 THEN round(degrees(atan2(east, north)) + 360, 1) % 360 ELSE cog END AS course
    FROM (SELECT * EXCLUDE (lat_before, lon_before), lat - lat_before AS north,
                 ((lon - lon_before + 540) % 360 - 180) * cos(radians((lat + lat_before) / 2)) AS east,
                 sqrt(north * north + east * east) * ${METRES_PER_DEGREE / KNOT} / epoch(time - time_before) AS knots
          FROM (SELECT *, ${earlier('vessel_key', 'time', 'lat', 'lon')} FROM ${curated})))`;
}
