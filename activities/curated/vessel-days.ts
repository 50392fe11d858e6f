import type { Measure, ReportColumns } from '../../ais/report-columns.js';
import { NumberTable } from '../../store/lake/columns.js';
import { nanAsNull, timestamp } from '../../store/lake/sql.js';
import { PARTICULAR_COLUMNS } from '../../store/lake/tables.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Cleaned } from './descriptions.js';

type Reports = ReportColumns<Measure, Cleaned>;

const COLUMNS = ['id', 'placed', 'first', 'last', 'lat', 'lon', 'west', 'south', 'east', 'north'];

/** Sums up each description's reports, and has DuckDB join those that give the same particulars. */
export async function writeVesselDays(
  placed: Reports,
  positionless: Reports,
  { duck, folder }: Workbench,
): Promise<void> {
  const table = await NumberTable.create(duck, 'heard', COLUMNS);
  for (const reports of [placed, positionless])
    for (const [at, { count, first, last, west, south, east, north }] of summarise(reports).entries()) {
      if (count === 0) continue;
      const { time, lat, lon } = reports.numbers;
      table.addAll([reports.descriptions[at].id as number, reports === placed ? count : 0, time[first], time[last]]);
      table.addAll([
        lat[first],
        lon[first],
        ...[west, south, east, north].map((edge) => (reports === placed ? edge : Number.NaN)),
      ]);
    }
  table.close();
  await duck.write(
    'vessel_days',
    `SELECT vessel_key, mmsi, ${PARTICULAR_COLUMNS}, CASE WHEN placed > 0 THEN d.draught_m END AS draught_m, sum(placed) AS reports,
            ${timestamp('min(first)')} AS first_time, ${timestamp('max(last)')} AS last_time,
            ${['lat', 'lon'].map((name) => `${nanAsNull(`arg_min(${name}, first)`)} AS first_${name}`)},
            ${Object.entries({ west: 'min', south: 'min', east: 'max', north: 'max' }).map(([edge, end]) => `${nanAsNull(`${end}(${edge})`)} AS ${edge}`)}
     FROM heard JOIN descriptions d USING (id) GROUP BY vessel_key, mmsi, ${PARTICULAR_COLUMNS}, 9, placed > 0`,
    outputPath(folder, 'vessel_days'),
    'ALL',
  );
}

/** `first` and `last` are rows. */
type Summary = Record<'count' | 'first' | 'last' | 'west' | 'south' | 'east' | 'north', number>;

function summarise({ numbers: { time, lat, lon }, described, descriptions }: Reports): Summary[] {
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
