import { expect, test } from 'vitest';
import { boxPolygons } from '../../ais/areas.js';
import { saveOwnPorts } from '../../store/postgres/ports.js';
import { saveZone } from '../../store/postgres/zones.js';
import { folderWith } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';
import { at } from '../support/tracks.js';
import { PLACES, toBoston, toPortland, toRoads, voyage, voyageCsv } from '../support/voyages.js';

const newPipeline = usePipelines();
const STAGES = ['curated', 'pieces', 'habits', 'logbook', 'month-ends', 'vessels'];
const { boston, roads, portland, offshore, capeAnn } = PLACES;

async function build(...batches) {
  const pipeline = await newPipeline();
  for (const vessels of batches) {
    await pipeline.ingest(folderWith({ 'reports.csv': voyageCsv(vessels) }));
    await pipeline.refresh(...STAGES);
  }
  return pipeline;
}

const minutesApart = (time, seconds) => Math.abs(at(time) - seconds) / 60;
const visitsOf = (pipeline) => pipeline.sql('FROM port_visits ORDER BY mmsi, entry_time');

test('a call with a wait at anchor, over the end of a month, is one visit in whatever order its months come', async () => {
  const reports = voyage(
    '2024-01-28T00:00:00Z',
    boston,
    ...[{ moored: 3 }, ...toPortland(12), { moored: 4 }, ...toBoston(12), { moored: 4 }, ...toPortland(12)],
    { moored: 40, draught: 11 },
    ...toRoads(12),
    { anchored: 14 },
    { to: boston, knots: 10 },
    { moored: 20 },
    { moored: 1, draught: 7.5 },
    ...[...toPortland(12), { moored: 4 }, ...toBoston(12), { moored: 4 }, ...toPortland(12), { moored: 2 }],
  );
  const [january, february] = [true, false].map((early) => ({
    367000001: reports.filter(({ time }) => time < at('2024-02-01') === early),
  }));
  const together = await build({ 367000001: reports });
  const backwards = await build(february, january);

  const visits = await visitsOf(together);
  expect(visits.map(({ locode }) => locode).join(' ')).toBe('USBOS USPWM USBOS USPWM USBOS USPWM USBOS USPWM');
  const call = visits[4];
  const anchored = reports.find(({ sog, lat }) => sog === 0 && Math.abs(lat - roads.lat) < 0.01).time;
  const berthed = reports.find(({ sog, time, lat }) => time > anchored && sog === 0 && lat === boston.lat).time;
  expect([call.entry_time < '2024-02', call.exit_time > '2024-02']).toEqual([true, true]);
  // 3 km take 8 minutes at 12 kn, and 4 km take 11.
  expect(minutesApart(call.entry_time, anchored - 8 * 60)).toBeLessThan(6);
  expect(minutesApart(call.berth_time, berthed)).toBeLessThan(1);
  expect(minutesApart(call.exit_time, berthed + 21 * 3600 + 11 * 60)).toBeLessThan(6);
  expect(call).toMatchObject({
    anchor_hours: expect.closeTo(14, 0),
    berth_hours: expect.closeTo(21, 0),
    draught_in_m: 11,
    draught_out_m: 7.5,
  });
  expect(
    visits
      .map(({ state, is_arrival_unseen }) => [state, is_arrival_unseen].join())
      .filter((each) => each !== 'left,false'),
  ).toEqual(['left,true', 'at berth,false']);

  const voyages = await together.sql('FROM voyages ORDER BY departure_time');
  expect(voyages).toHaveLength(7);
  expect(voyages[3]).toMatchObject({
    from_locode: 'USPWM',
    to_locode: 'USBOS',
    arrival_time: call.berth_time,
    rest_hours: expect.closeTo(14, 0),
  });
  // The five legs are 2.0, 5.9, 57.7, 19.6 and 11.2 nm.
  expect(Math.abs(voyages[3].distance_nm - 96.4)).toBeLessThan(1);
  for (const view of ['port_visits', 'voyages', 'moorings', 'port_weeks'])
    expect(await backwards.sql(`FROM ${view} ORDER BY ALL`)).toEqual(await together.sql(`FROM ${view} ORDER BY ALL`));
  expect(
    await together.sql(
      "SELECT sum(calls) AS calls, max(mean_wait_hours) > 5 AS waited FROM port_weeks WHERE locode = 'USBOS'",
    ),
  ).toEqual([{ calls: 4, waited: true }]);
});

test('passing by is no visit, a shift of berth no second one, and a night switched off at the quay no departure', async () => {
  const offTheQuay = { lat: 42.3455, lon: -71.02 };
  const otherBerth = { lat: 42.3868, lon: -71.056 };
  const pipeline = await build({
    367000001: voyage(
      '2024-01-10T00:00:00Z',
      offshore,
      { to: roads },
      { to: offTheQuay },
      { to: roads },
      { to: offshore },
    ),
    367000002: voyage(
      '2024-01-10T00:00:00Z',
      roads,
      { to: boston },
      { moored: 3 },
      { to: otherBerth, knots: 4 },
      { moored: 3 },
      { to: boston },
      { to: roads },
    ),
    367000003: voyage(
      '2024-01-10T00:00:00Z',
      roads,
      { to: boston },
      { moored: 0.1 },
      { moored: 30, silent: true },
      { moored: 0.1 },
      { to: roads },
    ),
  });
  expect(
    (await visitsOf(pipeline)).map(({ mmsi, port, berth_hours }) => [mmsi, port, Math.round(berth_hours)]),
  ).toEqual([
    ['367000002', 'Boston', 6],
    ['367000003', 'Boston', 30],
  ]);
});

test('a vessel that was lost for days comes from an unknown port, and one at anchor when the reports end is listed', async () => {
  const pipeline = await build({
    367000001: voyage(
      '2024-01-10T00:00:00Z',
      portland,
      { moored: 2 },
      ...toRoads(12).slice(0, 2),
      { to: offshore, knots: 1, silent: true },
      { to: roads },
      { to: boston },
      { moored: 8 },
    ),
    367000002: voyage('2024-01-13T04:00:00Z', offshore, { to: { lat: 42.338, lon: -70.97 } }, { anchored: 12 }),
    367000004: voyage('2024-01-11T00:00:00Z', offshore, { anchored: 48 }),
    367000003: voyage('2024-01-10T00:00:00Z', offshore, { to: { lat: 42.338, lon: -70.97 } }, { anchored: 12 }),
  });
  expect(await pipeline.sql('SELECT from_port, to_port FROM voyages ORDER BY departure_time')).toEqual([
    { from_port: 'Portland', to_port: null },
    { from_port: null, to_port: 'Boston' },
  ]);
  expect(await pipeline.sql('SELECT mmsi, port FROM at_anchor')).toEqual([{ mmsi: '367000002', port: 'Boston' }]);
  expect(await pipeline.sql("SELECT state, berth_time FROM port_visits WHERE mmsi = '367000003'")).toEqual([
    { state: 'unheard', berth_time: null },
  ]);
});

test("a harbour that is in no list is named for its town, until a user's port takes its place", async () => {
  const quay = { lat: 41.1735, lon: -71.5565 };
  const outside = { lat: 41.2, lon: -71.35 };
  const ferry = voyage(
    '2024-01-10T00:00:00Z',
    outside,
    ...Array.from({ length: 3 }, () => [{ to: quay }, { moored: 3 }, { to: outside }]).flat(),
  );
  const pipeline = await build({ 367000001: ferry });
  const ports = () => pipeline.sql('SELECT port, locode, count(*) AS visits FROM port_visits GROUP BY ALL');
  expect(await ports()).toEqual([{ port: 'New Shoreham', locode: null, visits: 3 }]);
  await saveOwnPorts(pipeline.db, [
    { ...quay, name: "Block Island's Old Harbor", locode: 'USBID', country: '', size: '', radiusMetres: 1000 },
  ]);
  expect(await pipeline.refresh(...STAGES)).toEqual(['logbook 2024-01', 'month-ends all']);
  expect(await ports()).toEqual([{ port: "Block Island's Old Harbor", locode: 'USBID', visits: 3 }]);
});

test("a zone's transits are counted by day and direction, and a vessel that turns back has none", async () => {
  const pipeline = await build({
    367000001: voyage('2024-01-10T18:00:00Z', portland, ...toBoston(12), { moored: 4 }, ...toPortland(12)),
    367000002: voyage('2024-01-10T00:00:00Z', capeAnn, { to: { lat: 43, lon: -70.3 } }, { to: capeAnn }),
  });
  await saveZone(pipeline.db, { name: 'ledge', area: boxPolygons([-70.6, 42.9, -70, 43.1]) });
  await saveZone(pipeline.db, {
    name: 'cable',
    area: [],
    lines: [
      [
        [-70.6, 43.3],
        [-70, 43.3],
      ],
    ],
  });
  await pipeline.refresh('transits');
  const days = await pipeline.sql('SELECT zone, day, direction, vessel_class, transits FROM zone_days ORDER BY ALL');
  expect(days.map((row) => Object.values(row).join(' '))).toEqual([
    'cable 2024-01-10 S cargo 1',
    'cable 2024-01-11 N cargo 1',
    'ledge 2024-01-10 S cargo 1',
    'ledge 2024-01-10 in and out cargo 1',
    'ledge 2024-01-11 N cargo 1',
  ]);
});

test('a ship that is sold keeps her IMO number under a new name and flag', async () => {
  const sail = (start, name) => voyage(start, offshore, { to: roads, name, imo: 'IMO9074729' });
  const pipeline = await build({
    219000001: sail('2024-01-10T00:00:00Z', 'NORDLYS'),
    538000001: sail('2024-01-11T00:00:00Z', 'SOUTHERN LIGHT'),
  });
  expect(
    await pipeline.sql(
      "SELECT mmsi, vessel_name, flag FROM vessel_identities WHERE imo = '9074729' ORDER BY first_time",
    ),
  ).toEqual([
    { mmsi: '219000001', vessel_name: 'NORDLYS', flag: 'DK' },
    { mmsi: '538000001', vessel_name: 'SOUTHERN LIGHT', flag: 'MH' },
  ]);
});
