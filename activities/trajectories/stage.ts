/** Joins a month's daily pieces into trajectories. */

import { monthPeriod } from '../../ais/calendar.js';
import type { CutSettings } from '../../ais/fragments.js';
import { scan } from '../../store/lake/sql.js';
import type { Stage } from '../engine/stage.js';
import { cutSettings } from '../pieces/stage.js';
import { stitch } from './stitch.js';

export const trajectories: Stage<CutSettings> = {
  version: 3,
  grain: 'month',
  tables: ['trajectories', 'vertices', 'open_pieces'],
  async plan(month, catalogue, settings) {
    const pieces = await catalogue.list('pieces', month);
    return pieces.length > 0 ? { inputs: { pieces }, options: cutSettings(settings) } : undefined;
  },
  build({ key, paths, options }, job) {
    const fragments = `(SELECT *, [start_time] AS piece_starts FROM ${scan('pieces', paths.pieces ?? [])})`;
    return stitch(fragments, options, job, monthPeriod(key));
  },
};
