/** A month's summaries, so that a year is twelve files to read. */

import { DENSITY_ORDER } from '../../queries/density.js';
import { scan } from '../../store/lake/sql.js';
import { outputPath } from '../engine/job.js';
import type { Stage } from '../engine/stage.js';

export const monthMarts: Stage<null> = {
  version: 1,
  grain: 'month',
  tables: ['vessel_months', 'month_density'],

  async plan(month, catalogue) {
    const days = await catalogue.list('marts', month);
    return days.length > 0 ? { inputs: { vessel_cells: days, density: days }, options: null } : undefined;
  },

  async build({ key, paths }, { duck, folder }) {
    await duck.write(
      'month_density',
      `SELECT level, x, y, vessel_class, sum(reports) AS reports FROM ${scan('density', paths.density ?? [])} GROUP BY ALL`,
      outputPath(folder, 'month_density'),
      DENSITY_ORDER,
    );
    const rows = await duck.write(
      'vessel_months',
      `SELECT '${key}' AS month, mmsi, sum(reports) AS reports, round(sum(speed_sum) / sum(speeds), 4) AS mean_knots
       FROM ${scan('vessel_cells', paths.vessel_cells ?? [])} GROUP BY ALL`,
      outputPath(folder, 'vessel_months'),
      'mmsi',
    );
    return { counts: { rows } };
  },
};
