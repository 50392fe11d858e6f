/** Reads the lake's logbooks, waypoints and declarations a vessel at a time. */

import type { Port } from '../ais/ports/port.js';
import type { LogEntry } from '../ais/voyages/logbook.js';
import type { Declaration } from '../ais/voyages/past-voyage.js';
import type { Waypoint } from '../ais/voyages/waypoints.js';
import type { ColumnFile } from '../store/lake/column-file.js';
import { readColumns } from '../store/lake/columns.js';
import type { Duck } from '../store/lake/duck.js';
import { idOf, indexById } from '../store/lake/reports.js';
import { asFields } from '../store/lake/row-file.js';
import { scan } from '../store/lake/sql.js';
import { LOG_COLUMNS } from '../store/lake/tables.js';
import { tracksOf } from '../store/lake/tracks.js';
import { groupBy } from '../util/collections.js';

export interface VesselLog {
  vesselKey: number;
  mmsi: string;
  entries: LogEntry[];
}

/** `relation` has the columns of `month_log`. */
export async function* readLogs(duck: Duck, relation: string): AsyncGenerator<VesselLog> {
  const id = idOf(['mmsi', 'port']);
  const texts = await duck.objects<{ id: number; mmsi: string; port: string | null }>(
    `SELECT DISTINCT mmsi, port, ${id} AS id FROM ${relation}`,
  );
  const places = indexById(texts);
  const numbers = [...LOG_COLUMNS, 'draught_in', 'draught_out'].map((name) => `"${name}"`);
  let log: VesselLog | undefined;
  for await (const [keys, ids, ...columns] of readColumns(
    duck,
    `SELECT vessel_key, ${id} AS id, ${numbers} FROM ${relation} ORDER BY vessel_key, start, "end", doing`,
  )) {
    const [start, end, startLat, startLon, endLat, endLon, lat, lon, doing, metres, ...more] = columns;
    const [swingMetres, allFast, cameIn, wentOut, status, draughtIn, draughtOut] = more;
    for (let at = 0; at < keys.length; at++) {
      const { mmsi, port } = texts[places.get(ids[at]) as number];
      if (log?.vesselKey !== keys[at]) {
        if (log) yield log;
        log = { vesselKey: keys[at], mmsi, entries: [] };
      }
      // biome-ignore format: in the order of the columns
      log.entries.push({
        start: start[at], end: end[at], startLat: startLat[at], startLon: startLon[at], endLat: endLat[at], endLon: endLon[at],
        lat: lat[at], lon: lon[at], doing: doing[at], metres: metres[at], swingMetres: swingMetres[at], allFast: allFast[at],
        cameIn: cameIn[at], wentOut: wentOut[at], status: status[at], draughtIn: draughtIn[at], draughtOut: draughtOut[at],
        port: port ?? undefined,
      });
    }
  }
  if (log) yield log;
}

/** Adds a row to a file of `logbook`, or begins one of `month_log`. */
export function addEntry(file: ColumnFile, vesselKey: number, entry: LogEntry): ColumnFile {
  const { start, end, startLat, startLon, endLat, endLon, lat, lon, doing, metres, swingMetres } = entry;
  file.addAll([vesselKey, start, end, startLat, startLon, endLat, endLon, lat, lon, doing, metres, swingMetres]);
  return file.addAll([entry.allFast, entry.cameIn, entry.wentOut, entry.status, entry.draughtIn, entry.draughtOut]);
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
  const rows = await duck.objects<Declaration & { vesselKey: number }>(
    `SELECT ${asFields('declarations')} FROM ${scan('declarations', paths)} WHERE destination NOTNULL AND ${where} ORDER BY ALL`,
  );
  return groupBy(rows, ({ vesselKey }) => vesselKey);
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
