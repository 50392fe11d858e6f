import type { Period } from '../../ais/calendar.js';
import type { VesselClass } from '../../ais/codes.js';
import type { Position } from '../../ais/geodesy.js';
import { setting } from '../../ais/setting.js';
import { pluralOf } from '../../ais/vessel.js';
import { defineKind } from '../kind.js';

interface Outlier extends Period, Position, Record<'draught' | 'usual' | 'deviations', number> {
  mmsi: string;
  vesselClass: VesselClass;
  hasLength: boolean;
}

/** Crews type the draught in, so one far from those of similar vessels is often a mistake. */
export const unusualDraught = defineKind({
  kind: 'unusual_draught',
  title: 'Unusual draught',
  firesWhen: 'A draught is far from those of other vessels of the same class and size in that month.',
  gravity: 2.6,
  topic: 'particulars',
  group: 'draught',
  thresholds: {
    deviations: setting(4, 1, 50, 'Robust deviations from vessels of its class and size,'),
    minVessels: setting(5, 3, 10_000, 'of which the month must have this many'),
  },
  async *detectInMonth({ rows }, thresholds) {
    const outliers = rows<Outlier>(`
    WITH reported AS (
      SELECT sea, vessel_key, draught_m AS draught, epoch(min(first_time)) AS start, epoch(max(last_time)) AS "end",
             arg_min(first_lat, first_time) AS lat, arg_min(first_lon, first_time) AS lon
      FROM month_days WHERE draught_m IS NOT NULL AND reports > 0 GROUP BY ALL),
    vessels AS (
      SELECT sea, vessel_key, mmsi, vessel_class AS vesselClass, coalesce(floor(log2(length_m / 25)), -9) AS size
      FROM particulars),
    peers AS (
      SELECT sea, vesselClass, size, median(typical) AS usual, greatest(1.4826 * mad(typical), 0.2 * median(typical)) AS spread
      FROM (SELECT sea, vessel_key, median(draught) AS typical FROM reported GROUP BY ALL) JOIN vessels USING (sea, vessel_key)
      WHERE vesselClass NOT IN ('unspecified', 'other') GROUP BY ALL HAVING count(*) >= ${thresholds.minVessels})
    SELECT mmsi, start, "end", lat, lon, draught, usual, abs(draught - usual) / spread AS deviations, vesselClass, size > -9 AS hasLength
    FROM reported JOIN vessels USING (sea, vessel_key) JOIN peers USING (sea, vesselClass, size)
    WHERE deviations >= ${thresholds.deviations}`);
    for await (const { draught, usual, deviations, vesselClass, hasLength, ...found } of outliers) {
      const reason = `Reported a draught of ${draught.toFixed(1)} m where ${pluralOf(vesselClass)}${hasLength ? ' of its size' : ''} draw about ${usual.toFixed(1)} m`;
      yield { ...found, strength: deviations / thresholds.deviations, reason };
    }
  },
});
