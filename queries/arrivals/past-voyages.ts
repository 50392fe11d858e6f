import { DAY } from '../../ais/calendar.js';
import { ROAMING, SHIP_LENGTH_M } from '../../ais/vessel.js';
import type { PastVoyage } from '../../ais/voyages/past-voyage.js';
import type { DayOfWaits } from '../../models/arrival/waits.js';
import type { Duck } from '../../store/lake/duck.js';
import { asFields } from '../../store/lake/row-file.js';
import { scan, timestamp, vesselClass } from '../../store/lake/sql.js';
import { literal } from '../../util/sql-text.js';

/** Bounds the memory that a busy sea takes. A quiet port keeps its history for years. */
const MAX_OF_A_PORT = 500;
const MAX_ELSEWHERE = 5000;

/** A sea's latest voyages, earliest first. Those of the month before `until` count apart, so that any moment in it has enough before it. */
export async function readPastVoyages(duck: Duck, paths: string[], sea: string, until: number): Promise<PastVoyage[]> {
  const voyages: PastVoyage[] = [];
  if (paths.length === 0) return voyages;
  const rows = duck.eachRow<Omit<PastVoyage, 'points'> & { points: string }>(`
    SELECT ${asFields('past_voyages')} FROM ${scan('past_voyages', paths)} WHERE list_contains(seas, ${literal(sea)})
    QUALIFY row_number() OVER (PARTITION BY port_id, known_time > ${timestamp(until - 31 * DAY)} ORDER BY known_time DESC, vessel_key)
            <= if(port_id IS NULL, ${MAX_ELSEWHERE}, ${MAX_OF_A_PORT})
    ORDER BY known_time, vessel_key`);
  for await (const row of rows)
    voyages.push({
      ...row,
      lengthM: row.lengthM ?? Number.NaN,
      points: new Float32Array(Uint8Array.from(Buffer.from(row.points, 'base64')).buffer),
    });
  return voyages;
}

/** Of the visits in these files whose wait was seen whole. `vesselPaths` tell ships from smaller vessels, as `mayBeShip` does. */
export function readWaits(duck: Duck, visitPaths: string[], vesselPaths: string[]): Promise<DayOfWaits[]> {
  return duck.rows(`
    SELECT port_id AS portId, coalesce(length_m >= ${SHIP_LENGTH_M}, true) AND ${vesselClass('vessel_type')} NOT IN (${ROAMING.map(literal)}) AS isShip,
           epoch(berth_time::DATE) + ${DAY} AS knownTime, count(*) AS visits, median(wait_hours) AS hours
    FROM ${scan('port_visits', visitPaths)} JOIN ${scan('vessels', vesselPaths)} USING (mmsi)
    WHERE berth_time IS NOT NULL AND NOT is_arrival_unseen GROUP BY ALL ORDER BY ALL`);
}
