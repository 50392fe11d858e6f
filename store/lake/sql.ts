/** DuckDB SQL that several stages and views share. */

import type { Box } from '../../ais/areas.js';
import type { Period } from '../../ais/calendar.js';
import {
  BEACON_PREFIXES,
  NAV_STATUS_NAMES,
  STATION_PREFIXES,
  STATION_TRANSCEIVERS,
  VESSEL_TRANSCEIVERS,
  VESSEL_TYPES,
  type VesselType,
} from '../../ais/codes.js';
import { spellingsOf } from '../../ais/readings.js';
import { literal, pathLiteral } from '../../util/sql-text.js';
import { COMPACT_TABLES, emptyTable, PARTICULAR_COLUMNS, TABLES, type TableName } from './tables.js';

/** Each column has its declared type, however a file stores it, and is null in a file that lacks it. */
export function scan(table: TableName, paths: string[]): string {
  if (paths.length === 0) return emptyTable(table);
  const columns = Object.entries(TABLES[table]).map(
    ([name, type]) => `'${name}': {name: '${name}', type: '${type}', default_value: NULL}`,
  );
  const files = `read_parquet([${paths.map(pathLiteral).join(', ')}], hive_partitioning = false, schema = MAP {${columns}})`;
  // DuckDB would round a filter's constant to a file's decimals, so that `sog = 10.04` found 10.0. It cannot see through this.
  const shielded = Object.entries(COMPACT_TABLES.includes(table) ? TABLES[table] : {}).flatMap(([name, type]) =>
    /DOUBLE|DECIMAL/.test(type) ? `-(-"${name}") AS "${name}"` : [],
  );
  return shielded.length > 0 ? `(SELECT * REPLACE (${shielded}) FROM ${files})` : files;
}

/** Between timestamps and the seconds since 1970 that stages work in. */
export const seconds = (timestamp: string): string => `(epoch_us(${timestamp}) / 1e6)`;
export const timestamp = (secondsSql: string | number): string => `make_timestamp(round(${secondsSql} * 1e6)::BIGINT)`;
export const during = ({ start, end }: Period, time = 'time'): string =>
  `${time} >= ${timestamp(start)} AND ${time} < ${timestamp(end)}`;
/** Stages write a missing value as NaN. */
export const nanAsNull = (column: string): string => `nullif(${column}, 'NaN'::DOUBLE)`;

const startsWith = (prefix: string): string =>
  `vessel_key BETWEEN ${Number(prefix.padEnd(9, '0'))} AND ${Number(prefix.padEnd(9, '9'))}`;

/** As `isVesselKey` has it. Keys from 10⁹ up stand for opaque ids, which say nothing of this. */
export const STATION_KIND = `CASE
  WHEN ${BEACON_PREFIXES.map(startsWith).join(' OR ')} THEN 'distress beacon'
  WHEN transceiver IN (${VESSEL_TRANSCEIVERS.map(literal)}) THEN 'vessel'
  ${Object.entries(STATION_PREFIXES)
    .map(([prefix, kind]) => `WHEN ${startsWith(prefix)} THEN '${kind}'`)
    .join(' ')}
  ${Object.entries(STATION_TRANSCEIVERS)
    .map(([word, kind]) => `WHEN transceiver = '${word}' THEN '${kind}'`)
    .join(' ')}
  ELSE 'vessel' END`;

export const IS_VESSEL = `${STATION_KIND} = 'vessel'`;

function byVesselType(code: string, property: keyof VesselType, otherwise: string): string {
  const runs: { first: number; last: number; value: string }[] = [];
  for (const [type, { [property]: value }] of [...VESSEL_TYPES].sort(([a], [b]) => a - b)) {
    const run = runs.at(-1);
    if (run?.value === value && run.last === type - 1) run.last = type;
    else runs.push({ first: type, last: type, value });
  }
  const cases = runs.map(({ first, last, value }) => `WHEN ${code} BETWEEN ${first} AND ${last} THEN '${value}'`);
  return `CASE ${cases.join(' ')} ELSE ${otherwise} END`;
}

export const vesselClass = (code: string): string => byVesselType(code, 'vesselClass', "'unspecified'");
export const vesselTypeName = (code: string): string => byVesselType(code, 'name', 'NULL');

export const navStatusName = (code: string): string =>
  `CASE WHEN ${code} IS NULL THEN 'Not reported' WHEN ${code} < 0 THEN 'Unknown' ELSE [${NAV_STATUS_NAMES.map(literal)}][${code} + 1] END`;

/** For each vessel and particular, the value that the most reports gave; of equals, the latest, then the greatest. */
export function bestKnownParticulars(vesselDays: string, columns = PARTICULAR_COLUMNS, keys = 'vessel_key'): string {
  const votes = columns.map(
    (column) => `
    LEFT JOIN (
      SELECT ${keys}, max((reports, last_time, ${column}))[3] AS ${column}
      FROM (SELECT ${keys}, ${column}, sum(reports) AS reports, max(last_time) AS last_time
            FROM heard WHERE ${column} IS NOT NULL GROUP BY ALL)
      GROUP BY ALL
    ) USING (${keys})`,
  );
  return `(
    WITH heard AS MATERIALIZED (SELECT ${keys}, mmsi, reports, first_time, last_time, ${columns} FROM ${vesselDays})
    FROM (SELECT ${keys}, min(mmsi) AS mmsi, sum(reports) AS reports,
                 min(first_time) AS first_time, max(last_time) AS last_time
          FROM heard GROUP BY ALL)
    ${votes.join('')})`;
}

export function inBox([west, south, east, north]: Box, lat = 'lat', lon = 'lon'): string {
  return `(${lat} BETWEEN ${south} AND ${north} AND (${lon} >= ${west} ${west <= east ? 'AND' : 'OR'} ${lon} <= ${east}))`;
}

export const isVessel = (mmsi: string): string => `mmsi IN (${spellingsOf(mmsi).map(literal)})`;

/** Whether a vessel's extent meets an area's or a line's bounds. Near the antimeridian an extent says nothing of longitude. */
export function mayVisit({ bounds: [west, south, east, north] }: { bounds: Box }): string {
  const longitudes =
    west < -180 || east > 180 ? 'true' : `(east - west > 180 OR (east >= ${west} AND west <= ${east}))`;
  return `north >= ${south} AND south <= ${north} AND ${longitudes}`;
}

/** Where each vessel has been on these days, for `mayVisit`. */
export const extentsOf = (vesselDays: string): string =>
  `(SELECT vessel_key, min(mmsi) AS mmsi, sum(reports) AS reports, min(west) AS west, min(south) AS south, max(east) AS east, max(north) AS north FROM ${vesselDays} GROUP BY ALL)`;
