import { NumberTable } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { nanAsNull, timestamp } from '../../store/lake/sql.js';
import { PARTICULAR_COLUMNS } from '../../store/lake/tables.js';
import type { CleanedReports } from './descriptions.js';

const PLACES = ['first_lat', 'first_lon', 'west', 'south', 'east', 'north'];
const COLUMNS = ['id', 'placed', 'first', 'last', ...PLACES];

/** Sums up each description's reports, and has DuckDB join those that give the same particulars. */
export async function writeVesselDays(
  duck: Duck,
  placed: CleanedReports,
  positionless: CleanedReports,
  path: string,
): Promise<void> {
  const table = await NumberTable.create(duck, 'heard', COLUMNS);
  for (const reports of [placed, positionless])
    for (const [at, { count, first, last, west, south, east, north }] of summarise(reports).entries()) {
      if (count === 0) continue;
      const { time, lat, lon } = reports.numbers;
      table.addAll([at, reports === placed ? count : 0, time[first], time[last]]);
      table.addAll([
        lat[first],
        lon[first],
        ...[west, south, east, north].map((edge) => (reports === placed ? edge : Number.NaN)),
      ]);
    }
  table.close();
  const described = `(
    SELECT vessel_key, mmsi, ${PARTICULAR_COLUMNS}, CASE WHEN placed > 0 THEN draught_m END AS draught_m, placed AS reports,
           ${timestamp('first')} AS first_time, ${timestamp('last')} AS last_time, ${PLACES.map((name) => `${nanAsNull(name)} AS ${name}`)}
    FROM heard JOIN descriptions USING (id))`;
  await duck.write('vessel_days', joinedVesselDays(described), path, 'ALL');
}

/** One row for each vessel and set of particulars, and one more where it gave them without a position. */
export const joinedVesselDays = (rows: string): string => `
  SELECT vessel_key, mmsi, ${PARTICULAR_COLUMNS}, draught_m, sum(r.reports) AS reports, min(r.first_time) AS first_time, max(last_time) AS last_time,
         arg_min(first_lat, r.first_time) AS first_lat, arg_min(first_lon, r.first_time) AS first_lon,
         min(west) AS west, min(south) AS south, max(east) AS east, max(north) AS north
  FROM ${rows} r GROUP BY vessel_key, mmsi, ${PARTICULAR_COLUMNS}, draught_m, r.reports > 0`;

/** `first` and `last` are rows. */
type Summary = Record<'count' | 'first' | 'last' | 'west' | 'south' | 'east' | 'north', number>;

function summarise({ numbers: { time, lat, lon }, described, descriptions }: CleanedReports): Summary[] {
  const summaries = descriptions.map(() => ({
    count: 0,
    first: 0,
    last: 0,
    west: 180.5,
    south: 90.5,
    east: -180.5,
    north: -90.5,
  }));
  for (let row = 0; row < described.length; row++) {
    const own = summaries[described[row]];
    if (own.count++ === 0) own.first = own.last = row;
    if (time[row] < time[own.first]) own.first = row;
    if (time[row] > time[own.last]) own.last = row;
    if (lon[row] < own.west) own.west = lon[row];
    if (lat[row] < own.south) own.south = lat[row];
    if (lon[row] > own.east) own.east = lon[row];
    if (lat[row] > own.north) own.north = lat[row];
  }
  return summaries;
}
