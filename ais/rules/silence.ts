/** A vessel under way that falls silent, where others are heard well and while the feed is up. */

import { CELL_DEGREES } from '../../queries/marts.js';
import type { Duck } from '../../store/lake/duck.js';
import { seconds } from '../../store/lake/sql.js';
import { describeDuration, HOUR } from '../calendar.js';
import type { Episode } from '../detection/routine.js';
import { type EventSettings, eventScore } from '../detection/rule.js';
import { describeMetres, distanceMetres } from '../geodesy.js';

/** Reception is poor where this share of the other vessels' visits end in a silence too, as at the edge of coverage. */
const POOR_RECEPTION_SHARE = 0.1;
/** With fewer visits by others, nothing is known of the reception there. */
const MIN_OTHER_VISITS = 3;

/** Coverage may end just over the edge of the cell, so the place that it was heading for counts too. */
const AHEAD_DEGREES = 0.03;

interface Silence {
  mmsi: string;
  start: number;
  end: number;
  lat: number;
  lon: number;
  nextLat: number;
  nextLon: number;
  knots: number;
  heardHours: number;
}

/** Reads the views `sightings`, `activity` and `feed_hours`. */
export async function findSilences(duck: Duck, { silence: rule }: EventSettings): Promise<Episode[]> {
  const found = await duck.rows<Silence>(`
    WITH ordered AS (
      SELECT mmsi, ${seconds('end_time')} AS start, end_lat AS lat, end_lon AS lon, end_knots AS knots, may_switch_off,
             ${seconds('lead(start_time) OVER later')} AS "end", lead(start_lat) OVER later AS nextLat, lead(start_lon) OVER later AS nextLon,
             end_time < max(end_time) OVER later AS is_outlasted,
             floor(end_lat / ${CELL_DEGREES}) AS cell_row, floor(end_lon / ${CELL_DEGREES}) AS cell_column
      FROM sightings WINDOW later AS (PARTITION BY mmsi ORDER BY start_time)),
    fallen AS (
      SELECT *, (SELECT count(*) FROM feed_hours WHERE epoch(hour) > start AND epoch(hour) + ${HOUR} < coalesce("end", 1e12)) AS heardHours
      FROM ordered WHERE knots >= ${rule.minKnots} AND NOT is_outlasted AND coalesce("end" - start >= ${rule.minHours * HOUR}, true)),
    silences AS (FROM fallen WHERE heardHours >= greatest(1, ${rule.minHours} - 1)),
    visits AS (SELECT cell_row, cell_column, mmsi, count(DISTINCT hour::DATE) AS days FROM activity GROUP BY ALL),
    lost AS (SELECT cell_row, cell_column, mmsi, count(*) AS times FROM silences GROUP BY ALL),
    cells AS (
      SELECT cell_row, cell_column, mmsi, sum(days) OVER cell - days AS other_visits,
             coalesce(sum(times) OVER cell, 0) - coalesce(times, 0) AS other_silences
      FROM visits LEFT JOIN lost USING (cell_row, cell_column, mmsi) WINDOW cell AS (PARTITION BY cell_row, cell_column)),
    poor AS (
      SELECT cell_row, cell_column FROM visits LEFT JOIN lost USING (cell_row, cell_column, mmsi) GROUP BY ALL
      HAVING count(times) >= 2 AND sum(times) >= ${POOR_RECEPTION_SHARE} * sum(days))
    SELECT mmsi, start, "end", lat, lon, nextLat, nextLon, knots, heardHours
    FROM silences s JOIN cells USING (cell_row, cell_column, mmsi)
    WHERE NOT may_switch_off AND "end" - start <= ${rule.maxHours * HOUR} AND other_visits >= ${MIN_OTHER_VISITS}
      AND other_silences < ${POOR_RECEPTION_SHARE} * other_visits
      AND NOT EXISTS (
        FROM poor WHERE poor.cell_row = floor((lat + ${AHEAD_DEGREES} * sign(round(nextLat - lat, 1))) / ${CELL_DEGREES})
                    AND poor.cell_column = floor((lon + ${AHEAD_DEGREES} * sign(round(nextLon - lon, 1))) / ${CELL_DEGREES}))`);

  return found.map(({ mmsi, start, end, lat, lon, nextLat, nextLon, knots, heardHours }) => ({
    kind: 'silence',
    mmsi,
    start,
    end,
    lat,
    lon,
    score: eventScore('silence', Math.sqrt(heardHours / rule.minHours)),
    reason: `Silent for ${describeDuration(end - start)} after making ${knots.toFixed(1)} kn where others are heard well; next heard ${describeMetres(distanceMetres(lat, lon, nextLat, nextLon))} away`,
  }));
}
