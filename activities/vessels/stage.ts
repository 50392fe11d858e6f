/** One row a vessel, with the name, type and size that most of its reports gave; and every identity that it has had. */
import { bestKnownParticulars, scan } from '../../store/lake/sql.js';
import { outputPath } from '../engine/job.js';
import type { Stage } from '../engine/stage.js';

export const vessels: Stage<null> = {
  version: 2,
  grain: 'lake',
  tables: ['vessels', 'identities'],
  async plan(_key, catalogue) {
    const days = await catalogue.list('curated');
    return days.length > 0 ? { inputs: { vessel_days: days }, options: null } : undefined;
  },
  async build({ paths }, { duck, folder }) {
    const days = scan('vessel_days', paths.vessel_days ?? []);
    await duck.write(
      'identities',
      `SELECT min(mmsi) AS mmsi, imo, vessel_name, call_sign, sum(reports) AS reports, min(first_time) AS first_time, max(last_time) AS last_time
       FROM ${days} WHERE coalesce(imo, vessel_name, call_sign) IS NOT NULL GROUP BY vessel_key, imo, vessel_name, call_sign`,
      outputPath(folder, 'identities'),
      'mmsi, first_time',
    );
    const query = `FROM ${bestKnownParticulars(days)}`;
    return { counts: { rows: await duck.write('vessels', query, outputPath(folder, 'vessels'), 'vessel_key') } };
  },
};
