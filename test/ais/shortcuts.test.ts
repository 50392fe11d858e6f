/** Each quick way to an answer gives what the plain way does. */

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FarIndex } from '../../ais/far-index.js';
import { cosineOf, metresBetween, RADIANS, sineOf, wrapDegrees } from '../../ais/geodesy.js';
import { PointIndex } from '../../ais/point-index.js';
import { Basins } from '../../detection/pairs/basins.js';
import { newFix } from '../../detection/pairs/fixes.js';
import { Grid } from '../../detection/pairs/grid.js';
import { seededRandom } from '../../models/random.js';
import { quantile, quantileOfSorted } from '../../util/statistics.js';
import { orderOf } from '../../util/typed-arrays.js';

const RUNS = { seed: 15, numRuns: 300 };

test('a quantile by selection is that of the sorted values', () => {
  const values = fc.array(fc.oneof(fc.nat(5), fc.nat(1e6)), { maxLength: 300, size: 'max' });
  const property = fc.property(values, fc.constantFrom(0, 0.1, 0.5, 0.9, 1), (some, share) => {
    expect(quantile(some, share)).toBe(quantileOfSorted(Float64Array.from(some).sort(), share));
  });
  fc.assert(property, RUNS);
});

test('the radix sort orders keys of any size, and keeps the order of equal ones', () => {
  const keys = fc.array(fc.oneof(fc.nat(3), fc.nat(2 ** 24), fc.maxSafeNat()), { maxLength: 200, size: 'max' });
  const property = fc.property(keys, (some) => {
    expect([...orderOf(Float64Array.from(some))]).toEqual([...some.keys()].sort((a, b) => some[a] - some[b]));
  });
  fc.assert(property, RUNS);
});

test('sines and cosines that are looked up are the computed ones', () => {
  for (const degrees of [0, 0.1, 27.3, 27.35, 359.9, 360, -0.04, -90, 1e12, Number.NaN])
    expect([sineOf(degrees), cosineOf(degrees)]).toEqual([Math.sin(degrees * RADIANS), Math.cos(degrees * RADIANS)]);
});

test('asking about a longitude beyond 180° changes no later answer', () => {
  const points = [
    { lat: 0, lon: 60 },
    { lat: 30, lon: 30 },
  ];
  const index = new FarIndex(points);
  for (let lon = 181; lon < 20_000; lon++) index.nearest({ lat: 0, lon });
  expect(index.nearest(points[1])).toBe(points[1]);
});

test.each([
  [40, -70],
  [68, 179.9],
])('whether a point is near does not depend on what was asked before, around %d, %d', (lat, lon) => {
  const random = seededRandom(15);
  const near = (place, degrees) => ({
    lat: place.lat + degrees * (random() - 0.5),
    lon: wrapDegrees(place.lon + degrees * (random() - 0.5)),
  });
  const points = Array.from({ length: 25 }, () => near({ lat, lon }, 1.5));
  const index = new PointIndex(points);
  const answers = [];
  for (let step = 0, place = { lat, lon }; step < 20_000; step++) {
    place = step % 500 === 0 ? near({ lat, lon }, 3) : near(place, 0.01);
    const metres = [600, 3000, 10_000, 20_000, 50_000][Math.floor(5 * random())];
    answers.push([index.hasAny(place, metres), points.some((point) => metresBetween(place, point) <= metres)]);
  }
  expect(answers.filter(([quick, plain]) => quick !== plain)).toEqual([]);
  expect(new Set(answers.map(([quick]) => quick)).size).toBe(2);
});

test('vessels that came within reach of each other are in one basin, also over the date line and near a pole', () => {
  const random = seededRandom(15);
  const places = [0, 45, 69.9, 84].flatMap((lat) =>
    Array.from({ length: 150 }, () => ({ lat: lat + 8 * (random() - 0.5), lon: wrapDegrees(176 + 8 * random()) })),
  );
  const basins = new Basins(30_000);
  for (const [key, { lat, lon }] of places.entries()) basins.add(key, lat, lon);
  basins.add(1000, 10, 10);
  const numbers = basins.numbered();
  const pairs = places.flatMap((place, key) =>
    places.flatMap((other, at) => (at < key && metresBetween(place, other) <= 30_000 ? [[key, at]] : [])),
  );
  expect(pairs.length).toBeGreaterThan(100);
  expect(pairs.filter(([key, other]) => numbers.get(key) !== numbers.get(other))).toEqual([]);
  expect([...numbers.values()].filter((basin) => basin === numbers.get(1000))).toHaveLength(1);
});

test('the nearest point from anywhere on Earth is the nearest of all', () => {
  const random = seededRandom(15);
  const anywhere = () => ({ lat: 178 * random() - 89, lon: 360 * random() - 180 });
  const points = Array.from({ length: 300 }, anywhere);
  const index = new FarIndex(points);
  for (const place of Array.from({ length: 2000 }, anywhere)) {
    const least = Math.min(...points.map((point) => metresBetween(place, point)));
    expect(metresBetween(place, index.nearest(place))).toBeCloseTo(least, -1);
  }
  expect(new FarIndex([]).nearest(points[0])).toBeUndefined();
});

test.each([
  [40, -70],
  [68, 179.99],
])('a fix meets every fresh one within reach, once, unless both are idle, around %d, %d', (lat, lon) => {
  const random = seededRandom(15);
  const check = { reachMetres: 500, maxAgeSeconds: 100, isIdle: (fix) => fix.east === 0 };
  const grid = new Grid(check);
  const latest = new Map();
  let meetings = 0;
  for (let time = 0; time < 3000; time++) {
    const key = Math.floor(60 * random());
    const place = (random() < 0.5 && latest.get(key)) || {
      lat: lat + 0.03 * (random() - 0.5),
      lon: wrapDegrees(lon + 0.05 * (random() - 0.5)),
    };
    const fix = { ...newFix(key, time, place.lat, place.lon), east: Number(random() < 0.3) };
    const isWithinReach = (other) => metresBetween(fix, other) <= check.reachMetres;
    const isDue = (other) => other.key !== key && time - other.time <= 100 && fix.east + other.east > 0;
    const met = [];
    grid.meet(fix, (other) => met.push(other));
    const expected = [...latest.values()].filter((other) => isDue(other) && isWithinReach(other));
    const keysOf = (fixes) => fixes.map((other) => other.key).sort();
    expect(keysOf(met.filter(isWithinReach))).toEqual(keysOf(expected));
    expect(met.every((other) => isDue(other) && other === latest.get(other.key))).toBe(true);
    meetings += expected.length;
    latest.set(key, fix);
  }
  expect(meetings).toBeGreaterThan(1000);
});

test('two ships that cross an ocean together keep meeting, and one that stayed behind is still found', () => {
  const grid = new Grid({ reachMetres: 500, maxAgeSeconds: 1e6 });
  const keysMetBy = (key, time, lon) => {
    const keys = [];
    grid.meet(newFix(key, time, 0, lon), (other) => keys.push(other.key));
    return keys;
  };
  keysMetBy(1, 0, -40);
  for (let step = 1; step <= 1000; step++) {
    keysMetBy(2, step, -40 + 0.02 * step);
    expect(keysMetBy(3, step, -40 + 0.02 * step)).toEqual([2]);
  }
  expect(grid.cells.length).toBeLessThan(300);
  expect(keysMetBy(2, 1001, -40)).toEqual([1]);
});
