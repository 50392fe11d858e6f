import { describe, expect, test } from 'vitest';
import { resolveSettings } from '../../detection/settings.js';
import { LiveDetector } from '../../live/detector.js';
import { readState, stateInParts } from '../../live/saved-state.js';
import { NO_ATLAS } from '../../models/atlas/lookup.js';
import { surroundingsOf } from '../../queries/atlas.js';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { positionsOf } from '../support/feeds.js';
import { positionSentence } from '../support/formats.js';
import { at, sail } from '../support/tracks.js';

const START = at('2024-01-10T06:00:00Z');

describe('decoding a feed', () => {
  function decode(...lines) {
    const batch = { reports: [], rejects: [] };
    const decoder = new FeedDecoder({
      report: (report) => batch.reports.push(report),
      reject: (reason) => batch.rejects.push(reason),
    });
    for (const line of lines) decoder.pushMessage(line, START + 0.7);
    return batch;
  }
  const REPORT = { mmsi: '366000001', time: START, lat: 40.5, lon: -70.25, sog: 12.5 };

  test.each([
    '{"mmsi": 366000001, "time": "2024-01-10T06:00:00Z", "lat": 40.5, "lon": -70.25, "sog": 12.5, "added": {"later": [1]}}',
    '{"MMSI": "366000001", "BaseDateTime": "2024-01-10 06:00:00", "LAT": "40.5", "LON": "-70,25", "SOG": "12.5", "COG": ""}',
    `[{"mmsi": 366000001, "timestamp": ${START * 1000}, "location": {"coordinates": [-70.25, 40.5]}, "speed": 12.5, "cog": null}]`,
    '{\n "meta": {"mmsi": 366000001, "time_utc": "2024-01-10 07:00:00 +0100 UTC"},\n "latitude": 40.5, "longitude": -70.25, "sog": 12.5\n}',
  ])('reads %s', (line) => expect(decode(line)).toEqual({ reports: [REPORT], rejects: [] }));

  test('a sentence without a time takes the time at which it came', () => {
    const sentence = positionSentence({ MMSI: 366000001, SOG: 12.5, COG: 10, LAT: 40.5, LON: -70.25, Heading: 511 });
    expect(decode(sentence, `${sentence},1600000000`).reports).toMatchObject([REPORT, { time: 1600000000 }]);
  });

  test('what cannot be read is rejected with its reason, and takes no other report with it', () => {
    const valid = JSON.stringify(REPORT);
    const lines = [
      '{"mmsi": 1',
      '{"time": 1700000000}',
      '{"mmsi": 1, "lat": 1, "lon": 1}',
      '{"mmsi": 1, "time": "10/01/2024"}',
      `[7, ${valid}]`,
    ];
    expect(
      decode(...lines, valid.replace('40.5', '"north"'), `${'{"a":'.repeat(40)}1${'}'.repeat(40)}`, 'hello'),
    ).toMatchObject({
      rejects: [
        'not JSON',
        'no MMSI',
        'no time',
        'unreadable time',
        'not a valid sentence',
        'unreadable position',
        'nested deeper than the limit of 32',
        'not a valid sentence',
      ],
    });
    expect(decode(`[{"mmsi": 1}, ${valid}]`)).toEqual({ reports: [REPORT], rejects: ['no time'] });
  });
});

describe('the detector', () => {
  const context = { settings: resolveSettings(), ...surroundingsOf(NO_ATLAS), known: new Map() };
  const asReport = (position) => ({ ...position, time: at(position.time) });
  const leadsOf = (detector) => detector.detect(START + 1e6).map(({ lead }) => lead);
  function detectEach(detector, positions) {
    const news = [];
    for (const position of positions) {
      detector.add(asReport(position), START + 1e6);
      news.push(...leadsOf(detector));
    }
    return news;
  }
  const turning = positionsOf({
    366000001: sail({}, { minutes: 10, knots: 15 }, { minutes: 20, knots: 15, course: 90 }),
  });

  test('a report that is late within the watermark is put in order, and a later one is not checked', () => {
    const [expected] = detectEach(new LiveDetector(context), turning);
    expect(expected).toMatchObject({ kind: 'sharp_turn' });
    const before = turning.slice(0, 8);
    const missing = turning.slice(8, 13);
    const after = turning.slice(13);
    const detector = new LiveDetector(context);
    expect(detectEach(detector, [...before, ...after.slice(0, 4)])).toEqual([]);
    expect(detectEach(detector, missing.toReversed()).at(-1)).toMatchObject({
      kind: 'sharp_turn',
      reason: expected.reason,
    });

    const behind = new LiveDetector(context);
    detectEach(behind, [...before, ...after]);
    expect(missing.map((position) => behind.add(asReport(position), START + 1e6))).toEqual([
      true,
      true,
      true,
      true,
      true,
    ]);
  });

  test('loitering for longer than the track that is kept is one signal, across a restart', () => {
    const drifting = positionsOf({ 366000001: sail({ every: 120 }, { minutes: 184, knots: 0.5 }) });
    const first = new LiveDetector(context);
    expect(detectEach(first, drifting.slice(0, 80))).toEqual([]);
    const second = new LiveDetector(context, structuredClone(first.save(START + 1e6)));
    expect(detectEach(second, drifting.slice(80))).toMatchObject([
      { kind: 'loitering', start: START, end: START + 3 * 3600 },
    ]);
  });

  test('a crowd too large for one round finds the same by turns, also across a restart, and zone entries at once', () => {
    const gate = {
      name: 'gate',
      alerts: true,
      area: [
        [
          [
            [-71, 40.003],
            [-69, 40.003],
            [-69, 40.02],
            [-71, 40.02],
            [-71, 40.003],
          ],
        ],
      ],
      lines: [],
    };
    const zoned = { ...context, ...surroundingsOf(NO_ATLAS, [gate]) };
    const kindsOf = (leads) =>
      [...new Set(leads.filter(({ mmsi }) => mmsi === '366000001').map(({ kind }) => kind))].sort();
    const expected = kindsOf(detectEach(new LiveDetector(zoned), turning));
    expect(expected).toEqual(['sharp_turn', 'zone_entry']);

    let detector = new LiveDetector(zoned);
    const found = [];
    for (const position of turning) {
      // They come first, so each is ahead in the queue.
      for (let other = 0; other < 1200; other++)
        detector.add(
          { mmsi: String(219_000_000 + other), time: asReport(position).time, lat: 10, lon: other / 10 },
          START + 1e6,
        );
      found.push(...detectEach(detector, [position]));
      if (position === turning[4]) expect(kindsOf(found)).toEqual(['zone_entry']);
      if (position === turning.at(-1))
        detector = new LiveDetector(zoned, readState(Buffer.concat([...stateInParts(detector.save(START + 1e6))])));
    }
    expect(detector.isBehind).toBe(true);
    while (detector.isBehind) found.push(...leadsOf(detector));
    expect(kindsOf(found)).toEqual(expected);
  });

  test.each([
    [
      'aground',
      0,
      [
        { minutes: 10, knots: 12 },
        { minutes: 8, knots: 0 },
      ],
    ],
    ['adrift', 2, [{ minutes: 18, knots: 1.5 }]],
    ['moving_while_moored', 5, [{ minutes: 23, knots: 10 }]],
  ])('in such a crowd, %s is found at the same report as without it', (kind, status, legs) => {
    const reports = sail({}, ...legs).map((report) => ({
      ...report,
      mmsi: '366000001',
      vessel_type: 70,
      length_m: 200,
      nav_status: status,
    }));
    const firstFound = (crowd) => {
      const detector = new LiveDetector(context);
      return reports.findIndex((report) => {
        for (let other = 0; other < crowd; other++)
          detector.add({ mmsi: String(219_000_000 + other), time: report.time, lat: 10, lon: other / 10 }, START + 1e6);
        detector.add(report, START + 1e6);
        return leadsOf(detector).some((lead) => lead.kind === kind);
      });
    };
    expect(firstFound(0)).toBeGreaterThan(10);
    expect(firstFound(1200)).toBe(firstFound(0));
  });

  test('a report that is a day ahead in a replay does not make the true ones late', () => {
    const detector = new LiveDetector(context);
    const [first, ...others] = turning.map(asReport);
    const reports = [first, { ...first, time: first.time + 86_400 }, ...others];
    expect(reports.filter((report) => detector.add(report, START + 1e6))).toEqual([]);
  });

  test('a report from a clock in the future does not make the true ones late', () => {
    const detector = new LiveDetector(context);
    detectEach(detector, [{ ...turning[0], time: '2090-01-01T00:00:00Z' }]);
    expect(detectEach(detector, turning)).not.toEqual([]);
  });
});
