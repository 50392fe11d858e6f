/** A bounded sample of a month's tracks, to train on. It takes whole vessel-days, so that rates can be counted. */

import { DAY } from '../../ais/calendar.js';
import { seaSql } from '../../store/lake/domain-sql.js';
import { IS_VESSEL, scan } from '../../store/lake/sql.js';
import { outputPath } from '../engine/job.js';
import type { Stage } from '../engine/stage.js';

const MAX_SAMPLE_REPORTS = 1_500_000;
/** Legs are about a minute long, so more reports than this teach nothing. */
const THINNED_SECONDS = 30;

/** SQL that draws each sea's vessel-days, up to a limit of reports, in a pseudo-random order that depends only on the seed. */
export const drawnDays = (counted: string, seed: number, maxReports = MAX_SAMPLE_REPORTS): string => `(
  SELECT vessel_key, day, sea FROM (SELECT * REPLACE (least(reports, ${DAY / THINNED_SECONDS}) AS reports), ${seaSql('lat', 'lon')} AS sea FROM ${counted})
  QUALIFY sum(reports) OVER (PARTITION BY sea ORDER BY md5_number(concat_ws('/', ${seed}, vessel_key, day))) - reports < ${maxReports})`;

export const sample: Stage<null> = {
  version: 5,
  grain: 'month',
  isForTraining: true,
  tables: ['sample'],
  async plan(month, catalogue) {
    const curated = await catalogue.list('curated', month);
    return curated.length > 0 ? { inputs: { curated, vessel_days: curated }, options: null } : undefined;
  },
  async build({ paths }, { duck, folder }) {
    const counted = `(SELECT vessel_key, first_time::DATE AS day, sum(reports) AS reports,
                            arg_min(first_lat, first_time) AS lat, arg_min(first_lon, first_time) AS lon FROM ${scan('vessel_days', paths.vessel_days ?? [])} WHERE reports > 0 GROUP BY ALL)`;
    const query = `FROM ${scan('curated', paths.curated ?? [])} c SEMI JOIN ${drawnDays(counted, 0)} d ON c.vessel_key = d.vessel_key AND c.time::DATE = d.day WHERE ${IS_VESSEL}
                   QUALIFY row_number() OVER (PARTITION BY vessel_key, epoch(time)::BIGINT // ${THINNED_SECONDS} ORDER BY time) = 1`;
    const path = outputPath(folder, 'sample');
    const rows = await duck.write('sample', query, path, 'vessel_key, time');
    // A model's version comes from its own sea's hash, so that data of another sea does not change it.
    const seas = await duck.rows<{ sea: string; digest: number; vessels: number; squares: number }>(`
  SELECT ${seaSql('lat', 'lon')} AS sea, bit_xor(md5_number_lower(concat_ws('/', vessel_key, time, lat, lon, sog, cog))) >> 12 AS digest,
         count(DISTINCT vessel_key) AS vessels, count(DISTINCT (floor(lat), floor(lon))) AS squares
  FROM ${scan('sample', [path])} GROUP BY ALL`);
    const digests = Object.fromEntries(seas.map(({ sea, digest }) => [sea, digest]));
    const vessels = Object.fromEntries(seas.map(({ sea, vessels }) => [sea, vessels]));
    const squares = Object.fromEntries(seas.map(({ sea, squares }) => [sea, squares]));
    return { counts: { rows, digests, vessels, squares } };
  },
};
