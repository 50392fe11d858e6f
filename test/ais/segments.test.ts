import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitSegments } from '../../ais/segments.js';
import { sail, trackOf } from '../support/tracks.js';

const lengths = ({ segments }) => segments.map((segment) => segment.time.length);

test.each([0, 1, 15, 30])('a spike at report %i is left out, and nothing else', (index) => {
  const reports = sail({}, { minutes: 30, knots: 12 });
  reports[index].lat += 2;
  const segmentation = splitSegments(trackOf(reports), 60);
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
  const segmentation = splitSegments(trackOf(reports), 60);
  expect(segmentation.strays).toEqual([11]);
  expect(lengths(segmentation)).toEqual([20]);
});

test('a fast ferry keeps every report', () => {
  expect(splitSegments(trackOf(sail({ every: 2 }, { minutes: 5, knots: 45 })), 60).strays).toEqual([]);
});

test('two vessels with one MMSI become two segments', () => {
  const one = sail({}, { minutes: 20, knots: 10 });
  const other = sail({ start: '2024-01-10T06:00:30Z', lon: -68 }, { minutes: 20, knots: 10 });
  const { segments } = splitSegments(trackOf([...one, ...other].sort((a, b) => a.time - b.time)), 60);
  expect(segments.map((segment) => [...new Set(segment.lon)])).toEqual([[-70], [-68]]);
});

test('every report is in one segment or a stray, whatever the input', () => {
  const step = fc.record({ seconds: fc.integer({ min: 1, max: 9000 }), lat: fc.integer({ min: 0, max: 40 }) });
  const property = fc.property(fc.array(step, { minLength: 1, maxLength: 80 }), (steps) => {
    const timeOf = (index) => steps.slice(0, index + 1).reduce((sum, { seconds }) => sum + seconds, 0);
    const track = trackOf(steps.map(({ lat }, index) => ({ time: timeOf(index), lat: lat / 10, lon: 0 })));
    const { segments, strays } = splitSegments(track, 60);
    const times = [...segments.flatMap((segment) => [...segment.time]), ...strays.map((index) => track.time[index])];
    expect(times.sort((a, b) => a - b)).toEqual([...track.time]);
    for (const segment of segments) expect(segment.time).toEqual(segment.time.toSorted());
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
