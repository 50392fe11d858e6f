/** A day's raw rows, from whichever files they came, become one clean file sorted by vessel and time. */

import { InputError } from '../../ais/errors.js';
import { type Counts, totalOf } from '../../ais/statistics.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan, scanAnyAge } from '../../store/lake/sql.js';
import { PARTICULAR_COLUMNS } from '../../store/lake/tables.js';
import { rowsIn } from '../../store/postgres/catalogue.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';
import { cleanReports, NUMBERS, TEXTS } from './descriptions.js';
import { NO_POSITION } from './rules.js';

export interface Options {
  rawRows: number;
}

export const curated: Stage<Options> = {
  version: 1,
  grain: 'day',
  tables: ['curated', 'vessel_days'],
  async plan(day, catalogue) {
    const raw = await catalogue.onDays('raw', [day]);
    const rawRows = rowsIn(raw);
    return raw.length > 0 ? { inputs: { raw }, options: { rawRows } } : undefined;
  },
  build: curateDay,
};

const OPTIONAL = [...NUMBERS, ...TEXTS];

const sumOf = (terms: string[]): string => terms.map((term) => `(${term})::INTEGER`).join(' + ');

async function curateDay({ key, paths, options }: Task<Options>, { duck, folder }: Workbench): Promise<Built> {
  const tallies = await cleanReports(duck, scanAnyAge('raw', paths.raw ?? []));
  const duplicate = await chooseAmongDuplicates(duck);
  const path = outputPath(folder, 'curated');
  const rows = await duck.write(
    'curated',
    `FROM (FROM cleaned ANTI JOIN chosen USING (place) WHERE drop_reason IS NULL UNION ALL FROM chosen) ORDER BY place`,
    path,
  );

  const drops: Record<string, number> = duplicate ? { duplicate } : {};
  for (const tally of tallies) if (tally.drop_reason) drops[tally.drop_reason] = tally.rows;
  const dropped = totalOf(drops);
  if (rows + dropped !== options.rawRows) {
    throw new InputError(
      `${key} does not add up: ${options.rawRows} raw rows, but ${rows} curated and ${dropped} dropped. ` +
        'Nothing was published. Were files in the lake changed by hand?',
    );
  }

  await duck.write(
    'vessel_days',
    `SELECT vessel_key, mmsi, ${PARTICULAR_COLUMNS}, draught_m, count(*) AS reports,
            arg_min(lat, time) AS first_lat, arg_min(lon, time) AS first_lon, min(time) AS first_time, max(time) AS last_time,
            min(lon) AS west, min(lat) AS south, max(lon) AS east, max(lat) AS north
     FROM ${scan('curated', [path])} GROUP BY ALL
     UNION ALL BY NAME
     SELECT vessel_key, mmsi, ${PARTICULAR_COLUMNS}, 0 AS reports, min(time) AS first_time, max(time) AS last_time
     FROM cleaned WHERE ${NO_POSITION in drops} AND drop_reason = '${NO_POSITION}' GROUP BY ALL`,
    outputPath(folder, 'vessel_days'),
    'ALL',
  );
  const kept = tallies.find((tally) => tally.drop_reason === null);
  const nulled = Object.fromEntries(OPTIONAL.filter((name) => kept?.[name]).map((name) => [name, kept?.[name] ?? 0]));
  const { vessels, ...extent } = await duck.row<Counts>(`
    SELECT count(DISTINCT vessel_key) AS vessels, min(west) AS west, min(south) AS south, max(east) AS east, max(north) AS north
    FROM ${scan('vessel_days', [outputPath(folder, 'vessel_days')])} WHERE reports > 0`);
  return { counts: { rows, rawRows: options.rawRows, drops, nulled, vessels, extent } };
}

/** Fills the table `chosen` with the best copy of each report that has several, and returns how many others there are. */
async function chooseAmongDuplicates(duck: Duck): Promise<number> {
  // Few are duplicated, and ranking only those is many times quicker than ranking every row.
  await duck.run(`
    CREATE TABLE surplus AS
    FROM (SELECT place FROM cleaned WHERE drop_reason IS NULL ORDER BY place) QUALIFY place = lag(place) OVER ()`);
  const completeness = sumOf(OPTIONAL.map((name) => `${name} IS NOT NULL`));
  await duck.run(`
    CREATE TABLE chosen AS
    FROM cleaned SEMI JOIN surplus USING (place) WHERE drop_reason IS NULL
    QUALIFY row_number() OVER (
      PARTITION BY place ORDER BY ${completeness} DESC, lat, lon, ${OPTIONAL}, source_file, ingested_at) = 1`);
  return (await duck.row<Counts>('SELECT count(*) AS copies FROM surplus')).copies;
}
