/** One row a vessel, with the name, type and size that most of its reports gave. */
import { bestKnownParticulars, scan } from '../../store/lake/sql.js';
import { outputPath } from '../engine/job.js';
import type { Stage } from '../engine/stage.js';

export const vessels: Stage<null> = {
  version: 1,
  grain: 'lake',
  tables: ['vessels'],
  async plan(_key, catalogue) {
    const days = await catalogue.list('curated');
    return days.length > 0 ? { inputs: { vessel_days: days }, options: null } : undefined;
  },
  async build({ paths }, { duck, folder }) {
    const query = `FROM ${bestKnownParticulars(scan('vessel_days', paths.vessel_days ?? []))}`;
    return { counts: { rows: await duck.write('vessels', query, outputPath(folder, 'vessels'), 'vessel_key') } };
  },
};
