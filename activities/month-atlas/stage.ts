/** A month's atlas is the sum of its days'. Later months read this one file. */

import { sumAtlases, writeAtlas } from '../../queries/atlas.js';
import { outputPath } from '../engine/job.js';
import type { Stage } from '../engine/stage.js';

export const monthAtlas: Stage<null> = {
  version: 1,
  grain: 'month',
  tables: ['month_atlas'],
  async plan(month, catalogue) {
    const days = await catalogue.list('atlas', month);
    return days.length > 0 ? { inputs: { atlas: days }, options: null } : undefined;
  },
  async build({ paths }, { folder }) {
    const sum = sumAtlases(paths.atlas ?? []);
    return { counts: { rows: writeAtlas('month_atlas', sum, outputPath(folder, 'month_atlas')) } };
  },
};
