/** An empty list of odd behaviour must not pass for a quiet sea, so a run says where behaviour was not scored. */

import { describeRange } from '../../ais/calendar.js';
import { MIN_BEHAVIOUR_WINDOWS } from '../../models/behaviour/model.js';
import { Catalogue, type Partition } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { isUntrained, listModels, modelsOfMonth, retiredVersions } from '../../store/postgres/models.js';
import { countOf } from '../../util/counting.js';
import { sumOf } from '../../util/statistics.js';
import { predecessorsBySea } from '../autoencoder/successors.js';
import { scoredByRetired } from './stored-scores.js';

/** `days` are partitions of the stage `scores`. */
export async function describeUnscoredBehaviour(db: Database, days: Partition[]): Promise<string[]> {
  const untrained = (await listModels(db)).filter(isUntrained).map(({ version }) => version);
  const notes = new Set<string>(await describeRetiredScores(db));
  for (const month of new Set(days.map((day) => day.month))) {
    for (const [sea, version] of Object.entries(await modelsOfMonth(db, month))) {
      if (!untrained.includes(version)) continue;
      notes.add(
        `No behaviour was scored in ${sea}: ${version} checks only that reports are consistent. Train on more data; behaviour takes ${MIN_BEHAVIOUR_WINDOWS} windows of vessels heard for an hour or more.`,
      );
    }
  }
  const windows = sumOf(days.map(({ counts }) => Number(counts.behaviourWindows ?? 0)));
  if (notes.size === 0 && days.length > 0 && windows === 0)
    notes.add('No behaviour was scored: no vessel was heard under way for an hour on end.');
  return [...notes];
}

/** Of the whole lake, since a run may train a successor without naming the months that it is for. */
async function describeRetiredScores(db: Database): Promise<string[]> {
  if ((await retiredVersions(db)).length === 0) return [];
  const catalogue = new Catalogue(db);
  const days = await scoredByRetired(catalogue, await catalogue.list('scores'));
  if (days.length === 0) return [];
  const from = days[0].month;
  const to = days[days.length - 1].month;
  const command = (await predecessorsBySea(db)).size > 0 ? 'train' : 'score';
  return [
    `${countOf(days.length, 'day')} of ${describeRange({ from, to })} kept the scores of a model that this release no longer scores with. To have a successor score them: wakeline ${command} --from ${from} --to ${to}`,
  ];
}
