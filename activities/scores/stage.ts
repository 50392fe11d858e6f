/** Scores every window that ends on a day, and keeps the reasons of those that any likely threshold would flag. */

import { dayPeriod, HOUR, monthOf } from '../../ais/calendar.js';
import type { Detection } from '../../ais/detection/episodes.js';
import type { SegmentContext } from '../../ais/detection/rule.js';
import { detectOnTrack } from '../../ais/detection/track-detections.js';
import { CONTEXT_SECONDS } from '../../ais/fragments.js';
import type { TrackSettings } from '../../ais/settings.js';
import { SLOT_SECONDS } from '../../ais/slots.js';
import { literal } from '../../ais/sql-text.js';
import { firstAtLeast } from '../../ais/statistics.js';
import { sliceTrack } from '../../ais/track.js';
import type { AnomalyModel } from '../../models/anomaly-model.js';
import { HISTORY_SECONDS } from '../../models/behaviour/windows.js';
import { scoreForBudget } from '../../models/calibration.js';
import { FeatureHistogram } from '../../models/drift.js';
import { type SeaModels, SeaScorers } from '../../models/track-scoring.js';
import { surroundingsOf } from '../../queries/atlas.js';
import { NumberTable } from '../../store/lake/columns.js';
import { timestamp } from '../../store/lake/sql.js';
import { readVessels } from '../../store/lake/tracks.js';
import { loadAnomalyModels, modelsOfMonth, type SeaVersions } from '../../store/postgres/models.js';
import { atlasAround, planDayWithAtlas, tracksAround, withMmsi } from '../engine/day-context.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';
import { DetectionLog } from '../events/detection-log.js';

export interface Options {
  versions: SeaVersions;
  tracks: TrackSettings;
  minScore: number;
}

/** Any budget up to this many findings in 1,000 vessel-hours takes effect without scoring again. */
const KEPT_BUDGET = 20;

export const scores: Stage<Options, SeaModels> = {
  version: 2,
  grain: 'day',
  tables: ['scores', 'behaviour_scores', 'flags'],
  async plan(day, catalogue, { tracks, anomalies }) {
    const versions = await catalogue.remember(`models/${monthOf(day)}`, (db) => modelsOfMonth(db, monthOf(day)));
    const minScore = scoreForBudget(Math.max(KEPT_BUDGET, anomalies.budget));
    return Object.keys(versions).length === 0
      ? undefined
      : planDayWithAtlas(day, catalogue, { versions, tracks, minScore });
  },
  load: ({ versions }, db) => loadAnomalyModels<AnomalyModel>(db, versions),
  build: scoreDay,
};

async function scoreDay(task: Task<Options, SeaModels>, { duck, folder }: Workbench): Promise<Built> {
  const { tracks, minScore } = task.options;
  const period = dayPeriod(task.key);
  const surroundings = surroundingsOf(await atlasAround(duck, task));
  const scorers = new SeaScorers(task.extras, surroundings.places);
  const versions = [...new Set(Object.values(task.options.versions))];
  const vesselOf = await readVessels(duck, task.paths.vessel_days ?? []);
  const columns = ['vessel_key', 'start_time', 'end_time', 'score', 'version'];
  const tables = {
    scores: await NumberTable.create(duck, 'scores', columns),
    behaviour_scores: await NumberTable.create(duck, 'behaviour_scores', columns),
  };
  const detections = await DetectionLog.create(duck);
  const histograms = versions.map(() => new FeatureHistogram());
  let seconds = 0;

  const eachSegment = (context: SegmentContext): Detection[] => {
    const [{ key }, version] = [context.vessel, versions.indexOf(scorers.versionFor(context.segment) ?? '')];
    let coveredTo = 0;
    // Short windows follow each other from the start of the legs, which must not depend on how far back behaviour looks.
    const recent = sliceTrack(
      context.segment,
      firstAtLeast(context.segment.time, period.start - CONTEXT_SECONDS),
      Number.POSITIVE_INFINITY,
    );
    return scorers.score(
      { ...context, recent },
      {
        period,
        minScore,
        onShortWindow({ start, end, features }, score) {
          tables.scores.add(key).add(start).add(end).add(score).add(version);
          histograms[version].add(features);
          seconds += end - Math.max(start, coveredTo);
          coveredTo = end;
        },
        onBehaviour: ({ start, end }, score) =>
          tables.behaviour_scores.add(key).add(start).add(end).add(score).add(version),
      },
    );
  };
  for await (const { vesselKey, track } of tracksAround(duck, task, HISTORY_SECONDS + SLOT_SECONDS)) {
    const checks = { ...surroundings, settings: { tracks }, rules: [], eachSegment };
    for (const found of detectOnTrack(vesselOf(vesselKey), track, checks)) detections.add(vesselKey, found);
  }

  await detections.write(task, outputPath(folder, 'flags'));
  const write = (table: keyof typeof tables): Promise<number> => {
    tables[table].close();
    const query = `
      SELECT mmsi, vessel_key, ${timestamp('start_time')} AS start_time, ${timestamp('end_time')} AS end_time, score,
             [${versions.map(literal)}][version::INTEGER + 1] AS model_version
      FROM ${withMmsi(table, task)}`;
    return duck.write(table, query, outputPath(folder, table), 'vessel_key, end_time');
  };
  const byVersion = Object.fromEntries(
    versions.map((version, index) => [`histogram/${version}`, histograms[index].counts]),
  );
  return {
    counts: {
      rows: await write('scores'),
      behaviourWindows: await write('behaviour_scores'),
      vesselHours: seconds / HOUR,
      ...byVersion,
    },
  };
}
