/** A draught that is far from those of the other vessels of its class and size. Crews type it in, so it is often a slip. */

import type { Duck } from '../../store/lake/duck.js';
import { bestKnownParticulars, seconds, timestamp, vesselClass } from '../../store/lake/sql.js';
import type { Period } from '../calendar.js';
import type { VesselClass } from '../codes.js';
import type { Episode } from '../detection/routine.js';
import { type EventSettings, eventScore } from '../detection/rule.js';
import { pluralOf } from '../place-index.js';

interface Outlier extends Period {
  mmsi: string;
  lat: number;
  lon: number;
  draught: number;
  usual: number;
  deviations: number;
  vesselClass: VesselClass;
  hasLength: boolean;
}

/** Reads the view `vessel_days`. One episode for each vessel and draught in the month. */
export async function findOddDraughts(duck: Duck, month: Period, { draught: rule }: EventSettings): Promise<Episode[]> {
  const days = `(FROM vessel_days WHERE first_time >= ${timestamp(month.start)} AND first_time < ${timestamp(month.end)})`;
  const outliers = await duck.rows<Outlier>(`
    WITH reported AS (
      SELECT vessel_key, draught_m AS draught, ${seconds('min(first_time)')} AS start, ${seconds('max(last_time)')} AS "end",
             arg_min(first_lat, first_time) AS lat, arg_min(first_lon, first_time) AS lon
      FROM ${days} WHERE draught_m IS NOT NULL AND reports > 0 GROUP BY ALL),
    vessels AS (
      SELECT vessel_key, mmsi, ${vesselClass('vessel_type')} AS vesselClass, coalesce(floor(log2(length_m / 25)), -9) AS size
      FROM ${bestKnownParticulars(days)}),
    peers AS (
      SELECT vesselClass, size, median(typical) AS usual, greatest(1.4826 * mad(typical), 0.2 * median(typical)) AS spread
      FROM (SELECT vessel_key, median(draught) AS typical FROM reported GROUP BY ALL) JOIN vessels USING (vessel_key)
      WHERE vesselClass NOT IN ('unspecified', 'other') GROUP BY ALL HAVING count(*) >= ${rule.minVessels})
    SELECT mmsi, start, "end", lat, lon, draught, usual, abs(draught - usual) / spread AS deviations, vesselClass, size > -9 AS hasLength
    FROM reported JOIN vessels USING (vessel_key) JOIN peers USING (vesselClass, size)
    WHERE deviations >= ${rule.deviations}`);

  return outliers.map(({ draught, usual, deviations, vesselClass: own, hasLength, ...episode }) => ({
    ...episode,
    kind: 'unusual_draught',
    score: eventScore('unusual_draught', deviations / rule.deviations),
    reason: `Reported a draught of ${draught.toFixed(1)} m where ${pluralOf(own)}${hasLength ? ' of its size' : ''} draw about ${usual.toFixed(1)} m`,
  }));
}
