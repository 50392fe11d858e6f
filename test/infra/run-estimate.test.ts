import { expect, test } from 'vitest';
import { estimateRun } from '../../infra/run-estimate.js';

const stage = (name, ended, pending, more = {}) => ({
  stage: name,
  steps: ended + pending,
  due: ended + pending,
  ended,
  shared: 0,
  rows: 0,
  closePassesAtSea: 0,
  secondsSinceProgress: ended > 0 ? 0 : null,
  ...more,
});

test('nothing is promised before the first file has been read', () => {
  expect(estimateRun({ stages: [stage('raw', 0, 10)], seconds: 5, train: true })).toEqual({
    shareDone: 0,
    secondsLeft: null,
  });
});

// A run of ten days of 8 million lines took 497 s, and had read half of its files after 36 s.
test('half-way through its reading, a run is told its time left to within a third, and a slower machine more', () => {
  const left = (seconds) =>
    estimateRun({ stages: [stage('raw', 5, 5, { rows: 40e6 })], seconds, train: false }).secondsLeft;
  expect(Math.abs(left(36) / (497 - 36) - 1)).toBeLessThan(1 / 3);
  expect(left(144)).toBeGreaterThan(2 * left(36));
});

test('a slow download counts for the files that are left, and not for the stages after them', () => {
  const stages = [stage('download', 5, 5), stage('raw', 5, 5, { rows: 40e6 })];
  const { secondsLeft, shareDone } = estimateRun({ stages, seconds: 3600, train: false });
  expect([secondsLeft > 3600, secondsLeft < 4400, shareDone < 0.5]).toEqual([true, true, true]);
});

// A new zone on those ten days took 116 s.
test('a run without a source is judged by what its months hold, and by the stages that are due', () => {
  const stages = [stage('scores', 0, 0, { steps: 10 }), stage('events', 0, 10)];
  const { secondsLeft } = estimateRun({
    stages,
    seconds: 2,
    train: false,
    alreadyLoaded: { rows: 80e6, days: 10, months: 1 },
  });
  expect(Math.abs(secondsLeft / 114 - 1)).toBeLessThan(0.5);
});

test('months whose steps are not planned yet are still to do', () => {
  const before = [
    stage('raw', 360, 0, { rows: 16e6 }),
    stage('curated', 360, 0),
    stage('month-vessels', 12, 0),
    ...['pieces', 'scores', 'events'].map((name) => stage(name, 360, 0)),
    ...['habits', 'rests', 'logbook'].map((name) => stage(name, 12, 0)),
    stage('month-ends', 1, 0),
  ];
  const leftAfter = (months) =>
    estimateRun({ stages: [...before, stage('anomalies', months, 0)], seconds: 200, train: false }).secondsLeft;
  const closing = leftAfter(12);
  expect([leftAfter(4) > 5, closing]).toEqual([true, 2]);
  // Twelve months are three times four, to within the rounding to whole seconds.
  expect((leftAfter(0) - closing) / (leftAfter(8) - closing)).toSatisfy((times) => times > 2.4 && times < 3.8);
});

/** Ten days of 8 million lines, in which these stages have ended so many seconds ago. */
function tenDaysAfter(names, secondsSinceProgress = 0) {
  const steps = { curated: 10, pieces: 10, scores: 10, events: 10 };
  return [
    stage('raw', 10, 0, { rows: 80e6, secondsSinceProgress }),
    ...['curated', 'month-vessels', 'pieces', 'habits', ...names].map((name) =>
      stage(name, steps[name] ?? 1, 0, { rows: name === 'events' ? 216e3 : 0, secondsSinceProgress }),
    ),
  ];
}

test('shares that have run count, though none of their days has ended', () => {
  const left = (shared) =>
    estimateRun({ stages: [...tenDaysAfter([]), stage('scores', 0, 10, { shared })], seconds: 180, train: false })
      .secondsLeft;
  expect(left(9)).toBeLessThan(0.6 * left(0));
});

test('the logbook is still to do, though scoring has overtaken it', () => {
  const left = (names) => estimateRun({ stages: tenDaysAfter(names), seconds: 380, train: false }).secondsLeft;
  expect(left(['scores', 'events'])).toBeGreaterThan(2 * left(['scores', 'events', 'rests', 'logbook', 'month-ends']));
});

// Their month's incidents began after 446 s, and the run ended 31 s later.
test.each([0, 10, 20, 29])('a long last step is counted down: %i s into it', (into) => {
  const before = tenDaysAfter(['scores', 'events', 'rests', 'logbook', 'month-ends'], into);
  const { secondsLeft } = estimateRun({
    stages: [...before, stage('anomalies', 0, 1)],
    seconds: 446 + into,
    train: false,
  });
  expect(secondsLeft / (31 - into)).toSatisfy((factor) => factor > 1 / 3 && factor < 3);
});

test("another month's unchanged step does not end a stage", () => {
  const before = tenDaysAfter(['scores', 'events', 'rests', 'logbook', 'month-ends']);
  const stages = [...before, stage('anomalies', 0, 0, { steps: 1 })];
  expect(estimateRun({ stages, seconds: 446, train: false }).secondsLeft).toBeGreaterThan(20);
});

test('a cheap step that ends beside a long one does not start its countdown again', () => {
  const stages = [
    ...tenDaysAfter(['scores', 'events', 'rests', 'logbook', 'month-ends'], 25),
    stage('anomalies', 0, 1),
  ];
  const left = (...others) => estimateRun({ stages: [...stages, ...others], seconds: 471, train: false }).secondsLeft;
  expect(left(stage('inbound', 1, 0))).toBe(left());
});

// Two days of 3.6 million lines. After 17 s, one in crowded harbours had 14 s left, and one in crowds far out at sea 76 s.
test.each([
  [636, 14],
  [19_702, 76],
])('%i close passes at sea foretell %i s more', (closePassesAtSea, seconds) => {
  const stages = [
    stage('raw', 1, 0, { rows: 3.6e6 }),
    ...['curated', 'month-vessels', 'pieces', 'habits'].map((name) => stage(name, 1, 0)),
    stage('atlas', 1, 0, { closePassesAtSea }),
    ...['rests', 'scores'].map((name) => stage(name, 0, 1, { shared: 1, secondsSinceProgress: 0 })),
  ];
  const { secondsLeft } = estimateRun({ stages, seconds: 17, train: false });
  expect(secondsLeft / seconds).toSatisfy((factor) => factor > 1 / 2 && factor < 2);
});
