import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { ALL_TIME } from '../../ais/calendar.js';
import { trainAnomalyModel } from '../../models/anomaly-model.js';
import { calibrate, scoreOf } from '../../models/calibration.js';
import { faultDetection } from '../../models/comparison.js';
import { balancedSample } from '../../models/consistency.js';
import { forwardPass } from '../../models/network.js';
import { seededRandom } from '../../models/random.js';
import { rankingQuality } from '../../models/ranking.js';
import { loadTensorFlow } from '../../models/tensorflow.js';
import { TrackScorer } from '../../models/track-scoring.js';
import { laneTraffic } from '../support/fleet.js';
import { sail, trackOf } from '../support/tracks.js';

const vessel = { key: 1, vesselClass: 'cargo', lengthM: 200 };
const days = laneTraffic('2024-01-01T00:00:00Z', 40).map(({ mmsi, reports }) => ({
  vessel: { ...vessel, key: mmsi },
  segment: trackOf(reports),
}));
const train = async (seed) => trainAnomalyModel(await loadTensorFlow('wasm'), days, [], ALL_TIME, seed);
const model = await train(1);
const scorer = new TrackScorer(model, []);

test('the same seed gives the same weights, and another does not', async () => {
  expect((await train(1)).artefact).toEqual(model.artefact);
  expect((await train(2)).artefact.layers).not.toEqual(model.artefact.layers);
});

test.each([2, 60, 600])(
  'with a report every %i s, steady sailing is quiet and a shift is flagged, with or without SOG',
  (every) => {
    const steady = sail({ lat: 30, lon: -40, every }, { minutes: 90, knots: 14, course: 40 });
    const shifted = steady.map((report, index) =>
      index > steady.length / 2 ? { ...report, lon: report.lon + 0.0001 * Math.max(60, every) } : report,
    );
    const flags = (reports) => scorer.score(trackOf(reports), vessel, ALL_TIME, 2.7, () => {});
    expect(flags(steady)).toEqual([]);
    expect(flags(steady.map(({ sog, cog, ...position }) => position))).toEqual([]);
    expect(flags(shifted).length).toBeGreaterThan(0);
  },
);

test('a wrong speed is named, observed against the ground covered', () => {
  const reports = sail({ lat: 30, lon: -40 }, { minutes: 20, knots: 14 }).map((report, index) =>
    index === 10 ? { ...report, sog: 22 } : report,
  );
  expect(scorer.score(trackOf(reports), vessel, ALL_TIME, 2.7, () => {})[0].reason).toBe(
    'Reported 22.0 kn while making 14.0 kn before and 14.0 kn after',
  );
});

test('a model trained without SOG lets its ordinary noise pass, and still names a plainly wrong speed', async () => {
  const withSog = (sogOf) =>
    days.map(({ vessel, segment }) => ({ vessel, segment: { ...segment, sog: segment.sog.map(sogOf) } }));
  const positionsOnly = withSog(() => Number.NaN);
  const unknowing = new TrackScorer(
    await trainAnomalyModel(await loadTensorFlow('wasm'), positionsOnly, [], ALL_TIME, 1),
    [],
  );
  const flagsIn = (some) => some.flatMap(({ segment }) => unknowing.score(segment, vessel, ALL_TIME, 2.7, () => {}));
  const random = seededRandom(1);
  const noisy = withSog((sog) => sog + random() - 0.5);
  expect(flagsIn(noisy).length).toBeLessThanOrEqual(flagsIn(positionsOnly).length + 2);

  const [wrong] = withSog((sog, index) => (index === 10 ? 30 : sog));
  expect(flagsIn([wrong]).map(({ reason }) => reason)).toContainEqual(expect.stringMatching(/^Reported 30.0 kn while/));
});

test('a model that is blind to faults loses the comparison', () => {
  const blind = { ...model, artefact: { ...model.artefact, precision: model.artefact.precision.map(() => 0) } };
  expect(faultDetection(scorer, model.heldOut)).toBeGreaterThan(0.95);
  expect(faultDetection(new TrackScorer(blind, []), model.heldOut)).toBe(0.5);
});

test('a score of 2 is exceeded about once in 100 hours of new traffic', () => {
  const random = seededRandom(1);
  const hours = (count) =>
    Array.from({ length: count }, (_, index) => ({
      vesselKey: index,
      start: 0,
      end: 3600,
      error: -Math.log(random()),
    }));
  const calibration = calibrate(hours(20_000));
  const flagged = hours(20_000).filter(({ error }) => scoreOf(calibration, error) >= 2).length;
  expect(flagged / 200).toBeCloseTo(1, 0.4);
});

test('a busy ferry and moored ships do not swamp the sample', () => {
  const windows = (vesselKey, count, isResting = false) =>
    Array.from({ length: count }, () => ({ vesselKey, isResting }));
  const ships = Array.from({ length: 50 }, (_, key) => [windows(key, 100), windows(100 + key, 1000, true)]).flat(2);
  const sample = balancedSample([...windows(99, 50_000), ...ships], 1);
  expect([
    sample.length,
    sample.filter(({ vesselKey }) => vesselKey === 99).length,
    sample.filter(({ isResting }) => isResting).length,
  ]).toEqual([6800, 100, 1700]);
});

test("ranking agrees with scikit-learn's example, and with a hand count of ties", () => {
  const ranked = (scores, labels) =>
    rankingQuality(scores.map((score, index) => ({ score, isPositive: labels[index] === 1 })));
  expect(ranked([0.1, 0.4, 0.35, 0.8], [0, 0, 1, 1])).toEqual({
    rocAuc: 0.75,
    averagePrecision: expect.closeTo(0.8333, 4),
  });
  expect(ranked([1, 1, 0], [1, 0, 0])).toEqual({ rocAuc: 0.75, averagePrecision: 0.5 });
});

function hasNative() {
  try {
    return Boolean(createRequire(import.meta.url)('@tensorflow/tfjs-node'));
  } catch {
    return process.env.WAKELINE_TF_BACKEND === 'tensorflow';
  }
}

test.for([
  ['wasm', 'tensorflow'],
  ['tensorflow', 'wasm'],
  ['wasm', 'wasm'],
])('weights trained on %s give the same output on %s as in scoring', async ([trainer, runner], { skip }) => {
  skip(
    [trainer, runner].includes('tensorflow') && !hasNative(),
    'native TensorFlow is not installed; see docs/models.md',
  );
  const random = seededRandom(1);
  const rows = Array.from({ length: 300 }, () => Float64Array.from([0, 0, 0, 0], random));
  const layers = await trainToReproduce(await loadTensorFlow(trainer), rows, { hidden: [3], steps: 30, seed: 1 });

  const { core, layers: api, backend } = await loadTensorFlow(runner);
  const network = api.sequential({
    layers: [api.layers.dense({ units: 3, inputShape: [4], activation: 'softsign' }), api.layers.dense({ units: 4 })],
  });
  network.setWeights(
    layers.flatMap(({ weights, biases }) => [
      core.tensor2d(weights, [weights.length / biases.length, biases.length]),
      core.tensor1d(biases),
    ]),
  );
  const expected = Array.from(network.predict(core.tensor2d([Array.from(rows[0])])).dataSync());
  expect([backend, ...forwardPass(layers)(rows[0])]).toEqual([
    runner,
    ...expected.map((value) => expect.closeTo(value, 5)),
  ]);
});
