/** A day's summaries, from which the dashboard and the analyses are answered without reading its reports. */

import { addDays, dayPeriod } from '../../ais/calendar.js';
import { CELL_DEGREES } from '../../ais/geodesy.js';
import { atEveryLevel, DENSITY_CELL, DENSITY_ORDER } from '../../queries/density.js';
import { MAX_TURN_SECONDS, MIN_TURN_DEGREES, MIN_TURN_KNOTS } from '../../queries/marts.js';
import { bestKnownParticulars, scan, timestamp, vesselClass } from '../../store/lake/sql.js';
import type { TableName } from '../../store/lake/tables.js';
import { during } from '../../store/lake/tracks.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';
import { earlier, sourcesWithoutMotion, withMotion } from './motion.js';

export const marts: Stage<null> = {
  version: 1,
  grain: 'day',
  tables: ['motion', 'vessel_cells', 'turns', 'density'],

  async plan(day, catalogue) {
    // The day before, for a turn over midnight.
    const days = await catalogue.onDays('curated', [addDays(day, -1), day]);
    const own = days.filter(({ key }) => key === day);
    return own.length > 0 ? { inputs: { curated: days, vessel_days: own }, options: null } : undefined;
  },

  build: summariseDay,
};

const CELL = `floor(lat / ${CELL_DEGREES}::DOUBLE) AS cell_row, floor(lon / ${CELL_DEGREES}::DOUBLE) AS cell_column`;

/** Summed as whole numbers, since a sum of doubles depends on the order of its terms. */
const directionSums = (angle: string): string =>
  `count(${angle}) AS ${angle}s, ${['sin', 'cos'].map(
    (part) => `sum((${part}(radians(${angle})) * 1e9)::BIGINT) / 1e9 AS ${angle}_${part}`,
  )}`;

async function summariseDay({ key, paths }: Task<null>, { duck, folder }: Workbench): Promise<Built> {
  const days = paths.curated ?? [];
  const today = scan('curated', days.slice(-1));
  const silent = await sourcesWithoutMotion(duck, scan('curated', days));
  const reports = withMotion(today, silent);
  const vessels = bestKnownParticulars(scan('vessel_days', paths.vessel_days ?? []), ['vessel_type']);
  await duck.run(
    `CREATE TABLE vessels AS SELECT vessel_key, mmsi, ${vesselClass('vessel_type')} AS vessel_class FROM ${vessels}`,
  );
  const write = (table: TableName, query: string, order: string): Promise<number> =>
    duck.write(
      table,
      `SELECT *, DATE '${key}' AS day FROM (${query}) JOIN vessels USING (vessel_key)`,
      outputPath(folder, table),
      order,
    );

  const rows = await write(
    'motion',
    `SELECT vessel_key, ${CELL}, nav_status, draught_m, round(speed, 1) AS speed, count(*) AS reports,
            ${directionSums('heading')}, ${directionSums('course')}
     FROM ${reports} GROUP BY ALL`,
    'mmsi, cell_row, cell_column, nav_status, draught_m, speed',
  );
  await write(
    'vessel_cells',
    `SELECT vessel_key, ${CELL}, destination, count(*) AS reports, count(speed) AS speeds,
            sum((speed * 1000)::BIGINT) / 1000 AS speed_sum, max(time) AS last_time,
            ${['lat', 'lon', 'speed', 'course'].map((name) => `arg_max_null(${name}, time) AS last_${name}`)}
     FROM ${reports} GROUP BY ALL`,
    'mmsi, last_time',
  );

  const midnight = dayPeriod(key).start;
  const near = during({ start: midnight - 2 * MAX_TURN_SECONDS, end: midnight + MAX_TURN_SECONDS });
  const aroundMidnight = withMotion(`(FROM ${scan('curated', days)} WHERE ${near} ORDER BY vessel_key, time)`, silent);
  await write(
    'turns',
    `FROM ${turnsIn(reports)} UNION
     FROM ${turnsIn(aroundMidnight)} WHERE ${days.length > 1} AND time >= ${timestamp(midnight)}`,
    'time, mmsi',
  );

  await duck.run(`
    CREATE TABLE finest AS
    SELECT ${DENSITY_CELL}, vessel_class, count(*) AS reports FROM ${today} JOIN vessels USING (vessel_key) GROUP BY ALL`);
  await duck.write('density', atEveryLevel('finest'), outputPath(folder, 'density'), DENSITY_ORDER);
  return { counts: { rows } };
}

/** Pairs of consecutive reports under way whose courses differ. `reports` is in order of vessel and time. */
const turnsIn = (reports: string): string => `(
  SELECT vessel_key, time, lat, lon, least(speed, speed_before) AS speed, course_before, course, round(epoch(time - time_before), 3) AS seconds,
         round(180 - abs(180 - abs(course - course_before)), 1) AS degrees
  FROM (SELECT vessel_key, time, lat, lon, speed, course, ${earlier('vessel_key', 'time', 'speed', 'course')} FROM ${reports}) pairs
  WHERE vessel_key = vessel_key_before AND pairs.speed >= ${MIN_TURN_KNOTS} AND speed_before >= ${MIN_TURN_KNOTS}
    AND degrees >= ${MIN_TURN_DEGREES} AND seconds <= ${MAX_TURN_SECONDS})`;
