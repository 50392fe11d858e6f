/** Scores every window that ends on a day, and keeps the reasons of those that any likely threshold would flag. */

import { HOUR, monthOf, type Period } from '../../ais/calendar.js';
import { CONTEXT_SECONDS } from '../../ais/fragments.js';
import { SLOT_SECONDS } from '../../ais/slots.js';
import type { TrackSettings } from '../../ais/track.js';
import { sliceTrack, type Track } from '../../ais/track.js';
import type { Detection } from '../../detection/signal.js';
import type { AnomalyModel } from '../../models/anomaly-model.js';
import { HISTORY_SECONDS } from '../../models/behaviour/progress/windows.js';
import { scoreForBudget } from '../../models/calibration.js';
import { FeatureHistogram } from '../../models/drift.js';
import { type SeaModels, SeaScorers } from '../../models/track-scoring.js';
import { surroundingsOf } from '../../queries/atlas.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { loadAnomalyModels, modelsOfMonth, type SeaVersions } from '../../store/postgres/models.js';
import { firstAtLeast } from '../../util/statistics.js';
import { type JobContext, outputPath } from '../engine/job.js';
import { sumCounts } from '../engine/shares.js';
import type { Task } from '../engine/stage.js';
import { DetectionLog } from '../events/detection-log.js';
import { atlasAround, DETECTION_PASS, planDayWithAtlas } from '../tracks/day-inputs.js';
import type { DayShare, TrackStage, VesselProcessor, VesselReports } from '../tracks/pass.js';
import { awaitsSuccessor, histogramName } from './stored-scores.js';

export interface Options {
  versions: SeaVersions;
  tracks: TrackSettings;
  minScore: number;
}

/** Any budget up to this many findings in 1,000 vessel-hours takes effect without scoring again. */
const KEPT_BUDGET = 20;
const SECONDS_BEFORE = HISTORY_SECONDS + SLOT_SECONDS;

export const scores: TrackStage<Options, SeaModels> = {
  version: 4,
  grain: 'day',
  tables: ['scores', 'behaviour_scores', 'flags'],
  pass: DETECTION_PASS,
  secondsBefore: SECONDS_BEFORE,
  async plan(day, catalogue, { tracks, anomalies }) {
    const versions = await catalogue.remember(`models/${monthOf(day)}`, (db) => modelsOfMonth(db, monthOf(day)));
    const minScore = scoreForBudget(Math.max(KEPT_BUDGET, anomalies.budget));
    const isFrozen = await awaitsSuccessor(day, catalogue, versions);
    if (Object.keys(versions).length === 0 && !isFrozen) return undefined;
    const plan = await planDayWithAtlas(day, catalogue, { versions, tracks, minScore });
    return plan && { ...plan, isFrozen };
  },
  load: ({ versions }, db) => loadAnomalyModels<AnomalyModel>(db, versions),
  openProcessor,
  build: async ({ shares }) => {
    const { microseconds, ...counts } = sumCounts(shares.counts);
    return { counts: { ...counts, vesselHours: Number(microseconds) / 1e6 / HOUR } };
  },
};

async function openProcessor(
  task: Task<Options, SeaModels>,
  { folder }: JobContext,
  { day }: DayShare,
): Promise<VesselProcessor> {
  const { tracks, minScore } = task.options;
  const { places, usualFor } = surroundingsOf(atlasAround(task));
  const scorers = new SeaScorers(task.extras, places);
  const [short, long] = (['scores', 'behaviour_scores'] as const).map(
    (table) => new ColumnFile(table, outputPath(folder, table)),
  );
  const detections = new DetectionLog(folder);
  const histograms = new Map(Object.values(task.options.versions).map((version) => [version, new FeatureHistogram()]));
  let microseconds = 0;

  const scoreSegment = (heard: VesselReports, segment: Track, isWhole: boolean): Detection[] => {
    const { vessel, mmsi } = heard;
    const version = scorers.versionFor(segment) ?? '';
    const writerOf = (file: ColumnFile): ((window: Period, score: number) => unknown) => {
      const own = file.codeOf(mmsi);
      const model = file.codeOf(version);
      return ({ start, end }, score) => file.add(own).add(start).add(end).add(score).add(model);
    };
    const addShort = writerOf(short);
    const histogram = histograms.get(version);
    let coveredTo = 0;
    // Short windows follow each other from the start of the legs, which must not depend on how far back behaviour looks.
    const recent =
      (isWhole && heard.trackAround(day, tracks)?.track) ||
      sliceTrack(segment, firstAtLeast(segment.time, day.start - CONTEXT_SECONDS), segment.time.length);
    return scorers.score(
      { vessel, segment, recent, usual: usualFor(vessel) },
      {
        period: day,
        minScore,
        onShortWindow(window, score) {
          addShort(window, score);
          histogram?.add(window.features);
          microseconds += Math.round(1e6 * (window.end - Math.max(window.start, coveredTo)));
          coveredTo = window.end;
        },
        onBehaviour: writerOf(long),
      },
    );
  };
  return {
    add(heard) {
      const { track, segments = [] } = heard.trackAround(day, tracks, SECONDS_BEFORE) ?? {};
      for (const segment of segments)
        for (const found of scoreSegment(heard, segment, segment === track)) detections.add(found, heard.mmsi);
    },
    async close() {
      detections.close();
      const byVersion = [...histograms].map(([version, { counts }]) => [histogramName(version), counts]);
      return { rows: short.close(), behaviourWindows: long.close(), microseconds, ...Object.fromEntries(byVersion) };
    },
  };
}
