/** Looks over the files of a run's months before it builds on them. Meeting a damaged one is what has it rebuilt. */

import { findDamage } from '../../store/damage.js';
import { filesOfMonths, partitionListing } from '../../store/postgres/catalogue.js';
import type { Action } from '../engine/stage.js';

export const repair: Action = {
  async keys(db, range, lake) {
    const damaged = await findDamage({ db, lake }, await filesOfMonths(db, range), { isQuick: true });
    return damaged.map(({ file }) => file);
  },
  async perform(attempt, { key: file }) {
    const [damage] = (await partitionListing(attempt.db, file)) ? await findDamage(attempt, [file]) : [];
    if (damage) throw damage;
    return { state: 'built' };
  },
};
