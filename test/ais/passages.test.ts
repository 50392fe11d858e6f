import { describe, expect, test } from 'vitest';
import { Area, boxPolygons, geoJsonPolygons, parseBox } from '../../ais/areas.js';
import { findPassages, speedsBefore } from '../../ais/passages.js';
import { resolveSettings } from '../../detection/settings.js';
import { at, NM, sail, trackOf } from '../support/tracks.js';

const LIMITS = { maxDays: 1, maxWaitHours: 12, tracks: resolveSettings().tracks };
const START = at('2024-01-10T06:00:00Z');
/** A band across the course of a vessel that sails north from 40°, in miles from its start. */
const band = (from, to) => new Area(boxPolygons([-71, 40 + from * NM, -69, 40 + to * NM]));
const minutesOf = (reports, from = band(-1, 1), to = band(11, 13)) =>
  findPassages(trackOf(reports), from, to, LIMITS).map(({ departure, arrival }) =>
    [departure, arrival].map((time) => Math.round((time - START) / 6) / 10),
  );

describe('passages', () => {
  test('exit and entry are interpolated between reports ten minutes apart', () => {
    expect(minutesOf(sail({ every: 600 }, { minutes: 90, knots: 12 }))).toEqual([[5, 55]]);
  });

  test('an area that is crossed between two reports counts', () => {
    expect(minutesOf(sail({ every: 600 }, { minutes: 90, knots: 12 }), band(0.4, 0.6), band(10.4, 10.6))).toEqual([
      [3, 52],
    ]);
  });

  test('a vessel that turns back departs when it last leaves', () => {
    const reports = sail(
      {},
      { minutes: 20, knots: 12 },
      { minutes: 20, knots: 12, course: 180 },
      { minutes: 70, knots: 12 },
    );
    expect(minutesOf(reports)).toEqual([[45, 95]]);
  });

  test('a wait on the way is part of the passage, unless it lasts half a day', () => {
    const waiting = (hours) =>
      sail({}, { minutes: 20, knots: 12 }, { minutes: hours * 60, knots: 0 }, { minutes: 60, knots: 12 });
    expect([minutesOf(waiting(11)), minutesOf(waiting(13))]).toEqual([[[5, 55 + 11 * 60]], []]);
  });

  test('the way back is no passage', () => {
    expect(minutesOf(sail({}, { minutes: 90, knots: 12 }), band(11, 13), band(-1, 1))).toEqual([]);
  });

  test('a long silence ends a passage, unless the vessel made way through it', () => {
    const through = (knots) =>
      sail({}, { minutes: 20, knots: 12 }, { minutes: 300, knots, silent: true }, { minutes: 500, knots: 12 });
    expect(minutesOf(through(0), band(-1, 1), band(90, 92))).toEqual([]);
    expect(minutesOf(through(12), band(-1, 1), band(90, 92))).toEqual([[5, 450]]);
  });

  test('a passage may cross the antimeridian, and end in a box that spans it', () => {
    const reports = sail({ lat: 0, lon: 179.5 }, { minutes: 300, knots: 10, course: 90 });
    const [from, to] = ['179,-1,179.6,1', '179.9,-1,-179.9,1'].map((box) => new Area(boxPolygons(parseBox(box))));
    expect(minutesOf(reports, from, to)).toEqual([[36, 144.1]]);
  });
});

describe('speeds before departure', () => {
  const reports = sail(
    {},
    { minutes: 30, knots: 0 },
    { minutes: 8, knots: 10 },
    { minutes: 2, knots: 14 },
    { minutes: 60, knots: 30 },
  );

  test('leave out time at rest, and everything later', () => {
    expect(speedsBefore(trackOf(reports), START + 40 * 60 + 30)).toEqual({ sog90Knots: 14, departureKnots: 14 });
  });

  test('come from positions where there is no SOG', () => {
    const { sog90Knots } = speedsBefore(trackOf(reports.map(({ sog, ...rest }) => rest)), START + 40 * 60);
    expect(sog90Knots).toBeCloseTo(14, 2);
  });
});

describe('areas', () => {
  const square = (size) => [
    [-size, -size],
    [size, -size],
    [size, size],
    [-size, size],
    [-size, -size],
  ];

  test('a hole in a GeoJSON polygon is outside', () => {
    const area = new Area(
      geoJsonPolygons({ type: 'Feature', geometry: { type: 'Polygon', coordinates: [square(2), square(1)] } }),
    );
    expect([0, 1.5, 3].map((lon) => area.contains(0.5, lon))).toEqual([false, true, false]);
  });

  test('points and projected coordinates are refused', () => {
    expect(() => geoJsonPolygons({ type: 'Point', coordinates: [1, 2] })).toThrow(/only polygons/);
    expect(() => geoJsonPolygons({ type: 'Polygon', coordinates: [square(500_000)] })).toThrow(/WGS84/);
  });

  test.each(['1,2,3', '1,5,3,4', '1,,3,4', '0,0,200,1'])('"%s" is no box', (text) => {
    expect(() => parseBox(text)).toThrow(/west,south,east,north/);
  });
});
