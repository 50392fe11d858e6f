import { expect, test } from 'vitest';
import { seededRandom } from '../../models/random.js';
import { predictTravelTime, trainTravelTime } from '../../models/travel-time.js';

/** A route of 100 miles, sailed at each vessel's own speed give or take 5%. */
function passages(count, change = () => ({}), seed = 1) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, (_, index) => {
    const knots = 8 + 12 * random();
    const passage = {
      mmsi: String(index),
      departure: index * 86_400,
      sog90Knots: knots,
      hours: (100 / knots) * (0.95 + 0.1 * random()),
    };
    return { ...passage, ...change(passage, index) };
  });
}

test('time follows speed', () => {
  const model = trainTravelTime(passages(200));
  expect(predictTravelTime(model, { sog90Knots: 10 }).hours).toBeCloseTo(10, 0.8);
  expect(predictTravelTime(model, { sog90Knots: 18 }).hours).toBeCloseTo(100 / 18, 0.8);
});

test('a few passages with long waits do not move the fit', () => {
  const model = trainTravelTime(passages(200, (_, index) => (index % 20 === 0 ? { hours: 300 } : {})));
  expect(predictTravelTime(model, { sog90Knots: 10 }).hours).toBeCloseTo(10, 0.5);
});

test('the interval holds about 80% of new passages', () => {
  const model = trainTravelTime(passages(400));
  const inside = passages(1000, undefined, 2).filter((passage) => {
    const { lowHours, highHours } = predictTravelTime(model, passage);
    return passage.hours >= lowHours && passage.hours <= highHours;
  });
  expect(inside.length).toBeGreaterThan(740);
  expect(inside.length).toBeLessThan(860);
});

test('without a speed the mean answers, with a wider interval', () => {
  const model = trainTravelTime(passages(200));
  const [blind, informed] = [{}, { sog90Knots: 14 }].map((voyage) => predictTravelTime(model, voyage));
  expect(blind.formula).toBe('mean');
  expect(blind.highHours - blind.lowHours).toBeGreaterThan(3 * (informed.highHours - informed.lowHours));
});

test('a class with enough passages and times of its own gets its own model', () => {
  const model = trainTravelTime(
    passages(200, ({ hours }, index) =>
      index % 4 ? { vesselClass: 'cargo' } : { vesselClass: 'tanker', hours: hours * 1.4 },
    ),
  );
  expect(predictTravelTime(model, { sog90Knots: 10, vesselClass: 'tanker' }).hours).toBeCloseTo(14, 0);
  expect(predictTravelTime(model, { sog90Knots: 10, vesselClass: 'cargo' }).hours).toBeCloseTo(10, 0);
});

test('errors are measured on later passages, so a change that the fit could not know of shows', () => {
  const steady = trainTravelTime(passages(100));
  const changed = trainTravelTime(passages(100, ({ hours }, index) => ({ hours: index < 90 ? hours : hours + 5 })));
  expect(steady.candidates[0].rmseHours).toBeLessThan(0.4);
  expect(changed.candidates[0].rmseHours).toBeGreaterThan(1.5);
});

test('seven passages are too few, and eight are enough', () => {
  expect(trainTravelTime(passages(7))).toBeUndefined();
  expect(trainTravelTime(passages(8)).candidates[0].name).toBe('mean');
});
