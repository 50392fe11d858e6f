/** A day's raw rows, from whichever files they came, become clean ones sorted by vessel and time. */

import { pickRows } from '../../ais/report-columns.js';
import { writeCompact } from '../../store/lake/compact-copy.js';
import { readRows, type ValueRange } from '../../store/lake/compact-rows.js';
import type { Duck } from '../../store/lake/duck.js';
import { writeReports } from '../../store/lake/reports.js';
import { scan } from '../../store/lake/sql.js';
import { rowsIn } from '../../store/postgres/catalogue.js';
import type { PartitionCounts } from '../../store/postgres/schema.js';
import { InputError } from '../../util/errors.js';
import { type Counts, totalOf } from '../../util/statistics.js';
import { type JobContext, outputPath } from '../engine/job.js';
import { countShares, sumCounts } from '../engine/shares.js';
import type { BuildResult, LargeDay, Pass, PassMember, Plan, ShareScope, Stage, Task } from '../engine/stage.js';
import { ALL_VESSELS, splitVessels, sqlConditionOf } from '../engine/vessel-ranges.js';
import { cleanReports } from './cleaning.js';
import { MMSI, VESSEL_KEY } from './rules.js';
import { slicesOf } from './slices.js';
import { loadCleaned } from './static-rows.js';
import { joinedVesselDays, writeVesselDays } from './vessel-days.js';

export interface Options {
  rawRows: number;
}

const VERSION = 1;

interface RawScope extends ShareScope {
  /** The raw MMSI texts of these vessels, and of few others. It lets a share skip most raw rows unread. */
  mmsiTexts?: ValueRange;
}

const countReports = ({ options }: Plan): number => (options as Options).rawRows;

const pass: Pass<RawScope> = {
  countReports,
  split: splitRawRows,
  run: async ([member], scope, duck) => [await curateShare(member, scope, duck)],
};

export const curated: Stage<Options> = {
  version: VERSION,
  grain: 'day',
  tables: ['curated', 'vessel_days', 'slice_vessels'],
  pass,
  tablesToCombine: ['vessel_days', 'slice_vessels'],
  async plan(day, catalogue) {
    const raw = await catalogue.onDays('raw', [day]);
    const rawRows = rowsIn(raw);
    return raw.length > 0 ? { inputs: { raw }, options: { rawRows } } : undefined;
  },
  build: accountForDay,
};

async function splitRawRows(day: LargeDay, duck: Duck): Promise<RawScope[]> {
  const slices = slicesOf(day.plan.inputs.raw ?? [], day.shareRows);
  if (slices.length === 0) return splitByVessel(day, duck);
  return slices.map(({ period, fingerprint }) => ({
    vessels: ALL_VESSELS,
    period,
    fingerprint: `${VERSION}/${fingerprint}`,
  }));
}

/** Rows without a usable id count as those of key 0. */
async function splitByVessel({ plan, paths, shareRows }: LargeDay, duck: Duck): Promise<RawScope[]> {
  await duck.run(`
    CREATE TABLE spellings AS
    SELECT mmsi, coalesce(${VESSEL_KEY}, 0) AS vessel_key, reports
    FROM (SELECT *, ${MMSI} AS clean_mmsi FROM (SELECT mmsi, opaque_id, count(*) AS reports FROM ${scan('raw', paths.raw ?? [])} GROUP BY ALL))`);
  const scopes: RawScope[] = [];
  for (const vessels of await splitVessels(duck, 'spellings', countShares(countReports(plan), shareRows))) {
    const { least, most, hasNone } = await duck.row<{ least: string; most: string; hasNone: boolean }>(`
      SELECT coalesce(min(mmsi), '') AS least, coalesce(max(mmsi), '') AS most, bool_or(mmsi ISNULL) AS hasNone
      FROM spellings WHERE ${sqlConditionOf(vessels)}`);
    // Beyond ASCII, JavaScript and DuckDB may order texts differently.
    const isAscii = /^[ -~]*$/.test(least + most);
    scopes.push({ vessels, mmsiTexts: isAscii ? { column: 'mmsi', least, most, orNull: hasNone } : undefined });
  }
  return scopes;
}

async function curateShare({ task, folder }: PassMember, scope: RawScope, duck: Duck): Promise<PartitionCounts> {
  const { vessels, mmsiTexts, period } = scope;
  const reports = await loadCleaned({ duck, folder }, task.paths.raw ?? [], { range: mmsiTexts, period });
  const { kept, positionless, drops, nulled } = cleanReports(reports, vessels);
  writeReports('curated', kept, (rows) => pickRows(reports, rows), outputPath(folder, 'curated'));
  const table = period ? 'slice_vessels' : 'vessel_days';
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
    await writeCompact(
      duck,
      'vessel_days',
      joinedVesselDays(scan('slice_vessels', sliced)),
      outputPath(folder, 'vessel_days'),
      'ALL',
    );
  const counts = { rows, rawRows: options.rawRows, drops, nulled };
  return { counts: { ...counts, ...vesselsAndExtent([...whole, ...sliced]) } };
}

function vesselsAndExtent(paths: string[]): { vessels: number; extent: Counts } {
  const { numbers } = readRows(paths, {
    numbers: ['vessel_key', 'reports', 'west', 'south', 'east', 'north'],
  });
  const placed = (column: Float64Array): Float64Array => column.filter((_, row) => numbers.reports[row] > 0);
  const edge = (name: keyof typeof numbers, at: number): number => placed(numbers[name]).sort().at(at) ?? Number.NaN;
  return {
    vessels: new Set(placed(numbers.vessel_key)).size,
    extent: { west: edge('west', 0), south: edge('south', 0), east: edge('east', -1), north: edge('north', -1) },
  };
}
