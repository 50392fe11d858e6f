/** The tables that have a place on a map, filtered and with a geometry, as exports give them. */
import type { Box } from '../../ais/areas.js';
import { dayOf } from '../../ais/calendar.js';
import type { Duck } from '../lake/duck.js';
import { inBox, literal, scan, timestamp } from '../lake/sql.js';
import { LAKE_VIEWS } from '../lake/views.js';
import { defineViews, tablePaths, viewRelation } from '../query.js';
import type { Store } from '../store.js';
import { isVessel } from '../vessels.js';

export const LAYERS = ['positions', 'trajectories', 'trajectory_points', 'stops', 'anomalies'] as const;
export type Layer = (typeof LAYERS)[number];

export interface LayerFilter {
  /** What overlaps the time from `from` up to, but not including, `to`. */
  from?: number;
  to?: number;
  /** A trajectory counts, whole, if any of its vertices is in the box. */
  bbox?: Box;
  mmsi?: string;
  vesselClass?: string;
  /** Of trajectories. */
  profile: 'short' | 'long';
}

/**
 * A query for the layer, in a stable order. A trajectory has its vertices in the lists `times`, `lats` and `lons`;
 * every other row has `lat` and `lon`.
 */
export async function selectLayer(duck: Duck, store: Store, layer: Layer, filter: LayerFilter): Promise<string> {
  const { from, to, bbox, mmsi, vesselClass, profile } = filter;
  const [start, end] = layer === 'positions' ? ['time', 'time'] : ['start_time', 'end_time'];
  const ofVessel = (condition: string): string =>
    layer === 'anomalies' ? `(${condition} OR other_${condition})` : condition;
  const wanted = [
    'true',
    from !== undefined && `${end} >= ${timestamp(from)}`,
    to !== undefined && `${start} < ${timestamp(to)}`,
    mmsi !== undefined && ofVessel(isVessel(mmsi)),
    vesselClass !== undefined &&
      ofVessel(
        `mmsi IN (SELECT mmsi FROM ${await viewRelation(store, 'vessels')} WHERE vessel_class = ${literal(vesselClass)})`,
      ),
  ]
    .filter(Boolean)
    .join(' AND ');
  const here = bbox ? inBox(bbox) : 'true';

  if (layer === 'positions') {
    const days = { first: from === undefined ? '' : dayOf(from), last: to === undefined ? '9999' : dayOf(to) };
    // Already sorted by day, vessel and time; sorting again would cost more than all the rest.
    return `FROM ${await viewRelation(store, 'positions', days)} WHERE ${wanted} AND ${here}`;
  }
  if (layer === 'stops' || layer === 'anomalies') {
    await defineViews(duck, store, layer);
    return `FROM ${layer} WHERE ${wanted} AND ${here} ORDER BY start_time, id`;
  }

  const trajectories = `(FROM ${scan('trajectories', await tablePaths(store, 'trajectories'))} WHERE profile = '${profile}' AND ${wanted})`;
  const points = `(${LAKE_VIEWS.trajectory_points.select(trajectories, scan('vertices', await tablePaths(store, 'vertices')))})`;
  if (layer === 'trajectory_points') {
    return `FROM ${points} QUALIFY bool_or(${here}) OVER (PARTITION BY trajectory_id) ORDER BY trajectory_id, time`;
  }
  return `
    SELECT id, profile, mmsi, start_time, end_time, points, reports, distance_nm,
           ${['time', 'lat', 'lon'].map((name, index) => `list_transform(vertices, vertex -> vertex[${index + 1}]) AS ${name}s`)}
    FROM ${trajectories} JOIN (
      SELECT trajectory_id AS id, list_sort(list((time, lat, lon))) AS vertices FROM ${points} GROUP BY ALL HAVING bool_or(${here})
    ) USING (id)
    ORDER BY start_time, id`;
}
