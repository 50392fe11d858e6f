/** A bounded sample of a month's tracks, to train on. It takes whole vessel-days, so that rates and passes can be counted. */
import { DAY } from '../../ais/calendar.js';
import { IS_VESSEL, scan } from '../../store/lake/sql.js';
import { outputPath } from '../engine/job.js';
import type { Stage } from '../engine/stage.js';

const MAX_SAMPLE_REPORTS = 1_500_000;
/** More than one a second is no single transponder, and would crowd all others out. */
const MAX_DAY_REPORTS = DAY;

/** The vessel-days, in an order that looks random and depends only on the seed, up to the limit of reports. */
export const drawnDays = (counted: string, seed: number): string => `(
  SELECT vessel_key, day FROM ${counted} WHERE reports <= ${MAX_DAY_REPORTS}
  QUALIFY sum(reports) OVER (ORDER BY md5_number(concat_ws('/', ${seed}, vessel_key, day))) - reports < ${MAX_SAMPLE_REPORTS})`;

export const sample: Stage<null> = {
  version: 1,
  grain: 'month',
  isForTraining: true,
  tables: ['sample'],
  async plan(month, catalogue) {
    const curated = await catalogue.list('curated', month);
    return curated.length > 0 ? { inputs: { curated, vessel_days: curated }, options: null } : undefined;
  },
  async build({ paths }, { duck, folder }) {
    const counted = `(SELECT vessel_key, first_time::DATE AS day, sum(reports) AS reports FROM ${scan('vessel_days', paths.vessel_days ?? [])} GROUP BY ALL)`;
    const query = `FROM ${scan('curated', paths.curated ?? [])} c SEMI JOIN ${drawnDays(counted, 0)} d ON c.vessel_key = d.vessel_key AND c.time::DATE = d.day WHERE ${IS_VESSEL}`;
    return { counts: { rows: await duck.write('sample', query, outputPath(folder, 'sample'), 'vessel_key, time') } };
  },
};
