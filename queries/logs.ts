/** Reads the lake's logbooks, waypoints and declarations a vessel at a time. */

import type { Port } from '../ais/ports/port.js';
import { groupBy } from '../ais/statistics.js';
import type { LogEntry } from '../ais/voyages/logbook.js';
import type { Declaration } from '../ais/voyages/past-voyage.js';
import type { Waypoint } from '../ais/voyages/waypoints.js';
import type { Duck } from '../store/lake/duck.js';
import { asFields } from '../store/lake/row-file.js';
import { scan } from '../store/lake/sql.js';
import { tracksOf } from '../store/lake/tracks.js';

/** Groups a query's rows, which must be in order of `vesselKey`. */
async function* byVessel<Row extends { vesselKey: number }>(duck: Duck, query: string): AsyncGenerator<Row[]> {
  const session = await duck.session();
  try {
    let rows: Row[] = [];
    for await (const row of session.eachRow<Row>(query)) {
      if (rows.length > 0 && rows[0].vesselKey !== row.vesselKey) {
        yield rows;
        rows = [];
      }
      rows.push(row);
    }
    if (rows.length > 0) yield rows;
  } finally {
    session.close();
  }
}

export interface VesselLog {
  vesselKey: number;
  mmsi: string;
  entries: LogEntry[];
}

/** `relation` has the columns of `month_log`. */
export async function* readLogs(duck: Duck, relation: string): AsyncGenerator<VesselLog> {
  const query = `SELECT ${asFields('month_log')} FROM ${relation} ORDER BY vessel_key, start, "end", doing`;
  for await (const entries of byVessel<LogEntry & Omit<VesselLog, 'entries'>>(duck, query)) {
    for (const entry of entries) {
      for (const name of ['swingMetres', 'allFast', 'draughtIn', 'draughtOut'] as const) entry[name] ??= Number.NaN;
    }
    yield { vesselKey: entries[0].vesselKey, mmsi: entries[0].mmsi, entries };
  }
}

export async function readHarbours(duck: Duck, paths: string[]): Promise<Port[]> {
  if (paths.length === 0) return [];
  return duck.rows(`
    SELECT DISTINCT ${asFields('harbours')}, '' AS locode, '' AS size FROM ${scan('harbours', paths)} ORDER BY ALL`);
}

/** Of the vessels that the condition picks. */
export async function readDeclarations(
  duck: Duck,
  paths: string[],
  where = 'true',
): Promise<Map<number, Declaration[]>> {
  const rows = await duck.rows<Declaration & { vesselKey: number }>(
    `SELECT ${asFields('declarations')} FROM ${scan('declarations', paths)} WHERE destination NOTNULL AND ${where} ORDER BY ALL`,
  );
  return groupBy(rows, ({ vesselKey }) => [vesselKey]);
}

export async function* readWaypoints(
  duck: Duck,
  paths: string[],
  where = 'true',
): AsyncGenerator<{ vesselKey: number; waypoints: Waypoint[] }> {
  const asTrack = `SELECT *, knots AS sog, NULL AS cog, NULL AS heading, NULL AS nav_status FROM ${scan('waypoints', paths)} WHERE ${where}`;
  for await (const { vesselKey, track } of tracksOf(duck, asTrack))
    yield {
      vesselKey,
      waypoints: Array.from(track.time, (time, at) => ({
        time,
        lat: track.lat[at],
        lon: track.lon[at],
        knots: track.sog[at],
      })),
    };
}
