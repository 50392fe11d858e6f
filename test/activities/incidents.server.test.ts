/** Each kind of incident, where it fires and where it just does not, with no model and no other traffic. */

import { beforeAll, describe, expect, test } from 'vitest';
import { changeCase } from '../../store/postgres/cases.js';
import { changeSetting } from '../../store/postgres/settings.js';
import { saveZone } from '../../store/postgres/zones.js';
import { folderWith } from '../support/files.js';
import { CARGO, fleetCsv } from '../support/fleet.js';
import { ATLAS, THROUGH_LOGBOOK, usePipelines } from '../support/pipeline.js';
import { NM, sail, shifted } from '../support/tracks.js';

const newPipeline = usePipelines();

const leg = (minutes, knots, extra) => ({ minutes, knots, ...extra });
/** Each case is given a place of its own in the open Atlantic, so these all start at one point. */
const from = (...legs) => sail({ start: '2024-02-02T02:00:00Z', lat: 35, lon: 0 }, ...legs);
const ship = (reports, particulars) => ({ ...CARGO, reports, ...particulars });
const bySatellite = (reports, first = 0) => ({
  reports: reports.filter((_, minute) => minute % 65 === first).map(({ time, lat, lon }) => ({ time, lat, lon })),
});
/** She comes from the west, and is where `from(leg(…, 12))` is after 10 minutes, or `miles` north of there. */
const crossing = (miles, ...after) => shifted(from(leg(10, 12, { course: 90 }), ...after), -2, 2 + miles);
const spoofed = (miles, claimedMiles = 30) =>
  ship(
    shifted(from(leg(30, 12)), miles).map((report, minute) =>
      minute === 15 ? { ...report, lat: 35 + claimedMiles * NM, lon: 0 } : report,
    ),
  );
const beacon = (mmsi, status, minutes) => ({ mmsi, status, reports: from(leg(minutes, 0.5)) });
const anchored = (...legs) => ship(from(leg(40, 0, { heading: 180 }), ...legs), { status: 1 });
const overCable = (knots) => ship(from(leg(60, 12), leg(40, knots), leg(60, 12)));

/** By name: the vessels, the whole list that they make, and near misses that make none of that kind. */
const CASES = {
  'a sudden stop': [
    [ship(from(leg(20, 12), leg(1, 5), leg(20, 0)))],
    { kind: 'aground', title: 'Stopped abruptly', reason: expect.stringMatching(/from 12.0 kn to rest/) },
    [ship(from(leg(20, 12), ...[10, 8, 6, 4, 2].map((knots) => leg(3, knots)), leg(20, 0)))],
    [ship(from(leg(20, 12), leg(1, 5), leg(20, 0)), { type: 52, length: 25 })],
    [ship(from(leg(20, 12), leg(10, 0), leg(20, 12)))],
    [ship(from(leg(20, 12), leg(10, 0, { silent: true }), leg(1, 0)))],
  ],
  'a ship that says she is aground': [
    [ship(from(leg(20, 3)).concat(shifted(from(leg(20, 0)), 0, 1, 1260).map((report) => ({ ...report, status: 6 }))))],
    { kind: 'aground', title: 'Aground', priority: 'high' },
    [ship(from(leg(40, 0)), { status: 6 })],
  ],
  'moving sideways': [
    [ship(from(leg(30, 1.5, { heading: 90 })))],
    { kind: 'adrift', title: 'Adrift', reason: expect.stringMatching(/her course 90° from her heading/) },
    [ship(from(leg(30, 1.5, { heading: 10 })))],
  ],
  'not under command': [
    [ship(from(leg(30, 1.5)), { status: 2 })],
    { kind: 'adrift', reason: expect.stringMatching(/Not under command/) },
    [ship(from(leg(30, 10)), { status: 2 })],
  ],
  'a collision': [
    [ship(from(leg(30, 12))), ship(crossing(0, leg(1, 3, { course: 90 }), leg(19, 0)))],
    { kind: 'collision', priority: 'high', reason: expect.stringMatching(/one went from 12.0 to 3.0 kn/) },
    [ship(from(leg(30, 12))), ship(crossing(0.1, leg(20, 12, { course: 90 })))],
    [ship(from(leg(30, 12))), ship(crossing(-0.6, leg(1, 3, { course: 90 }), leg(19, 0)))],
    [ship(from(leg(30, 12))), { length: 18, reports: shifted(from(leg(10, 20), leg(20, 12)), 0.01, -4 / 3) }],
  ],
  'a boat that is run down': [
    [ship(from(leg(30, 12))), { type: 30, length: 20, reports: crossing(0) }],
    { kind: 'collision', reason: expect.stringMatching(/has not been heard under way since/) },
    [ship(from(leg(30, 12))), { type: 30, length: 20, reports: crossing(0, leg(20, 12, { course: 90 })) }],
  ],
  'a slow passage': [
    [ship(from(leg(120, 14), leg(150, 6), leg(60, 14)))],
    { kind: 'slow_passage', reason: expect.stringMatching(/6.0 kn for 2.\d h, where she usually makes 14.0 kn/) },
    [ship(from(leg(120, 14), leg(150, 10), leg(60, 14)))],
    [ship(from(leg(120, 14), leg(150, 6), leg(60, 14)), { type: 30 })],
  ],
  'slow over a cable': [
    [{ ...overCable(7), cableMiles: 14 }],
    { kind: 'slow_passage', priority: 'high', reason: expect.stringMatching(/^Crossed "cable \d+" at 7.0 kn/) },
    [{ ...overCable(7), cableMiles: 25 }],
    [{ ...overCable(11), cableMiles: 14 }],
  ],
  'a dragging anchor': [
    [anchored(leg(30, 1, { heading: 180 }))],
    { kind: 'dragging_anchor', reason: expect.stringMatching(/while reporting "At anchor"/) },
    [anchored(...[0, 45, 90, 135].map((course) => leg(5, 0.6, { course, heading: (course + 90) % 360 })))],
    [anchored(leg(30, 2, { heading: 0 }))],
  ],
  'a beacon': [
    [beacon(972_000_001, 14, 2)],
    { kind: 'distress_beacon', priority: 'high', reason: expect.stringMatching(/man-overboard/) },
    [beacon(972_000_002, 15, 10)],
    [beacon(970_000_003, undefined, 1)],
  ],
  spoofing: [
    [spoofed(2), spoofed(4), spoofed(6)],
    { kind: 'gnss_interference', mmsi: null, reason: expect.stringMatching(/^3 vessels jumped to one place/) },
    [spoofed(2), spoofed(4)],
    [spoofed(2, 20), spoofed(4, 30), spoofed(6, 40)],
  ],
  'a meeting seen by satellite': [
    [bySatellite(from(leg(400, 0.7))), bySatellite(shifted(from(leg(400, 0.7)), 0.1), 30)],
    { kind: 'encounter' },
    [bySatellite(from(leg(400, 0.7))), bySatellite(shifted(from(leg(400, 0.7)), 1), 30)],
  ],
  'loitering seen by satellite': [
    [bySatellite(from(leg(400, 0.7)))],
    { kind: 'loitering' },
    [bySatellite(from(leg(400, 4)))],
    [{ type: 30, reports: from(leg(400, 0.7)) }],
    [{ name: 'NET 07 85%', reports: from(leg(400, 0.7)) }],
  ],
};

const scenes = Object.entries(CASES)
  .flatMap(([name, [firing, , ...missing]]) =>
    [firing, ...missing].map((vessels) => ({ name, vessels, fires: vessels === firing })),
  )
  .map((scene, index) => ({ ...scene, lon: -66 + 1.2 * index }));

const refreshed = async (pipeline) => {
  await pipeline.refresh(...THROUGH_LOGBOOK, ...ATLAS, 'scores', 'events', 'anomalies');
  return pipeline.sql('FROM anomalies ORDER BY start_time');
};

let pipeline;
let found;
beforeAll(async () => {
  pipeline = await newPipeline();
  const fleet = [];
  for (const { vessels, lon } of scenes)
    for (const { reports, cableMiles, ...vessel } of vessels) {
      const mmsi = 367_000_000 + fleet.length;
      fleet.push({ mmsi, ...vessel, reports: reports.map((report) => ({ ...report, lon: report.lon + lon })) });
      const lines = [[-0.1, 0.1].map((east) => [lon + east, 35 + cableMiles * NM])];
      if (cableMiles) await saveZone(pipeline.db, { name: `cable ${mmsi}`, area: [], lines });
    }
  await pipeline.ingest(folderWith({ 'fleet.csv': fleetCsv(fleet) }));
  found = await refreshed(pipeline);
});

const foundIn = ({ lon }, all = found) => all.filter((finding) => Math.abs(finding.lon - lon) < 0.5);
const sceneOf = (name) => scenes.find((scene) => scene.name === name);

describe.each(Object.entries(CASES))('%s', (name, [, expected]) => {
  test('is one entry, with its symptoms folded in', () => expect(foundIn(sceneOf(name))).toMatchObject([expected]));
  test('is not found in a near miss', () => {
    const misses = scenes.filter((scene) => scene.name === name && !scene.fires);
    expect(misses.flatMap((scene) => foundIn(scene)).filter(({ kind }) => kind === expected.kind)).toEqual([]);
  });
});

test('a verdict follows a finding that changes its kind', async () => {
  const scene = sceneOf('a collision');
  await changeCase(
    pipeline.db,
    foundIn(scene)[0].id,
    { verdict: 'confirmed', note: 'both called the coast guard' },
    'local',
  );
  await changeSetting(pipeline.db, 'impact.minKnots', 50);
  const judged = foundIn(scene, await refreshed(pipeline)).filter(({ verdict }) => verdict);
  expect(judged).toMatchObject([{ kind: 'collision_risk', note: 'both called the coast guard' }]);
});

test.each([
  ['turns up further on', [leg(240, 12, { silent: true }), leg(30, 12)], ['silence']],
  ['is unheard for less long', [leg(120, 12, { silent: true }), leg(30, 12)], []],
  ['sails out of the data', [], []],
])('a vessel alone that %s', async (_, legs, kinds) => {
  const lonely = await newPipeline();
  const reports = sail({ lat: 35, lon: -50 }, leg(60, 12), ...legs);
  await lonely.ingest(folderWith({ 'a.csv': fleetCsv([ship(reports, { mmsi: 367_000_001 })]) }));
  expect((await refreshed(lonely)).map(({ kind }) => kind)).toEqual(kinds);
});
