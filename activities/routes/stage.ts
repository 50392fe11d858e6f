/** Discovers the busiest routes in the traffic. A route is never removed again, because somebody may be asking for it by name. */

import { DAY, type MonthRange } from '../../ais/calendar.js';
import type { VesselClass } from '../../ais/codes.js';
import { METRES_PER_DEGREE, metresBetween, type Position } from '../../ais/geodesy.js';
import { harbourAt, TOWN_METRES } from '../../ais/ports/harbours.js';
import {
  type Corridor,
  chooseRoutes,
  type End,
  findFerries,
  type Hop,
  MIN_TRIPS,
  TERMINAL_METRES,
} from '../../ais/route-discovery.js';
import { loadDirectory, loadPorts } from '../../reference/ports.js';
import { metresFromLand } from '../../reference/shore.js';
import { loadTowns } from '../../reference/towns.js';
import { scan, vesselClass } from '../../store/lake/sql.js';
import type { TableName } from '../../store/lake/tables.js';
import { WHOLE_LAKE, WHOLE_LAKE_ONLY } from '../../store/postgres/catalogue.js';
import { exclusively } from '../../store/postgres/database.js';
import { listRoutes, saveRoute } from '../../store/postgres/routes.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { loadSettings } from '../../store/postgres/settings.js';
import { tablePaths } from '../../store/store.js';
import { literal } from '../../util/sql-text.js';
import type { ActivityContext } from '../engine/context.js';
import { inScratchFolder, type JobContext } from '../engine/job.js';
import type { Action } from '../engine/stage.js';

const MAX_HOPS = 3000;
const FERRY_CLASSES: VesselClass[] = ['passenger', 'high-speed craft'];
const TERMINAL_FROM_LAND_METRES = 1000;
/** The World Port Index lists the districts of some harbours as ports, and a tug between two of those is on no route. */
const MIN_LEG_MILES = 8;

export const routes: Action = {
  // Routes are discovered only in a run that may also train their models.
  keys: async (_db, { onlyChanges }) => (onlyChanges ? [] : [WHOLE_LAKE]),
  perform: (context, _step, request) => discoverRoutes(context, request),
};

async function discoverRoutes(context: ActivityContext, { from, to }: MonthRange): Promise<StepOutcome> {
  const { db } = context;
  const { discoveredRoutes } = (await loadSettings(db)).passages;
  const inRange = async (table: TableName): Promise<string[]> => [
    ...(await tablePaths(context, table, { first: from, last: to })),
    ...(await tablePaths(context, table, WHOLE_LAKE_ONLY)),
  ];
  const paths = { stops: await inRange('stops'), voyages: await inRange('voyages'), vessels: await inRange('vessels') };
  const corridors = await inScratchFolder(context, (folder) =>
    context.compute(findBusyCorridors, paths, folder, context.signal),
  );
  return exclusively(db, 'routes', async (transaction) => {
    const routes = await listRoutes(transaction);
    const known = {
      discovered: routes.filter((route) => route.discovered),
      takenNames: routes.map(({ name }) => name),
    };
    const added = chooseRoutes(corridors, known, discoveredRoutes);
    for (const route of added) await saveRoute(transaction, { ...route, discovered: true });
    return { state: added.length > 0 ? 'built' : 'unchanged', rows: known.discovered.length + added.length };
  });
}

/** The job. Ferries are found from pairs of consecutive stops ("hops"), and other routes from the voyages between two ports. */
export async function findBusyCorridors(
  paths: Record<'stops' | 'voyages' | 'vessels', string[]>,
  { duck }: JobContext,
): Promise<Corridor[]> {
  const cell = TERMINAL_METRES / METRES_PER_DEGREE;
  const middle = (side: string): string => `{lat: median(${side}.lat), lon: median(${side}.lon)}`;
  const seconds = (share: number): string => `quantile_cont(epoch(b.start_time - a.end_time), ${share})`;
  const hops = await duck.rows<Hop>(`
    WITH stops AS (
      SELECT *, [floor(lat / ${cell}), floor(lon / ${cell})] AS cell, row_number() OVER (PARTITION BY vessel_key ORDER BY start_time) AS turn
      FROM ${scan('stops', paths.stops)}
      JOIN (SELECT vessel_key, ${vesselClass('vessel_type')} AS vessel_class FROM ${scan('vessels', paths.vessels)}) USING (vessel_key)
      WHERE vessel_class IN (${[...FERRY_CLASSES, 'unspecified'].map(literal)}))
    SELECT ${middle('a')} AS "from", ${middle('b')} AS "to", count(*) AS count, count_if(a.vessel_class <> 'unspecified') AS byPassengerVessels,
           count(DISTINCT (a.vessel_key, a.end_time::DATE)) AS vesselDays,
           ${seconds(0.75)} / greatest(1, ${seconds(0.25)}) AS irregularity
    FROM stops a JOIN stops b ON a.vessel_key = b.vessel_key AND b.turn = a.turn + 1
    WHERE a.cell <> b.cell AND epoch(b.start_time - a.end_time) BETWEEN 0 AND ${DAY}
    GROUP BY a.cell, b.cell ORDER BY count DESC, a.cell, b.cell LIMIT ${MAX_HOPS}`);
  const ferries = findFerries(hops).filter(({ from, to }) =>
    [from, to].every((end) => metresFromLand(end) <= TERMINAL_FROM_LAND_METRES),
  );

  // Each end's radius covers the berths that most of the voyages used.
  const end = (side: string): string => `{
    name: min(${side}_port), lat: median(${side}_lat), lon: median(${side}_lon),
    radiusMetres: ${TERMINAL_METRES} + ${METRES_PER_DEGREE} * sqrt(${spread(`${side}_lat`)} ^ 2 + (${spread(`${side}_lon`)} * cos(radians(median(${side}_lat)))) ^ 2)}`;
  const legs = await duck.rows<Corridor>(`
    SELECT ${end('from')} AS "from", ${end('to')} AS "to", count(*) AS count FROM ${scan('voyages', paths.voyages)}
    WHERE from_port_id <> to_port_id AND from_port <> to_port AND distance_nm >= ${MIN_LEG_MILES}
    GROUP BY from_port_id, to_port_id HAVING count >= ${MIN_TRIPS} ORDER BY count DESC, from_port_id, to_port_id`);
  return [...ferries.map(({ from, to, count }) => ({ from: terminalAt(from), to: terminalAt(to), count })), ...legs];
}

const spread = (column: string): string =>
  `greatest(median(${column}) - quantile_cont(${column}, 0.1), quantile_cont(${column}, 0.9) - median(${column}))`;

/** Named for the nearest port or town. */
function terminalAt(place: Position): End {
  const near = [...loadDirectory().around(place, TOWN_METRES), ...loadTowns().within(place, TOWN_METRES)];
  near.sort((a, b) => metresBetween(a, place) - metresBetween(b, place));
  const { name } = near[0] ?? harbourAt(place, loadTowns(), loadPorts());
  return { ...place, name, radiusMetres: TERMINAL_METRES };
}
