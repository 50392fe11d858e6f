/** The passages that depart in a month, on every route, with what was known of the vessel at departure. */

import { Area } from '../../ais/areas.js';
import { DAY, daysOf, HOUR, type Month, monthPeriod, type Period } from '../../ais/calendar.js';
import {
  findPassages,
  PATH_VALUES,
  type PassageLimits,
  pathOf,
  type Route,
  SPEED_HISTORY_SECONDS,
  speedsBefore,
} from '../../ais/passages.js';
import { splitSegments } from '../../ais/segments.js';
import { groundAt } from '../../reference/places.js';
import { NumberTable } from '../../store/lake/columns.js';
import {
  bestKnownParticulars,
  extentsOf,
  mayVisit,
  nanAsNull,
  scan,
  timestamp,
  vesselClass,
} from '../../store/lake/sql.js';
import { selectTracks } from '../../store/lake/tracks.js';
import { listRoutes } from '../../store/postgres/routes.js';
import { literal } from '../../util/sql-text.js';
import { type JobContext, outputPath } from '../engine/job.js';
import type { BuildResult, Stage, Task } from '../engine/stage.js';

export type Options = PassageLimits & { routes: Route[] };

const PATH_COLUMNS = Array.from({ length: PATH_VALUES }, (_, index) => `path_${index}`);

/** The time whose reports a month's passages need: the speeds before departure, and the longest passage after it. */
function periodToRead(month: Month, maxDays: number): Period {
  const { start, end } = monthPeriod(month);
  return { start: start - SPEED_HISTORY_SECONDS, end: end + maxDays * DAY };
}

export const passages: Stage<Options> = {
  version: 3,
  grain: 'month',
  tables: ['passages'],
  async plan(month, catalogue, { passages: { maxDays, maxWaitHours }, tracks }) {
    const routes = (await listRoutes(catalogue.db)).map(({ name, from, to }) => ({ name, from, to }));
    const days = await catalogue.onDays('curated', daysOf(periodToRead(month, maxDays)));
    if (routes.length === 0 || !days.some((day) => day.month === month)) return undefined;
    return { inputs: { curated: days, vessel_days: days }, options: { routes, maxDays, maxWaitHours, tracks } };
  },
  build: findMonthPassages,
};

async function findMonthPassages(
  { key, paths, options }: Task<Options>,
  { duck, folder }: JobContext,
): Promise<BuildResult> {
  const month = monthPeriod(key);
  const routes = options.routes.map(({ from, to }) => ({ from: new Area(from), to: new Area(to) }));
  const vesselDays = scan('vessel_days', paths.vessel_days ?? []);
  const candidates = await duck.rows<{ vessel_key: number; on_route: boolean[] }>(`
    SELECT vessel_key, [${routes.map(({ from, to }) => `${mayVisit(from)} AND ${mayVisit(to)}`)}] AS on_route
    FROM ${extentsOf(vesselDays)}
    WHERE list_bool_or(on_route)`);
  const onRoute = new Map(candidates.map((vessel) => [vessel.vessel_key, vessel.on_route]));

  const table = await NumberTable.create(duck, 'found', [
    'route',
    'vessel_key',
    'departure',
    'arrival',
    'sog90',
    'knots',
    ...PATH_COLUMNS,
  ]);
  // The 0 keeps the list from being empty.
  const tracks = selectTracks(duck, paths.curated ?? [], `vessel_key IN (${[0, ...onRoute.keys()]})`);
  for await (const { vesselKey, track } of tracks) {
    for (const segment of splitSegments(track, options.tracks.maxKnots, groundAt).segments) {
      for (const [index, { from, to }] of routes.entries()) {
        if (!onRoute.get(vesselKey)?.[index]) continue;
        for (const { departure, arrival } of findPassages(segment, from, to, options)) {
          if (departure < month.start || departure >= month.end) continue;
          const { sog90Knots, departureKnots } = speedsBefore(segment, departure);
          table
            .addAll([index, vesselKey, departure, arrival, sog90Knots, departureKnots])
            .addAll(pathOf(segment, { departure, arrival }));
        }
      }
    }
  }
  table.close();

  // Times are rounded up, so that asking for a prediction at a listed departure sees the reports that were used here.
  const rows = await duck.write(
    'passages',
    `SELECT [${options.routes.map(({ name }) => literal(name))}][route::INTEGER + 1] AS route, mmsi,
            ${timestamp('ceil(departure * 1000) / 1000')} AS departure_time, ${timestamp('ceil(arrival * 1000) / 1000')} AS arrival_time,
            round((arrival - departure) / ${HOUR}, 6) AS hours, round(${nanAsNull('sog90')}, 3) AS sog90_knots,
            round(${nanAsNull('knots')}, 3) AS departure_knots, [${PATH_COLUMNS.map((name) => `round(${name}, 5)`)}] AS path, length_m, ${vesselClass('vessel_type')} AS vessel_class
     FROM found JOIN ${bestKnownParticulars(`(FROM ${vesselDays} WHERE first_time < ${timestamp(month.end)})`)} USING (vessel_key)`,
    outputPath(folder, 'passages'),
    'route, departure_time, mmsi',
  );
  return { counts: { rows } };
}
