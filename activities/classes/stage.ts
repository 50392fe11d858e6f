/** Infers the class of each vessel that has declared no type, from all that she did in the lake's months. */

import { seaOfHabits } from '../../models/vessel-class/habits.js';
import { inferClass } from '../../models/vessel-class/inference.js';
import type { ClassModel } from '../../models/vessel-class/model.js';
import { readHabits } from '../../queries/habits.js';
import { RowFile } from '../../store/lake/row-file.js';
import { scan } from '../../store/lake/sql.js';
import { vesselsIn } from '../../store/lake/vessels.js';
import { loadArtefacts, type SeaVersions, servingVersions, unlessFailed } from '../../store/postgres/models.js';
import { outputPath } from '../engine/job.js';
import type { Stage } from '../engine/stage.js';

export const classes: Stage<SeaVersions, Record<string, ClassModel>> = {
  version: 2,
  grain: 'lake',
  tables: ['inferred_classes'],
  async plan(_key, catalogue) {
    const { db, runId } = catalogue;
    const habits = await catalogue.list('habits');
    if (habits.length === 0) return undefined;
    const versions = await servingVersions(db, 'class', await unlessFailed(db, runId));
    return { inputs: { habits, vessels: await catalogue.list('vessels') }, options: versions };
  },
  load: (versions, db) => loadArtefacts(db, versions),
  async build({ paths, extras: models }, { duck, folder }) {
    const vessels = await vesselsIn(duck, scan('vessels', paths.vessels ?? []));
    const file = new RowFile('inferred_classes', outputPath(folder, 'inferred_classes'));
    for (const [vesselKey, { habits }] of await readHabits(duck, paths.habits ?? [])) {
      const vessel = vessels.get(vesselKey);
      const inference = vessel && inferClass(vessel, habits, models[seaOfHabits(habits)]);
      if (inference)
        file.add({ vesselKey, inferredClass: inference.inferredClass, inferredProbability: inference.probability });
    }
    return { counts: { rows: await file.write(duck, 'vessel_key') } };
  },
};
