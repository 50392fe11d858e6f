/** A month's atlas is the sum of its days'. Later months read this one file. */

import { mergedAtlas } from '../../queries/atlas.js';
import { scan } from '../../store/lake/sql.js';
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
  async build({ paths }, { duck, folder }) {
    const merged = mergedAtlas(scan('atlas', paths.atlas ?? []));
    return {
      counts: {
        rows: await duck.write('month_atlas', merged, outputPath(folder, 'month_atlas'), 'tile, key, vessel_group'),
      },
    };
  },
};
