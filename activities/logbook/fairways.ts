/** Finds the places that other vessels sail through, from the vertices of a month's trajectories. */

import { METRES_PER_DEGREE, type Position } from '../../ais/geodesy.js';
import { NumberTable } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';

/** Vessels do pass close by a quay, but slowly. */
const SAILING_KNOTS = 6;
/** Vessels within `near` pass by. Those within `through` go through the water that a ship's hull takes up. */
const METRES = { near: 300, through: 100 };
/** A boat may cut any corner. In a fairway, it is this many vessels, and this share of all that pass by. */
const THROUGH = { vessels: 2, share: 0.67 };
/** At least as wide as `near`, up to 70° of latitude. */
const CELL_DEGREES = 0.008;

/** Returns the indexes of those places. Each is where the vessel with its key lay. */
export async function findFairways(
  duck: Duck,
  vertexPaths: string[],
  places: (Position & { vesselKey: number })[],
): Promise<Set<number>> {
  if (places.length === 0) return new Set();
  const table = await NumberTable.create(duck, 'places', ['place', 'own_key', 'place_lat', 'place_lon']);
  for (const [index, { vesselKey, lat, lon }] of places.entries()) table.addAll([index, vesselKey, lat, lon]);
  table.close();

  const rows = await duck.rows<{ place: number }>(`
    WITH cells AS (
      SELECT places.*, floor(place_lat / ${CELL_DEGREES}) + north AS cell_row, floor(place_lon / ${CELL_DEGREES}) + east AS cell_column
      FROM places, unnest([-1, 0, 1]) AS n(north), unnest([-1, 0, 1]) AS e(east)),
    offsets AS (
      SELECT place, vessel_key, radians(cog) AS course, (lat - place_lat) * ${METRES_PER_DEGREE} AS north,
             (lon - place_lon) * ${METRES_PER_DEGREE} * cos(radians(lat)) AS east
      FROM ${scan('vertices', vertexPaths)} JOIN cells ON floor(lat / ${CELL_DEGREES}) = cell_row AND floor(lon / ${CELL_DEGREES}) = cell_column
      WHERE profile = 'short' AND sog >= ${SAILING_KNOTS} AND vessel_key <> own_key),
    passers AS (
      SELECT place, median(abs(east * cos(course) - north * sin(course))) AS metres_abeam
      FROM offsets WHERE sqrt(east ^ 2 + north ^ 2) <= ${METRES.near} GROUP BY place, vessel_key)
    SELECT place FROM passers GROUP BY place
    HAVING count_if(metres_abeam <= ${METRES.through}) >= greatest(${THROUGH.vessels}, ${THROUGH.share} * count(*))`);
  return new Set(rows.map(({ place }) => place));
}
