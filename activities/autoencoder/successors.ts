/** A retired model needs a successor in each sea whose days still have its scores. */

import { describeRange, type MonthRange } from '../../ais/calendar.js';
import { ALL_SEAS } from '../../ais/seas.js';
import { Catalogue } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { activeVersions, retiredVersions } from '../../store/postgres/models.js';
import { scoredByRetired, versionsThatScored } from '../scores/stored-scores.js';
import { seasIn } from '../tracks/day-inputs.js';

/** The range is that of the days which have its scores. */
export interface Predecessor extends MonthRange {
  version: string;
}

/** By sea, for the seas that have no active model, and none to borrow. */
export async function predecessorsBySea(db: Database): Promise<Map<string, Predecessor>> {
  const predecessors = new Map<string, Predecessor>();
  const retired = await retiredVersions(db);
  if (retired.length === 0) return predecessors;
  const catalogue = new Catalogue(db);
  const active = await activeVersions(db);
  for (const day of await scoredByRetired(catalogue, await catalogue.list('scores'))) {
    const [version] = versionsThatScored(day).filter((each) => retired.includes(each));
    for (const sea of seasIn(await catalogue.onDays('atlas', [day.key]))) {
      const from = predecessors.get(sea)?.from ?? day.month;
      if (!active[sea] && !active[ALL_SEAS]) predecessors.set(sea, { version, from, to: day.month });
    }
  }
  return predecessors;
}

export const describeSuccession = (version: string, sea: string, predecessor: Predecessor): string =>
  `${version} was trained for ${sea} as the successor of ${predecessor.version}, which this release no longer scores with. That one scored ${describeRange(predecessor)}, and stays listed.`;
