import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { metresBetween } from '../../ais/geodesy.js';
import { splitSegments } from '../../ais/segments.js';
import { sail, trackOf } from '../support/tracks.js';

const atSea = () => 'sea';
const byTime = (a, b) => a.time - b.time;
const lengths = ({ segments }) => segments.map((segment) => segment.time.length);

test.each([0, 1, 15, 30])('a spike at report %i is left out, and nothing else', (index) => {
  const reports = sail({}, { minutes: 30, knots: 12 });
  reports[index].lat += 2;
  const segmentation = splitSegments(trackOf(reports), 60, atSea);
  expect(segmentation.strays).toEqual([index]);
  expect(lengths(segmentation)).toEqual([30]);
});

test('a spike that a silence puts within reach does not cut the voyage', () => {
  const reports = sail(
    {},
    { minutes: 10, knots: 12 },
    { minutes: 120, knots: 12, silent: true },
    { minutes: 10, knots: 12 },
  );
  reports[11].lon += 1;
  const segmentation = splitSegments(trackOf(reports), 60, atSea);
  expect(segmentation.strays).toEqual([11]);
  expect(lengths(segmentation)).toEqual([20]);
});

test('a fast ferry keeps every report', () => {
  expect(splitSegments(trackOf(sail({ every: 2 }, { minutes: 5, knots: 45 })), 60, atSea).strays).toEqual([]);
});

test('two vessels with one MMSI become two segments', () => {
  const one = sail({}, { minutes: 20, knots: 10 });
  const other = sail({ start: '2024-01-10T06:00:30Z', lon: -68 }, { minutes: 20, knots: 10 });
  const { segments } = splitSegments(trackOf([...one, ...other].sort(byTime)), 60, atSea);
  expect(segments.map((segment) => [...new Set(segment.lon)])).toEqual([[-70], [-68]]);
});

test('every report is in one segment or a stray, whatever the input', () => {
  const step = fc.record({ seconds: fc.integer({ min: 1, max: 9000 }), lat: fc.integer({ min: 0, max: 40 }) });
  const property = fc.property(fc.array(step, { minLength: 1, maxLength: 80 }), (steps) => {
    const timeOf = (index) => steps.slice(0, index + 1).reduce((sum, { seconds }) => sum + seconds, 0);
    const track = trackOf(steps.map(({ lat }, index) => ({ time: timeOf(index), lat: lat / 10, lon: 0 })));
    const { segments, strays } = splitSegments(track, 60, atSea);
    const times = [...segments.flatMap((segment) => [...segment.time]), ...strays.map((index) => track.time[index])];
    expect(times.sort((a, b) => a - b)).toEqual([...track.time]);
    for (const segment of segments) expect(segment.time).toEqual(segment.time.toSorted());
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe('no second ship', () => {
  const reports = sail({}, { minutes: 120, knots: 12 });
  const segmentsWith = (others) => lengths(splitSegments(trackOf([...reports, ...others].sort(byTime)), 60, atSea));

  test('comes of a receiver whose clock is twenty minutes late', () => {
    const late = reports.slice(0, 100).map((report) => ({ ...report, time: report.time + 20 * 60 + 30 }));
    expect(segmentsWith(late)).toEqual([121]);
  });

  test('comes of an old fix that is repeated', () => {
    const stale = reports.slice(40).map(({ time }) => ({ ...reports[5], time: time + 30 }));
    expect(segmentsWith(stale)).toEqual([121]);
  });

  test('comes of old fixes from her berth, whether she is still within reach of it or later returns there', () => {
    const out = { minutes: 60, knots: 12 };
    const trip = sail({}, { minutes: 120, knots: 0 }, out, { ...out, course: 180 }, { minutes: 200, knots: 0 });
    const stale = [122, 130, 140, 150].map((minute, at) => ({
      time: trip[minute].time + 50,
      lat: 40 + at / 100_000,
      lon: -70,
      sog: 0,
    }));
    const { segments } = splitSegments(trackOf([...trip, ...stale].sort(byTime)), 60, atSea);
    expect(segments).toHaveLength(1);
    expect(segments[0].time.length).toBeGreaterThanOrEqual(trip.length);
  });
});

describe('on land', () => {
  const eastIsLand = ({ lon }) => (lon > -69.9 ? 'land' : 'sea');

  test('hours at a place that she leapt to are left out', () => {
    const reports = sail({}, { minutes: 300, knots: 0 });
    for (const report of reports.slice(60, 240)) report.lon += 0.3;
    const segmentation = splitSegments(trackOf(reports), 60, eastIsLand);
    expect([lengths(segmentation), segmentation.strays.length]).toEqual([[121], 180]);
  });

  test('a river that she sailed up is kept, with her stay there, even if a part was unheard', () => {
    const reports = sail(
      {},
      { minutes: 60, knots: 9, course: 90 },
      { minutes: 90, knots: 9, course: 90, silent: true },
      { minutes: 300, knots: 0 },
    );
    expect(splitSegments(trackOf(reports), 60, eastIsLand).strays).toEqual([]);
  });
});

test('long-range reports are moved onto the track of the exact ones, which stay as they are', () => {
  const exact = sail({ lat: 40.00037, lon: -70.00061, every: 30 }, { minutes: 60, knots: 12.3, course: 37.5 });
  const rounded = (degrees) => Math.floor(degrees * 600) / 600;
  const reports = exact.map((report, index) =>
    index % 6 === 3 ? { ...report, lat: rounded(report.lat), lon: rounded(report.lon), sog: 12, cog: 37 } : report,
  );
  const [{ lat, lon }] = splitSegments(trackOf(reports), 60, atSea).segments;
  const errors = exact.map((report, index) => metresBetween(report, { lat: lat[index], lon: lon[index] }));
  expect(Math.max(...errors)).toBeLessThan(1);
});

test.each([4, 5])(
  'exact positions with %i decimals that lie on the long-range grid by chance are not moved',
  (decimals) => {
    const bends = Array.from({ length: 1400 }, (_, bend) => ({ minutes: 1, knots: 10, course: (bend * bend) % 90 }));
    const rounded = (degrees) => Number(degrees.toFixed(decimals));
    const reports = sail({}, ...bends).map(({ time, lat, lon }) => ({ time, lat: rounded(lat), lon: rounded(lon) }));
    const track = trackOf(reports);
    expect(splitSegments(track, 60, atSea).segments).toEqual([track]);
  },
);
