/** Adds the busiest routes. One that is found stays, because somebody may be asking for it by name. */

import { DAY, type MonthRange } from '../../ais/calendar.js';
import { METRES_PER_DEGREE } from '../../ais/geodesy.js';
import { type Corridor, chooseRoutes, findCorridors, type Hop, PLACE_RADII_METRES } from '../../ais/route-discovery.js';
import { loadPorts } from '../../reference/ports.js';
import { scan } from '../../store/lake/sql.js';
import { WHOLE_LAKE, WHOLE_LAKE_ONLY } from '../../store/postgres/catalogue.js';
import { exclusively } from '../../store/postgres/database.js';
import { listRoutes, saveRoute } from '../../store/postgres/routes.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { loadSettings } from '../../store/postgres/settings.js';
import { tablePaths } from '../../store/store.js';
import type { Attempt } from '../engine/context.js';
import { inScratchFolder, type Workbench } from '../engine/job.js';
import type { Action } from '../engine/stage.js';

const MAX_HOPS = 3000;

export const routes: Action = {
  // Routes are discovered when there is training to go with them.
  keys: async (_db, { onlyChanges }) => (onlyChanges ? [] : [WHOLE_LAKE]),
  perform: (attempt, _step, request) => discoverRoutes(attempt, request),
};

async function discoverRoutes(attempt: Attempt, { from, to }: MonthRange): Promise<StepOutcome> {
  const { db } = attempt;
  const { discoveredRoutes, maxDays } = (await loadSettings(db)).passages;
  const found = (await listRoutes(db)).filter((route) => route.discovered).length;
  if (found >= discoveredRoutes) return { state: 'unchanged', rows: found };

  const stopPaths = [
    ...(await tablePaths(attempt, 'stops', { first: from, last: to })),
    ...(await tablePaths(attempt, 'stops', WHOLE_LAKE_ONLY)),
  ];
  const corridors = await inScratchFolder(attempt, (folder) =>
    attempt.compute(findBusyCorridors, { stopPaths, maxDays }, folder, attempt.signal),
  );
  return exclusively(db, 'routes', async (transaction) => {
    const routes = await listRoutes(transaction);
    const known = {
      discovered: routes.filter((route) => route.discovered),
      takenNames: routes.map(({ name }) => name),
    };
    const added = chooseRoutes(corridors, known, loadPorts(), discoveredRoutes - known.discovered.length);
    for (const route of added) await saveRoute(transaction, { ...route, discovered: true });
    return { state: added.length > 0 ? 'built' : 'unchanged', rows: known.discovered.length + added.length };
  });
}

export async function findBusyCorridors(
  { stopPaths, maxDays }: { stopPaths: string[]; maxDays: number },
  { duck }: Workbench,
): Promise<Corridor[]> {
  const corridors: Corridor[] = [];
  for (const radiusMetres of PLACE_RADII_METRES) {
    const cell = radiusMetres / METRES_PER_DEGREE;
    const middle = (side: string): string => `{lat: median(${side}.lat), lon: median(${side}.lon)}`;
    const hops = await duck.rows<Hop>(`
      WITH stops AS (
        SELECT *, [floor(lat / ${cell}), floor(lon / ${cell})] AS cell,
               row_number() OVER (PARTITION BY vessel_key ORDER BY start_time) AS turn
        FROM ${scan('stops', stopPaths)})
      SELECT ${middle('a')} AS "from", ${middle('b')} AS "to", count(*) AS count
      FROM stops a JOIN stops b ON a.vessel_key = b.vessel_key AND b.turn = a.turn + 1
      WHERE a.cell <> b.cell AND epoch(b.start_time - a.end_time) BETWEEN 0 AND ${maxDays * DAY}
      GROUP BY a.cell, b.cell ORDER BY count DESC, a.cell, b.cell LIMIT ${MAX_HOPS}`);
    corridors.push(...findCorridors(hops, radiusMetres));
  }
  return corridors;
}
