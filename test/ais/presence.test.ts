import { expect, test } from 'vitest';
import { Area, boxPolygons, Line, parseBox } from '../../ais/areas.js';
import { presencesOf } from '../../ais/presence.js';
import { NM, sail, trackOf } from '../support/tracks.js';

/** A band across the course of a vessel that sails north from 40°, in miles from its start. */
const band = (from, to) => new Area(boxPolygons([-71, 40 + from * NM, -69, 40 + to * NM]));
const minutes = (count) => expect.closeTo(count * 60, 0);
const northwards = trackOf(sail({ every: 600 }, { minutes: 60, knots: 12 }));

test('a vessel that is first or last heard inside was there, and is not said to have crossed the boundary', () => {
  expect(presencesOf(northwards, band(-1, 3))).toMatchObject([
    { isEntrySeen: false, isExitSeen: true, cameFromOutside: false, heardSeconds: minutes(15) },
  ]);
  expect(presencesOf(northwards, band(9, 20))).toMatchObject([
    { isEntrySeen: true, isExitSeen: false, heardSeconds: minutes(15), metres: expect.closeTo(3 * 1852, -1) },
  ]);
});

test('a silence does not take her through an area or over a line', () => {
  const track = trackOf(
    sail({}, { minutes: 10, knots: 12 }, { minutes: 360, knots: 12, silent: true }, { minutes: 10, knots: 12 }),
  );
  const line = new Line([
    [
      [-71, 40.5],
      [-69, 40.5],
    ],
  ]);
  expect([presencesOf(track, band(20, 30)), presencesOf(track, line)]).toEqual([[], []]);
  expect(presencesOf(track, band(20, 100))).toMatchObject([
    { isEntrySeen: false, cameFromOutside: true, heardSeconds: minutes(9) },
  ]);
});

test('a silence inside an area does not count as hours heard there', () => {
  const track = trackOf(
    sail({}, { minutes: 10, knots: 1 }, { minutes: 180, knots: 1, silent: true }, { minutes: 11, knots: 1 }),
  );
  expect(presencesOf(track, band(-1, 10))).toMatchObject([{ heardSeconds: minutes(20) }]);
});

test.each([
  [20, 90],
  [160, 90],
  [340, 270],
])('on course %i, a line from north to south is crossed towards %i, whichever way it was drawn', (course, side) => {
  const track = trackOf(sail({ lon: side === 90 ? -70.02 : -69.98 }, { minutes: 60, knots: 12, course }));
  const points = [
    [-70, 39],
    [-70, 41],
  ];
  for (const drawn of [points, points.toReversed()])
    expect(presencesOf(track, new Line([drawn]))).toMatchObject([{ course: expect.closeTo(side, 0) }]);
});

test('an area across the antimeridian is one stay', () => {
  const track = trackOf(sail({ lat: 0, lon: 179.5, every: 600 }, { minutes: 360, knots: 10, course: 90 }));
  const area = new Area(boxPolygons(parseBox('179.9,-1,-179.9,1')));
  expect(presencesOf(track, area)).toMatchObject([{ metres: expect.closeTo((0.2 / NM) * 1852, -1) }]);
});
