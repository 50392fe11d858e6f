import { describeDuration, HOUR, type Period } from '../calendar.js';
import { defineRule } from '../detection/rule.js';
import { CELL_DEGREES, describeMetres, distanceMetres, type Position } from '../geodesy.js';
import { setting } from '../setting.js';

/** Reception is poor where this share of the other vessels' visits end in a silence too, as at the edge of coverage. */
const POOR_RECEPTION_SHARE = 0.1;
/** With fewer visits by others, nothing is known of the reception there. */
const MIN_OTHER_VISITS = 3;

/** Coverage may end just over the edge of the cell, so the place that it was heading for counts too. */
const AHEAD_DEGREES = 0.03;

type Silence = Period & Position & { mmsi: string } & Record<'nextLat' | 'nextLon' | 'knots' | 'heardHours', number>;

const silences = (rule: Record<'minKnots' | 'minHours' | 'maxHours', number>): string => `
    WITH ordered AS (
      SELECT mmsi, epoch(end_time) AS start, end_lat AS lat, end_lon AS lon, end_knots AS knots, may_switch_off,
             epoch(lead(start_time) OVER later) AS "end", lead(start_lat) OVER later AS nextLat, lead(start_lon) OVER later AS nextLon,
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
                    AND poor.cell_column = floor((lon + ${AHEAD_DEGREES} * sign(round(nextLon - lon, 1))) / ${CELL_DEGREES}))`;

/** A vessel under way that falls silent, where others are heard well, may have switched its transponder off. */
export const silence = defineRule({
  kind: 'silence',
  title: 'Gone dark',
  firesWhen: 'A vessel under way is not heard for hours, where others are heard well and while the feed is up.',
  score: 3,
  group: 'silence',
  thresholds: {
    minHours: setting(3, 0.5, 240, 'A vessel is silent after this long'),
    maxHours: setting(72, 1, 672, 'After longer it has simply been away'),
    minKnots: setting(2, 0, 70, 'It must have been making this speed'),
    inshoreLengthM: setting(100, 0, 450, 'Inshore, where boats switch off at their berth, it must be this long'),
  },
  async *detectInMonth({ rows }, rule) {
    for await (const { nextLat, nextLon, knots, heardHours, ...found } of rows<Silence>(silences(rule))) {
      const away = describeMetres(distanceMetres(found.lat, found.lon, nextLat, nextLon));
      const reason = `Silent for ${describeDuration(found.end - found.start)} after making ${knots.toFixed(1)} kn where others are heard well; next heard ${away} away`;
      yield { ...found, severity: Math.sqrt(heardHours / rule.minHours), reason };
    }
  },
});
