/** Scores every window that ends on a day, and keeps the reasons of those above the threshold. */
import { dayPeriod, monthOf } from '../../ais/calendar.js';
import type { TrackSettings } from '../../ais/settings.js';
import type { Autoencoder } from '../../models/autoencoder.js';
import { trackScorer } from '../../models/track-scoring.js';
import { NumberTable } from '../../store/lake/columns.js';
import { literal, timestamp } from '../../store/lake/sql.js';
import { modelOfMonth, requireModel } from '../../store/postgres/models.js';
import { outputPath, type Workbench } from '../job.js';
import { planDay, tracksAround, withMmsi } from '../partitions/day-context.js';
import type { Built, Stage, Task } from '../partitions/stage.js';

interface Options {
  modelVersion: string;
  tracks: TrackSettings;
}

export const scores: Stage<Options, Autoencoder> = {
  version: 1,
  grain: 'day',
  tables: ['scores', 'flags'],
  async plan(day, catalogue, { tracks }) {
    const modelVersion = await modelOfMonth(catalogue.db, monthOf(day));
    return modelVersion === undefined ? undefined : planDay(day, catalogue, { modelVersion, tracks });
  },
  load: async ({ modelVersion }, db) => (await requireModel(db, modelVersion)).artefact as Autoencoder,
  build: scoreDay,
};

async function scoreDay(task: Task<Options, Autoencoder>, { duck, folder }: Workbench): Promise<Built> {
  const day = dayPeriod(task.key);
  const scoreTrack = trackScorer(task.extras, task.options.tracks);
  const scored = await NumberTable.create(duck, 'scored', ['vessel_key', 'start_time', 'end_time', 'score']);
  await duck.run(`
    CREATE TABLE flagged (vessel_key DOUBLE, start_time DOUBLE, end_time DOUBLE, lat DOUBLE, lon DOUBLE, score DOUBLE, reason VARCHAR)`);
  const flagged = await (await duck.connect()).createAppender('flagged');
  for await (const { vesselKey, track } of tracksAround(duck, task)) {
    const flags = scoreTrack(track, day, (start, end, score) => scored.add(vesselKey).add(start).add(end).add(score));
    for (const { start, end, lat, lon, score, reason } of flags) {
      for (const value of [vesselKey, start, end, lat, lon, score]) flagged.appendDouble(value);
      flagged.appendVarchar(reason);
      flagged.endRow();
    }
  }
  scored.close();
  flagged.closeSync();

  const write = (table: 'scores' | 'flags', source: string): Promise<number> =>
    duck.write(
      table,
      `SELECT * REPLACE (${timestamp('start_time')} AS start_time, ${timestamp('end_time')} AS end_time),
              ${literal(task.options.modelVersion)} AS model_version
       FROM ${withMmsi(source, task)}`,
      outputPath(folder, table),
      'vessel_key, end_time',
    );
  return { counts: { rows: await write('scores', 'scored'), flagged: await write('flags', 'flagged') } };
}
