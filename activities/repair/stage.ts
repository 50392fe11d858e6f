/** Looks over the files of a run's months before it builds on them. Any step that throws on a damaged file has it rebuilt, so these only throw. */

import { findDamage } from '../../store/damage.js';
import { filesOfMonths, partitionWithFile } from '../../store/postgres/catalogue.js';
import type { Action } from '../engine/stage.js';

export const repair: Action = {
  async keys(db, range, lake) {
    const damaged = await findDamage({ db, lake }, await filesOfMonths(db, range), { isQuick: true });
    return damaged.map(({ file }) => file);
  },
  async perform(context, { key: file }) {
    const [damage] = (await partitionWithFile(context.db, file)) ? await findDamage(context, [file]) : [];
    if (damage) throw damage;
    return { state: 'built' };
  },
};
