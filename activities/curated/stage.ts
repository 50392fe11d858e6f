/** A day's raw rows, from whichever files they came, become one clean file sorted by vessel and time. */

import { InputError } from '../../ais/errors.js';
import { type Counts, totalOf } from '../../ais/statistics.js';
import { scan } from '../../store/lake/sql.js';
import { PARTICULAR_COLUMNS } from '../../store/lake/tables.js';
import { rowsIn } from '../../store/postgres/catalogue.js';
import { outputPath, type Workbench } from '../job.js';
import type { Built, Stage, Task } from '../partitions/stage.js';
import { DROP_REASON, LATITUDE, LONGITUDE, MMSI, NO_POSITION, NUMBER_RULES, TEXT_RULES, VESSEL_KEY } from './rules.js';

interface Options {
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

const NUMBERS = Object.keys(NUMBER_RULES);
const TEXTS = Object.keys(TEXT_RULES);
const OPTIONAL = [...NUMBERS, ...TEXTS];
/** What a report says besides its numbers. A day has few distinct ones. */
const DESCRIPTION = ['mmsi', 'opaque_id', ...TEXTS];

const sumOf = (terms: string[]): string => terms.map((term) => `(${term})::INTEGER`).join(' + ');

async function curateDay({ key, paths, options }: Task<Options>, { duck, folder }: Workbench): Promise<Built> {
  const raw = scan('raw', paths.raw ?? []);
  await duck.run(`
    CREATE TABLE descriptions AS
    SELECT ${DESCRIPTION.map((name) => `${name} AS raw_${name}`)}, ${VESSEL_KEY} AS vessel_key, ${MMSI} AS clean_mmsi,
           ${Object.entries(TEXT_RULES).map(([name, rule]) => `${rule} AS clean_${name}`)}
    FROM (SELECT DISTINCT ${DESCRIPTION} FROM ${raw})`);
  await duck.run(`
    CREATE VIEW cleaned AS
    SELECT vessel_key, clean_mmsi AS mmsi, time, ${LATITUDE} AS lat, ${LONGITUDE} AS lon,
           ${Object.entries(NUMBER_RULES).map(([name, rule]) => `${rule} AS ${name}`)},
           ${TEXTS.map((name) => `clean_${name} AS ${name}`)},
           ${OPTIONAL.map((name) => `r.${name} IS NOT NULL AS had_${name}`)},
           source_file, ingested_at, ${DROP_REASON} AS drop_reason
    FROM ${raw} r JOIN descriptions ON ${DESCRIPTION.map((name) => `r.${name} IS NOT DISTINCT FROM raw_${name}`).join(' AND ')}`);

  const tallies = await duck.rows<Record<string, number> & { drop_reason: string | null }>(`
    SELECT drop_reason, count(*) AS rows, ${OPTIONAL.map((name) => `count_if(had_${name} AND ${name} IS NULL) AS ${name}`)}
    FROM cleaned GROUP BY ALL`);

  // Few keys are duplicated, and ranking only those is many times quicker than ranking every row.
  await duck.run(`
    CREATE TABLE duplicated AS
    SELECT vessel_key, time, count(*) AS copies FROM cleaned WHERE drop_reason IS NULL GROUP BY ALL HAVING copies > 1`);
  const completeness = sumOf(OPTIONAL.map((name) => `${name} IS NOT NULL`));
  const path = outputPath(folder, 'curated');
  const rows = await duck.write(
    'curated',
    `FROM cleaned ANTI JOIN duplicated USING (vessel_key, time) WHERE drop_reason IS NULL
     UNION ALL
     FROM cleaned SEMI JOIN duplicated USING (vessel_key, time) WHERE drop_reason IS NULL
     QUALIFY row_number() OVER (
       PARTITION BY vessel_key, time ORDER BY ${completeness} DESC, lat, lon, ${OPTIONAL}, source_file, ingested_at) = 1`,
    path,
    'vessel_key, time',
  );

  const { duplicate } = await duck.row<{ duplicate: number | null }>(
    'SELECT sum(copies - 1) AS duplicate FROM duplicated',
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
