import fc from 'fast-check';
import { expect, test } from 'vitest';
import { courseDegrees, distanceMetres, interpolate } from '../../ais/geodesy.js';

test('a degree of the equator and a quarter meridian have their textbook lengths', () => {
  expect(distanceMetres(0, 0, 0, 1)).toBeCloseTo(111_195, 0);
  expect(distanceMetres(0, 30, 90, 30) / 1000).toBeCloseTo(10_007.6, 0);
});

test('legs take the short way over the antimeridian', () => {
  expect(distanceMetres(0, 179.95, 0, -179.95)).toBeCloseTo(11_119.5, 0);
  expect(courseDegrees(0, 179.95, 0, -179.95)).toBeCloseTo(90);
  expect(interpolate(0, 179, 0, -179, 0.75).lon).toBeCloseTo(-179.5);
});

test('a long leg follows the great circle, which bends towards the pole', () => {
  // tan(vertex) = tan(45°) / cos(45°)
  expect(interpolate(45, 0, 45, 90, 0.5).lat).toBeCloseTo(54.7356, 3);
});

test('an interpolated point divides its leg in proportion', () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const property = fc.property(
    between(-75, 75),
    between(-180, 180),
    between(-3, 3),
    between(-3, 3),
    between(0, 1),
    (lat, lon, north, east, share) => {
      const point = interpolate(lat, lon, lat + north, lon + east, share);
      const whole = distanceMetres(lat, lon, lat + north, lon + east);
      expect(Math.abs(distanceMetres(lat, lon, point.lat, point.lon) - share * whole)).toBeLessThan(
        0.002 * whole + 0.01,
      );
    },
  );
  fc.assert(property, { seed: 1 });
});
