/** A net buoy that goes on transmitting on deck has the very same track as its boat. */

import { HOUR, MINUTE } from '../../ais/calendar.js';
import { METRES_PER_DEGREE } from '../../ais/geodesy.js';
import { flagSql } from '../../store/lake/domain-sql.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import type { FilesByTable } from '../engine/stage.js';

const STEP_SECONDS = 10 * MINUTE;
/** A boat's length, and the error of interpolating between reports. */
const ON_BOARD_METRES = 100;
const MOVING_KNOTS = 0.5;
/** Only vessels in the same band of latitude are compared. */
const BAND_DEGREES = 0.02;

/**
 * By vessel key, the hours in which one that declares no type moved as one with a likelier carrier. Of two, the carrier is
 * the one that declares a type, else the one whose number has a flag, else the one that went further.
 */
export async function carriedHours(duck: Duck, paths: FilesByTable): Promise<Map<number, number>> {
  const rows = await duck.rows<{ key: number; steps: number }>(`
    WITH moving AS (
      SELECT vessel_key, time, lat, lon, sog, floor(lat / ${BAND_DEGREES}) AS band FROM ${scan('vertices', paths.vertices ?? [])}
      WHERE profile = 'short' AND epoch(time) % ${STEP_SECONDS} = 0 AND sog >= ${MOVING_KNOTS}),
    vessels AS (
      SELECT vessel_key, max(vessel_type) > 0 IS true AS is_typed, ${flagSql('min(mmsi)')} NOTNULL AS is_flagged
      FROM ${scan('vessel_days', paths.vessel_days ?? [])} GROUP BY vessel_key),
    ranked AS (
      SELECT *, (is_typed, is_flagged, sum(round(10 * sog)) OVER (PARTITION BY vessel_key)) AS standing
      FROM moving JOIN vessels USING (vessel_key))
    SELECT own.vessel_key AS key, count(DISTINCT own.time) AS steps
    FROM ranked own JOIN ranked carrier USING (time, band)
    WHERE NOT own.is_typed AND carrier.standing > own.standing
      AND sqrt((own.lat - carrier.lat) ^ 2 + ((own.lon - carrier.lon) * cos(radians(own.lat))) ^ 2) <= ${ON_BOARD_METRES / METRES_PER_DEGREE}
    GROUP BY key`);
  return new Map(rows.map(({ key, steps }) => [key, (steps * STEP_SECONDS) / HOUR]));
}
