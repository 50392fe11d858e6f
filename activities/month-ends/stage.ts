/** Joins the trajectories and stops that run over the end of a month, for the whole lake at once. */

import type { CutSettings } from '../../ais/fragments.js';
import { scan } from '../../store/lake/sql.js';
import type { Stage } from '../engine/stage.js';
import { cutSettings } from '../pieces/stage.js';
import { stitch } from '../trajectories/stitch.js';

export const monthEnds: Stage<CutSettings> = {
  version: 2,
  grain: 'lake',
  tables: ['trajectories', 'stops', 'vertices'],
  async plan(_key, catalogue, settings) {
    const months = await catalogue.list('trajectories');
    return months.length > 0 ? { inputs: { open_pieces: months }, options: cutSettings(settings) } : undefined;
  },
  build: ({ paths, options }, job) => stitch(scan('open_pieces', paths.open_pieces ?? []), options, job),
};
