/** Scores every window that ends on a day, and keeps the reasons of those that any likely threshold would detection. */

import { dayPeriod, HOUR, monthOf } from '../../ais/calendar.js';
import type { Detection } from '../../ais/detection/episodes.js';
import { detectOnTrack } from '../../ais/detection/track-detections.js';
import type { Leg } from '../../ais/legs.js';
import type { TrackSettings } from '../../ais/settings.js';
import { literal } from '../../ais/sql-text.js';
import type { Track } from '../../ais/track.js';
import type { Window } from '../../ais/windows.js';
import type { AnomalyModel } from '../../models/autoencoder.js';
import { scoreForBudget } from '../../models/calibration.js';
import { FeatureHistogram } from '../../models/drift.js';
import { TrackScorer } from '../../models/track-scoring.js';
import { loadPorts } from '../../reference/ports.js';
import { NumberTable } from '../../store/lake/columns.js';
import { timestamp } from '../../store/lake/sql.js';
import { readVessels } from '../../store/lake/tracks.js';
import { loadAnomalyModel, modelOfMonth } from '../../store/postgres/models.js';
import { planDay, tracksAround, withMmsi } from '../engine/day-context.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';
import { DetectionLog } from '../events/detection-log.js';

export interface Options {
  modelVersion: string;
  tracks: TrackSettings;
  minScore: number;
}

/** Any budget up to this many detections in 1,000 vessel-hours takes effect without scoring again. */
const KEPT_BUDGET = 20;

export const scores: Stage<Options, AnomalyModel> = {
  version: 1,
  grain: 'day',
  tables: ['scores', 'flags'],
  async plan(day, catalogue, { tracks, anomalies }) {
    const modelVersion = await catalogue.remember(`model/${monthOf(day)}`, (db) => modelOfMonth(db, monthOf(day)));
    const minScore = scoreForBudget(Math.max(KEPT_BUDGET, anomalies.budget));
    return modelVersion === undefined ? undefined : planDay(day, catalogue, { modelVersion, tracks, minScore });
  },
  load: ({ modelVersion }, db) => loadAnomalyModel(db, modelVersion),
  build: scoreDay,
};

async function scoreDay(task: Task<Options, AnomalyModel>, { duck, folder }: Workbench): Promise<Built> {
  const { modelVersion, tracks, minScore } = task.options;
  const day = dayPeriod(task.key);
  const scorer = new TrackScorer(task.extras, loadPorts());
  const vesselOf = await readVessels(duck, task.paths.vessel_days ?? []);
  const scored = await NumberTable.create(duck, 'scored', ['vessel_key', 'start_time', 'end_time', 'score']);
  const detections = await DetectionLog.create(duck);
  const histogram = new FeatureHistogram();
  let seconds = 0;
  for await (const { vesselKey, track } of tracksAround(duck, task)) {
    const vessel = vesselOf(vesselKey);
    const eachSegment = (segment: Track, legs: Leg[]): Detection[] => {
      let coveredTo = 0;
      const onScore = ({ start, end, features }: Window, score: number): void => {
        scored.add(vesselKey).add(start).add(end).add(score);
        histogram.add(features);
        seconds += end - Math.max(start, coveredTo);
        coveredTo = end;
      };
      return scorer.score(segment, vessel, day, minScore, onScore, legs);
    };
    const checks = { settings: { tracks }, rules: [], places: scorer.places, zones: [], eachSegment };
    for (const found of detectOnTrack(vessel, track, checks)) detections.add(vesselKey, found);
  }
  scored.close();
  await detections.write(task, outputPath(folder, 'flags'), modelVersion);
  const rows = await duck.write(
    'scores',
    `SELECT mmsi, vessel_key, ${timestamp('start_time')} AS start_time, ${timestamp('end_time')} AS end_time, score, ${literal(modelVersion)} AS model_version
     FROM ${withMmsi('scored', task)}`,
    outputPath(folder, 'scores'),
    'vessel_key, end_time',
  );
  return { counts: { rows, vesselHours: seconds / HOUR, histogram: histogram.counts } };
}
