import { ColumnFile } from '../../store/lake/column-file.js';
import { PARTICULAR_COLUMNS } from '../../store/lake/tables.js';
import { outputPath } from '../engine/job.js';
import type { Cleaning } from './cleaning.js';
import type { Cleaned, CleanedReports } from './static-rows.js';

const STATIC_COLUMNS = ['vessel_key', 'mmsi', ...PARTICULAR_COLUMNS, 'draught_m'];

/** One row for each vessel and set of particulars, and one more where it gave them without a position. */
export function writeVesselDays(
  reports: CleanedReports,
  { kept, positionless }: Pick<Cleaning, 'kept' | 'positionless'>,
  table: 'vessel_days' | 'slice_vessels',
  folder: string,
): void {
  const file = new ColumnFile(table, outputPath(folder, table), STATIC_COLUMNS);
  for (const rows of [kept, positionless]) {
    const { time, lat, lon } = reports.numbers;
    const isPlaced = rows === kept;
    for (const { said, count, first, last, west, south, east, north } of summarise(reports, rows, isPlaced)) {
      for (const name of STATIC_COLUMNS) file.addValue(isPlaced || name !== 'draught_m' ? said[name] : null);
      file.addAll([isPlaced ? count : 0, time[first], time[last], lat[first], lon[first]]);
      for (const edge of [west, south, east, north]) file.add(isPlaced ? edge : Number.NaN);
    }
  }
  file.close();
}

/** The same rows, out of those of a day's slices. */
export const joinedVesselDays = (rows: string): string => `
  SELECT vessel_key, mmsi, ${PARTICULAR_COLUMNS}, draught_m, sum(r.reports) AS reports, min(r.first_time) AS first_time, max(last_time) AS last_time,
         arg_min(first_lat, r.first_time) AS first_lat, arg_min(first_lon, r.first_time) AS first_lon,
         min(west) AS west, min(south) AS south, max(east) AS east, max(north) AS north
  FROM ${rows} r GROUP BY vessel_key, mmsi, ${PARTICULAR_COLUMNS}, draught_m, r.reports > 0`;

/** `first` and `last` are rows. */
type Summary = { said: Cleaned } & Record<'count' | 'first' | 'last' | 'west' | 'south' | 'east' | 'north', number>;

function summarise(
  { numbers: { time, lat, lon }, staticIndex, staticRows }: CleanedReports,
  rows: Int32Array,
  isPlaced: boolean,
): Summary[] {
  const byParticulars = new Map<string, Summary>();
  const byStaticRow = new Array<Summary>(staticRows.length);
  const summaryOf = (row: number): Summary => {
    const said = staticRows[staticIndex[row]];
    const name = JSON.stringify(STATIC_COLUMNS.slice(1, isPlaced ? undefined : -1).map((column) => said[column]));
    const summary = byParticulars.get(name) ?? {
      said,
      count: 0,
      first: row,
      last: row,
      west: 180.5,
      south: 90.5,
      east: -180.5,
      north: -90.5,
    };
    byParticulars.set(name, summary);
    byStaticRow[staticIndex[row]] = summary;
    return summary;
  };
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const own = byStaticRow[staticIndex[row]] ?? summaryOf(row);
    own.count++;
    if (time[row] < time[own.first]) own.first = row;
    if (time[row] > time[own.last]) own.last = row;
    if (lon[row] < own.west) own.west = lon[row];
    if (lat[row] < own.south) own.south = lat[row];
    if (lon[row] > own.east) own.east = lon[row];
    if (lat[row] > own.north) own.north = lat[row];
  }
  return [...byParticulars.values()];
}
