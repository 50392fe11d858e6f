import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { ALL_TIME } from '../../ais/calendar.js';
import { PlaceIndex } from '../../ais/place-index.js';
import { slotLegsOf } from '../../ais/slots.js';
import { trainAnomalyModel } from '../../models/anomaly-model.js';
import { AtlasView } from '../../models/atlas/atlas.js';
import { NO_ATLAS } from '../../models/atlas/lookup.js';
import { legPredictor } from '../../models/behaviour/prediction.js';
import { legWindows } from '../../models/behaviour/windows.js';
import { calibrate, scoreOf } from '../../models/calibration.js';
import { faultDetection } from '../../models/comparison.js';
import { balancedSample } from '../../models/consistency.js';
import { forwardPass, TrainableNetwork } from '../../models/network.js';
import { seededRandom } from '../../models/random.js';
import { rankingQuality } from '../../models/ranking.js';
import { loadTensorFlow } from '../../models/tensorflow.js';
import { TrackScorer } from '../../models/track-scoring.js';
import { mean } from '../../util/statistics.js';
import { laneTraffic } from '../support/fleet.js';
import { sail, trackOf } from '../support/tracks.js';

const vessel = { key: 1, vesselClass: 'cargo', lengthM: 200 };
const days = laneTraffic('2024-01-01T00:00:00Z', 40).map(({ mmsi, reports }) => ({
  vessel: { ...vessel, key: mmsi },
  segment: trackOf(reports),
}));
const places = new PlaceIndex([]);
const tracks = { maxKnots: 60, stopRadiusMetres: 100, stopMinutes: 5 };
const train = async (seed, sailings = days, steps = 100) =>
  trainAnomalyModel(await loadTensorFlow('wasm'), { sailings, atlas: NO_ATLAS, places, tracks }, seed, steps);
const model = await train(1);
const scorer = new TrackScorer(model, places);
const FLAGGING = { period: ALL_TIME, minScore: 2.7 };

test('the same seed gives the same weights, and another does not', async () => {
  expect((await train(1)).artefact).toEqual(model.artefact);
  expect((await train(2)).artefact.behaviour.encoder).not.toEqual(model.artefact.behaviour.encoder);
});

test.each([2, 60, 600])(
  'with a report every %i s, steady sailing is quiet and a shift is flagged, with or without SOG',
  (every) => {
    const steady = sail({ lat: 30, lon: -40, every }, { minutes: 90, knots: 14, course: 40 });
    const shifted = steady.map((report, index) =>
      index > steady.length / 2 ? { ...report, lon: report.lon + 0.0001 * Math.max(60, every) } : report,
    );
    const flags = (reports) => scorer.scoreShortWindows({ vessel, segment: trackOf(reports) }, FLAGGING);
    expect(flags(steady)).toEqual([]);
    expect(flags(steady.map(({ sog, cog, ...position }) => position))).toEqual([]);
    expect(flags(shifted).length).toBeGreaterThan(0);
  },
);

test('a wrong speed is named, observed against the ground covered', () => {
  const reports = sail({ lat: 30, lon: -40 }, { minutes: 20, knots: 14 }).map((report, index) =>
    index === 10 ? { ...report, sog: 22 } : report,
  );
  expect(scorer.scoreShortWindows({ vessel, segment: trackOf(reports) }, FLAGGING)[0].reason).toBe(
    'Reported 22.0 kn while making 14.0 kn before and 14.0 kn after',
  );
});

test('a model trained without SOG lets its ordinary noise pass, and still names a plainly wrong speed', async () => {
  const withSog = (sogOf) =>
    days.map(({ vessel, segment }) => ({ vessel, segment: { ...segment, sog: segment.sog.map(sogOf) } }));
  const positionsOnly = withSog(() => Number.NaN);
  const unknowing = new TrackScorer(await train(1, positionsOnly, 0), places);
  const flagsIn = (some) => some.flatMap(({ segment }) => unknowing.scoreShortWindows({ vessel, segment }, FLAGGING));
  const random = seededRandom(1);
  const noisy = withSog((sog) => sog + random() - 0.5);
  expect(flagsIn(noisy).length).toBeLessThanOrEqual(flagsIn(positionsOnly).length + 2);

  const [wrong] = withSog((sog, index) => (index === 10 ? 30 : sog));
  expect(flagsIn([wrong]).map(({ reason }) => reason)).toContainEqual(expect.stringMatching(/^Reported 30.0 kn while/));
});

test.each([
  [5, true],
  [600, true],
  [60, false],
])(
  'with a report every %i s (SOG and COG: %s), truthful weaving is flagged and explained, and a straight course is not',
  (every, hasSog) => {
    const found = (...courses) => {
      const reports = sail(
        { lat: 30, lon: -40, every },
        ...courses.map((course) => ({ minutes: 20, knots: 14, course })),
      );
      const segment = trackOf(hasSog ? reports : reports.map(({ sog, cog, ...position }) => position));
      return scorer.scoreBehaviour({ vessel, segment, usual: new AtlasView(NO_ATLAS, vessel) }, FLAGGING);
    };
    expect(found(...Array(10).fill(90))).toEqual([]);
    expect(found(90, 90, 90, 60, 120, 60, 120, 60, 90, 90).at(-1).reason).toMatch(/\d+°.*expected/);
  },
);

test('training tightens what the network expects of a lane', async () => {
  const [window] = legWindows(slotLegsOf(days[0].segment), ALL_TIME, {
    vessel,
    usual: new AtlasView(NO_ATLAS, vessel),
    places,
  });
  const spreadOf = ({ artefact }) => mean([...legPredictor(artefact.behaviour)(window).spread]);
  expect(spreadOf(model)).toBeLessThan(spreadOf(await train(1, days, 0)) / 2);
});

test('a model that is blind to faults loses the comparison', () => {
  const blind = { ...model, artefact: { ...model.artefact, precision: model.artefact.precision.map(() => 0) } };
  expect(faultDetection(scorer, model.heldOut).auc).toBeGreaterThan(0.95);
  expect(faultDetection(new TrackScorer(blind, places), model.heldOut).auc).toBe(0.5);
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
  const calibration = calibrate(hours(20_000), 1);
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

test.for(['wasm', 'tensorflow'])('a network on %s gives the same output as in scoring', async (name, { skip }) => {
  skip(name === 'tensorflow' && !hasNative(), 'native TensorFlow is not installed; see docs/models.md');
  const { core, backend } = await loadTensorFlow(name);
  const random = seededRandom(1);
  const row = Float64Array.from([0, 0, 0, 0], random);
  const network = new TrainableNetwork(core, [4, 3, 4], random);
  const expected = Array.from(network.apply(core.tensor2d([Array.from(row)])).dataSync());
  expect([backend, ...forwardPass(network.finish())(row)]).toEqual([
    name,
    ...expected.map((value) => expect.closeTo(value, 5)),
  ]);
});
