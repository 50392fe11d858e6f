import { DAY, describeRange, type MonthRange, type Period } from '../../ais/calendar.js';
import { splitSegments } from '../../ais/segments.js';
import type { TrackSettings } from '../../ais/settings.js';
import { firstAtLeast, roundTo } from '../../ais/statistics.js';
import { sliceTrack } from '../../ais/track.js';
import {
  type AnomalyModel,
  MIN_TRAINING_WINDOWS,
  trainAnomalyModel,
  type VesselDay,
} from '../../models/autoencoder.js';
import { AUC_TOLERANCE, faultDetection } from '../../models/comparison.js';
import { type Backend, loadTensorFlow } from '../../models/tensorflow.js';
import { TrackScorer } from '../../models/track-scoring.js';
import { loadPorts } from '../../reference/ports.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { scan } from '../../store/lake/sql.js';
import { readVessels, tracksOf } from '../../store/lake/tracks.js';
import { Catalogue, WHOLE_LAKE } from '../../store/postgres/catalogue.js';
import { activeModel, findModel, loadAnomalyModel, saveModel } from '../../store/postgres/models.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { loadSettings } from '../../store/postgres/settings.js';
import { tablePaths } from '../../store/store.js';
import type { Attempt } from '../engine/context.js';
import { inScratchFolder, type Workbench } from '../engine/job.js';
import type { Action } from '../engine/stage.js';
import { drawnDays } from '../sample/stage.js';

/** Raise it when the same tracks would now give another model. */
const METHOD_VERSION = 2;

export const autoencoder: Action = {
  keys: async () => [WHOLE_LAKE],
  perform: (attempt, _step, request) => refreshAutoencoder(attempt, request, request.seed),
};

export async function refreshAutoencoder(attempt: Attempt, range: MonthRange, seed: number): Promise<StepOutcome> {
  const { db } = attempt;
  const { tracks } = await loadSettings(db);
  const months = (await new Catalogue(db).list('sample')).filter(({ key }) => key >= range.from && key <= range.to);
  const dataFingerprint = fingerprintOf(months.map(({ fingerprint }) => fingerprint));
  const version = `autoencoder-${fingerprintOf(dataFingerprint, seed, tracks.maxKnots, METHOD_VERSION).slice(0, 10)}`;
  if (await findModel(db, version)) return { state: 'unchanged', rows: 1 };

  const keys = { first: range.from, last: range.to };
  const active = await activeModel(db, 'autoencoder');
  const request: FitRequest = {
    samplePaths: await tablePaths(attempt, 'sample', keys),
    vesselPaths: await tablePaths(attempt, 'vessel_days', keys),
    tracks,
    seed,
    backend: attempt.tensorflowBackend,
    rival: active && (await loadAnomalyModel(db, active.version)),
  };
  const trained = await inScratchFolder(attempt, (folder) =>
    attempt.compute(fitAutoencoder, request, folder, attempt.signal),
  );
  if ('windows' in trained) {
    const note = `Too little data to train the autoencoder: ${trained.windows} windows in ${describeRange(range)}, and it needs ${MIN_TRAINING_WINDOWS}.`;
    return { state: 'skipped', note };
  }

  const { faultAuc, activeFaultAuc } = trained.metrics;
  const holdsUp = !(faultAuc < activeFaultAuc - AUC_TOLERANCE);
  const origin = { trainedFrom: range.from, trainedTo: range.to, dataFingerprint, seed };
  await saveModel(db, { version, kind: 'autoencoder', route: '', ...origin, ...trained }, holdsUp);
  const note = `${version} finds faults less well than ${active?.version} (ROC AUC ${faultAuc} against ${activeFaultAuc}), so it is not active. "wakeline models promote" overrules that.`;
  return { state: 'built', rows: 1, note: holdsUp ? undefined : note };
}

interface FitRequest {
  samplePaths: string[];
  vesselPaths: string[];
  tracks: TrackSettings;
  seed: number;
  backend?: Backend;
  /** The active model, to compare with. */
  rival?: AnomalyModel;
}

export async function fitAutoencoder(
  { samplePaths, vesselPaths, tracks, seed, backend, rival }: FitRequest,
  { duck }: Workbench,
): Promise<(AnomalyModel & { metrics: Record<string, number>; backend: Backend }) | { windows: number }> {
  const all = scan('sample', samplePaths);
  const counted = `(SELECT vessel_key, time::DATE AS day, count(*) AS reports FROM ${all} GROUP BY ALL)`;
  const drawn = `FROM ${all} s SEMI JOIN ${drawnDays(counted, seed)} d ON s.vessel_key = d.vessel_key AND s.time::DATE = d.day`;
  const vesselOf = await readVessels(duck, vesselPaths);
  const days: VesselDay[] = [];
  const period: Period = { start: Number.POSITIVE_INFINITY, end: Number.NEGATIVE_INFINITY };
  for await (const { vesselKey, track } of tracksOf(duck, drawn)) {
    for (let start = 0, end = 0; start < track.time.length; start = end) {
      const midnight = Math.floor(track.time[start] / DAY) * DAY;
      end = firstAtLeast(track.time, midnight + DAY);
      [period.start, period.end] = [Math.min(period.start, midnight), Math.max(period.end, midnight + DAY)];
      for (const segment of splitSegments(sliceTrack(track, start, end), tracks.maxKnots).segments)
        days.push({ vessel: vesselOf(vesselKey), segment });
    }
  }

  const [tensorflow, ports] = [await loadTensorFlow(backend), loadPorts()];
  const trained = await trainAnomalyModel(tensorflow, days, ports, period, seed);
  if ('windows' in trained) return trained;
  const { heldOut, metrics, ...model } = trained;
  const aucOf = (each: AnomalyModel): number => roundTo(faultDetection(new TrackScorer(each, ports), heldOut), 4);
  return {
    ...model,
    backend: tensorflow.backend,
    metrics: { ...metrics, faultAuc: aucOf(model), ...(rival && { activeFaultAuc: aucOf(rival) }) },
  };
}
