/** A day's raw rows, from whichever files they came, become clean ones sorted by vessel and time. */

import type { Period } from '../../ais/calendar.js';
import { pickRows } from '../../ais/report-columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { type LabelRange, readRows } from '../../store/lake/narrow-rows.js';
import { writeReports } from '../../store/lake/reports.js';
import { during, scan } from '../../store/lake/sql.js';
import { rowsIn } from '../../store/postgres/catalogue.js';
import type { PartitionCounts } from '../../store/postgres/schema.js';
import { InputError } from '../../util/errors.js';
import { type Counts, totalOf } from '../../util/statistics.js';
import { type JobContext, outputPath } from '../engine/job.js';
import type { BuildResult, Participant, Pass, Stage, Task, VesselRange } from '../engine/stage.js';
import { ALL_VESSELS, among, cutVessels, sumCounts } from '../engine/vessel-ranges.js';
import { cleanReports } from './cleaning.js';
import { MMSI, VESSEL_KEY } from './rules.js';
import { slicesOf } from './slices.js';
import { loadCleaned } from './static-rows.js';
import { joinedVesselDays, writeVesselDays } from './vessel-days.js';

export interface Options {
  rawRows: number;
}

/** `spelt` holds these vessels' raw rows, and few others. `period` is given for a slice. */
type RawRange = VesselRange & { spelt?: LabelRange; period?: Period };

const pass: Pass<RawRange> = {
  rowsOf: ({ options }) => (options as Options).rawRows,
  slicesOf: ({ inputs }, shareRows) => slicesOf(inputs.raw ?? [], shareRows),
  cut: cutRaw,
  run: async ([participant], vessels = ALL_VESSELS, duck) => [await curateShare(participant, vessels, duck)],
};

export const curated: Stage<Options> = {
  version: 1,
  grain: 'day',
  tables: ['curated', 'vessel_days', 'slice_vessels'],
  pass,
  joins: ['vessel_days', 'slice_vessels'],
  async plan(day, catalogue) {
    const raw = await catalogue.onDays('raw', [day]);
    const rawRows = rowsIn(raw);
    return raw.length > 0 ? { inputs: { raw }, options: { rawRows } } : undefined;
  },
  build: accountForDay,
};

/** Rows without a usable id count as those of key 0. */
async function cutRaw(
  { paths }: Task<unknown, unknown>,
  count: number,
  duck: Duck,
  period?: Period,
): Promise<RawRange[]> {
  const isThen = period ? during(period) : 'true';
  await duck.run(`
    CREATE TABLE spellings AS
    SELECT mmsi, coalesce(${VESSEL_KEY}, 0) AS vessel_key, reports
    FROM (SELECT *, ${MMSI} AS clean_mmsi FROM (SELECT mmsi, opaque_id, count(*) AS reports FROM ${scan('raw', paths.raw ?? [])} WHERE ${isThen} GROUP BY ALL))`);
  const ranges: RawRange[] = [];
  for (const range of await cutVessels(duck, 'spellings', count)) {
    const { least, most, hasNone } = await duck.row<{ least: string; most: string; hasNone: boolean }>(`
      SELECT coalesce(min(mmsi), '') AS least, coalesce(max(mmsi), '') AS most, bool_or(mmsi ISNULL) AS hasNone
      FROM spellings WHERE ${among(range)}`);
    // Beyond ASCII, JavaScript and DuckDB may order texts differently.
    const spelt = /^[ -~]*$/.test(least + most) ? { column: 'mmsi', least, most, orNull: hasNone } : undefined;
    ranges.push({ ...range, spelt, period });
  }
  return ranges;
}

async function curateShare({ task, folder }: Participant, vessels: RawRange, duck: Duck): Promise<PartitionCounts> {
  const reports = await loadCleaned({ duck, folder }, task.paths.raw ?? [], {
    range: vessels.spelt,
    period: vessels.period,
  });
  const { kept, positionless, drops, nulled } = cleanReports(reports, vessels);
  writeReports('curated', kept, (rows) => pickRows(reports, rows), outputPath(folder, 'curated'));
  const table = vessels.period ? 'slice_vessels' : 'vessel_days';
  writeVesselDays(reports, { kept, positionless }, table, folder);
  return { rows: kept.length, drops, nulled };
}

async function accountForDay(
  { key, options, shares }: Task<Options>,
  { duck, folder }: JobContext,
): Promise<BuildResult> {
  const { rows, drops, nulled } = sumCounts(shares.counts) as { rows: number; drops: Counts; nulled: Counts };
  if (rows + totalOf(drops) !== options.rawRows) {
    throw new InputError(
      `${key} does not add up: ${options.rawRows} raw rows, but ${rows} curated and ${totalOf(drops)} dropped. ` +
        'Nothing was published. Were files in the lake changed by hand?',
    );
  }
  const { vessel_days: whole = [], slice_vessels: sliced = [] } = shares.paths;
  if (sliced.length > 0)
    await duck.write(
      'vessel_days',
      joinedVesselDays(scan('slice_vessels', sliced)),
      outputPath(folder, 'vessel_days'),
      'ALL',
    );
  const counts = { rows, rawRows: options.rawRows, drops, nulled };
  return { counts: { ...counts, ...(await vesselsAndExtent(duck, [...whole, ...sliced])) } };
}

async function vesselsAndExtent(duck: Duck, paths: string[]): Promise<{ vessels: number; extent: Counts }> {
  const { numbers } = await readRows(duck, 'vessel_days', paths, {
    numbers: ['vessel_key', 'reports', 'west', 'south', 'east', 'north'],
  });
  const placed = (column: Float64Array): Float64Array => column.filter((_, row) => numbers.reports[row] > 0);
  const edge = (name: keyof typeof numbers, at: number): number => placed(numbers[name]).sort().at(at) ?? Number.NaN;
  return {
    vessels: new Set(placed(numbers.vessel_key)).size,
    extent: { west: edge('west', 0), south: edge('south', 0), east: edge('east', -1), north: edge('north', -1) },
  };
}
