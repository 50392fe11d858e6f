/** A day's raw rows, from whichever files they came, become clean ones sorted by vessel and time. */

import { InputError } from '../../ais/errors.js';
import { pickRows } from '../../ais/report-columns.js';
import { literal } from '../../ais/sql-text.js';
import { type Counts, totalOf } from '../../ais/statistics.js';
import type { Duck } from '../../store/lake/duck.js';
import { writeReports } from '../../store/lake/reports.js';
import { scan } from '../../store/lake/sql.js';
import { rowsIn } from '../../store/postgres/catalogue.js';
import type { PartitionCounts } from '../../store/postgres/schema.js';
import { outputPath, type Workbench } from '../engine/job.js';
import { ALL_VESSELS, among, cutVessels, sumCounts } from '../engine/pass.js';
import type { Built, Member, Pass, Stage, Task, VesselRange } from '../engine/stage.js';
import { cleanReports } from './cleaning.js';
import { loadCleaned } from './descriptions.js';
import { MMSI, VESSEL_KEY } from './rules.js';
import { writeVesselDays } from './vessel-days.js';

export interface Options {
  rawRows: number;
}

/** `spelt` is a condition on raw rows that holds for these vessels', and lets DuckDB skip most others. */
type RawRange = VesselRange & { spelt: string };

const pass: Pass<RawRange> = {
  rowsOf: ({ options }) => (options as Options).rawRows,
  cut: cutRaw,
  run: async ([member], vessels = { ...ALL_VESSELS, spelt: 'true' }, duck) => [
    await curateShare(member, vessels, duck),
  ],
};

export const curated: Stage<Options> = {
  version: 1,
  grain: 'day',
  tables: ['curated', 'vessel_days'],
  pass,
  joins: ['vessel_days'],
  async plan(day, catalogue) {
    const raw = await catalogue.onDays('raw', [day]);
    const rawRows = rowsIn(raw);
    return raw.length > 0 ? { inputs: { raw }, options: { rawRows } } : undefined;
  },
  build: accountForDay,
};

/** Rows without a usable id count as those of key 0. */
async function cutRaw({ paths }: Task<unknown, unknown>, count: number, duck: Duck): Promise<RawRange[]> {
  await duck.run(`
    CREATE TABLE spellings AS
    SELECT mmsi, coalesce(${VESSEL_KEY}, 0) AS vessel_key, reports
    FROM (SELECT *, ${MMSI} AS clean_mmsi FROM (SELECT mmsi, opaque_id, count(*) AS reports FROM ${scan('raw', paths.raw ?? [])} GROUP BY ALL))`);
  const ranges: RawRange[] = [];
  for (const range of await cutVessels(duck, 'spellings', count)) {
    const { least, most, hasNone } = await duck.row<{ least: string; most: string; hasNone: boolean }>(`
      SELECT coalesce(min(mmsi), '') AS least, coalesce(max(mmsi), '') AS most, bool_or(mmsi ISNULL) AS hasNone
      FROM spellings WHERE ${among(range)}`);
    const between = (least + most).includes('\0') ? 'true' : `mmsi BETWEEN ${literal(least)} AND ${literal(most)}`;
    ranges.push({ ...range, spelt: hasNone ? `${between} OR mmsi ISNULL` : between });
  }
  return ranges;
}

async function curateShare({ task, folder }: Member, vessels: RawRange, duck: Duck): Promise<PartitionCounts> {
  const reports = await loadCleaned(duck, `(FROM ${scan('raw', task.paths.raw ?? [])} WHERE ${vessels.spelt})`);
  const { kept, positionless, drops, nulled } = cleanReports(reports, vessels);
  const placed = pickRows(reports, kept);
  writeReports('curated', placed, outputPath(folder, 'curated'));
  await writeVesselDays(placed, pickRows(reports, positionless), { duck, folder });
  return { rows: kept.length, drops, nulled };
}

async function accountForDay({ key, options, shares }: Task<Options>, { duck }: Workbench): Promise<Built> {
  const { rows, drops, nulled } = sumCounts(shares.counts) as { rows: number; drops: Counts; nulled: Counts };
  if (rows + totalOf(drops) !== options.rawRows) {
    throw new InputError(
      `${key} does not add up: ${options.rawRows} raw rows, but ${rows} curated and ${totalOf(drops)} dropped. ` +
        'Nothing was published. Were files in the lake changed by hand?',
    );
  }
  const { vessels, ...extent } = await duck.row<Counts>(`
    SELECT count(DISTINCT vessel_key) AS vessels, min(west) AS west, min(south) AS south, max(east) AS east, max(north) AS north
    FROM ${scan('vessel_days', shares.paths.vessel_days ?? [])} WHERE reports > 0`);
  return { counts: { rows, rawRows: options.rawRows, drops, nulled, vessels, extent } };
}
