/** A report from a wrong clock costs that report, and nothing else. */

import { beforeAll, expect, test } from 'vitest';
import { backfill, eventually, newHome } from '../support/cli.js';
import { tcpFeed } from '../support/feeds.js';
import { folderWith } from '../support/files.js';
import { at, isoOf } from '../support/tracks.js';
import { PLACES, toBoston, toRoads, voyage, voyageCsv } from '../support/voyages.js';

const { boston, portland, offshore } = PLACES;
const HOUR = 3600;
const END = at('2020-03-10T12:00:00Z');
const BERTHED = '366000001';
const ANCHORED = '366000002';
const COMING = '366000003';
const SHIFTING = '366000004';

/** From Portland, until the reports end. */
const sailing = (hoursBefore, ...steps) =>
  voyage(isoOf(END - hoursBefore * HOUR), portland, { moored: 2, destination: 'US BOS' }, ...steps).filter(
    ({ time }) => time <= END,
  );
const fleet = {
  [BERTHED]: sailing(20, ...toBoston(12), { moored: 24 }),
  [ANCHORED]: sailing(16, ...toRoads(12), { anchored: 24 }),
  [COMING]: sailing(6, ...toBoston(12)),
  // She is under way between two berths, and so is not inbound.
  [SHIFTING]: sailing(20, ...toBoston(12), { moored: 9.7 }, { to: { lat: 42.3868, lon: -71.056 }, knots: 4 }),
};

const home = newHome();
let server;
beforeAll(async () => {
  server = await home.serve();
  await home.succeed(...backfill('2020-03', '2020-03', folderWith({ 'a.csv': voyageCsv(fleet) }), '--no-train'));
});

async function bostonLists() {
  const { atBerth, atAnchor } = await server.get('/v1/ports/USBOS');
  const inbound = (await server.get('/v1/ports/USBOS/inbound')).items;
  return [atBerth, atAnchor, inbound].map((vessels) => vessels.map(({ mmsi }) => mmsi).sort());
}
const LISTS = [[BERTHED, SHIFTING], [ANCHORED], [ANCHORED, COMING]];

const reportAt = (time, mmsi = '366000009') => ({ mmsi, time: isoOf(time), ...offshore });
const post = (positions) => server.call('POST', '/v1/positions', { positions });
const rejectsOf = (feed) =>
  home.sql(`SELECT reason, count(*) AS lines FROM rejects WHERE source_file = '${feed}' GROUP BY ALL ORDER BY ALL`);

test("a few reports ahead of all others, in a file or a replayed feed, leave a port's lists as they were", async () => {
  expect(await bostonLists()).toEqual(LISTS);
  const sameDay = folderWith({
    'stray.csv': voyageCsv({ 366000008: [{ time: END + 11 * HOUR, ...offshore, sog: 0 }] }),
  });
  await home.succeed(...backfill('2020-03', '2020-03', sameDay, '--no-train'));
  expect.soft(await bostonLists()).toEqual(LISTS);

  // The listed vessels' own strays: one at her berth, and the others far from where they are.
  await post([
    { ...reportAt(END + 30 * HOUR, BERTHED), ...boston },
    reportAt(END + 24 * HOUR, ANCHORED),
    reportAt(END + 26 * HOUR, COMING),
  ]);
  await eventually(
    async () => (await server.get('/v1/backfills')).items.filter(({ state }) => state === 'completed').length > 2,
  );
  expect(await bostonLists()).toEqual(LISTS);
});

test('a bad report in a POST is rejected by itself, and the answer says why', async () => {
  const good = reportAt(END - HOUR);
  const { status, body } = await post([
    reportAt(Date.now() / 1000 + 24 * HOUR),
    good,
    reportAt(at('2099-06-01')),
    reportAt(0),
    { ...good, lat: 'north' },
    { ...good, mmsi: undefined },
    null,
  ]);
  expect([status, body.accepted, body.rejected]).toEqual([202, 1, 6]);
  expect(body.rejects.map(({ index, reason }) => `${index} ${reason}`)).toEqual([
    '0 time in the future',
    '2 time in the future',
    '3 unreadable time',
    '4 unreadable position',
    '5 no MMSI',
    '6 unreadable report',
  ]);
  await eventually(async () => (await server.get('/v1/vessels/366000009')).reports === 1);
  expect(await rejectsOf('api')).toEqual([
    { reason: 'no MMSI', lines: 1 },
    { reason: 'time in the future', lines: 2 },
    { reason: 'unreadable position', lines: 1 },
    { reason: 'unreadable report', lines: 1 },
    { reason: 'unreadable time', lines: 1 },
  ]);
  expect((await server.get('/v1/feeds')).items).toMatchObject([{ name: 'api', rejected: 6 }]);
});

test("a feed's reports from the future or from 1970 are rejected, in whatever form they come", async () => {
  const mmsi = 366000010;
  const plain = (time) => JSON.stringify(reportAt(time, mmsi));
  const aisstream = (time) =>
    JSON.stringify({
      MessageType: 'PositionReport',
      MetaData: { MMSI: mmsi, time_utc: isoOf(time) },
      Message: { PositionReport: { MessageID: 1, Latitude: offshore.lat, Longitude: offshore.lon, Timestamp: 5 } },
    });
  const feed = await tcpFeed();
  const live = home.start('live', '--source', feed.url);
  const wrongTimes = [Date.now() / 1000 + 24 * HOUR, at('2099-06-01'), 0];
  await feed.send([...wrongTimes.map(plain), ...wrongTimes.map(aisstream), plain(END - HOUR)]);
  await eventually(async () => (await server.get(`/v1/vessels/${mmsi}`)).reports > 0);
  expect.soft((await live.stop()).stderr).toContain('1 reports, 6 lines rejected');
  expect.soft((await server.get('/v1/about')).lastDay).toBe('2020-03-11');
  expect(await rejectsOf(feed.url)).toEqual([
    { reason: 'time in the future', lines: 4 },
    { reason: 'unreadable time', lines: 2 },
  ]);
});

test('a lake that spans over 20 years lists no ship of long ago as inbound, and takes zones and routes', async () => {
  const early = voyage('1995-05-01T00:00:00Z', portland, { moored: 2 }, ...toBoston(12), { moored: 2 });
  const neverArrives = voyage(
    '1995-05-01T06:00:00Z',
    portland,
    { moored: 2, destination: 'US BOS' },
    ...toRoads(12).slice(0, 3),
  );
  const source = folderWith({ 'early.csv': voyageCsv({ 366000011: early, 366000012: neverArrives }) });
  await home.succeed(...backfill('1995-05', '1995-05', source, '--no-train'));
  expect((await bostonLists()).flat()).not.toContain('366000012');
  await home.succeed('zones', 'add', 'cape', '--area', '-70.5,42.55,-70.4,42.7');
  expect(await home.sql('SELECT DISTINCT year(entry_time) AS year FROM zone_transits ORDER BY 1')).toEqual([
    { year: 1995 },
    { year: 2020 },
  ]);
  const ends = ['--from', '-70.3,43.6,-70.15,43.7', '--to', '-71.1,42.3,-70.95,42.4'];
  expect(await home.json('routes', 'add', 'south', ...ends)).toMatchObject([{ passages: 3 }]);
  const { run } = (await server.call('POST', '/v1/zone-runs')).body;
  const ended = await eventually(async () => {
    const { state } = await server.get(`/v1/backfills/${run}`);
    return state !== 'running' && state;
  });
  expect(ended).toBe('completed');
});
