/** An empty list of odd behaviour must not pass for a quiet sea, so a run says where behaviour was not scored. */

import { MIN_BEHAVIOUR_WINDOWS } from '../../models/behaviour/model.js';
import type { Partition } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { modelsOfMonth, versionsWithoutBehaviour } from '../../store/postgres/models.js';
import { sumOf } from '../../util/statistics.js';

/** `days` are partitions of the stage `scores`. */
export async function describeUnscoredBehaviour(db: Database, days: Partition[]): Promise<string[]> {
  const lacking = await versionsWithoutBehaviour(db);
  const notes = new Set<string>();
  for (const month of new Set(days.map((day) => day.month))) {
    for (const [sea, version] of Object.entries(await modelsOfMonth(db, month))) {
      if (!lacking.has(version)) continue;
      notes.add(
        `No behaviour was scored in ${sea || 'these waters'}: ${version} checks only that reports are consistent. Train on more data; behaviour takes ${MIN_BEHAVIOUR_WINDOWS} windows of vessels heard for an hour or more.`,
      );
    }
  }
  const windows = sumOf(days.map(({ counts }) => Number(counts.behaviourWindows ?? 0)));
  if (notes.size === 0 && days.length > 0 && windows === 0)
    notes.add('No behaviour was scored: no vessel was heard under way for an hour on end.');
  return [...notes];
}
