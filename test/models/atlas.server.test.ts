import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AtlasView } from '../../models/atlas/atlas.js';
import { COARSE, cellAt, cellOfVessel, FINE, MIDDLE, TOPIC, TOPICS } from '../../models/atlas/grid.js';
import { AtlasBuilder, addAtlases, NO_ROWS, writeAtlasRows } from '../../models/atlas/rows.js';
import { atlasFiles, loadAtlas } from '../../queries/atlas.js';
import { Duck } from '../../store/lake/duck.js';
import { folderWith } from '../support/files.js';
import { fleetCsv } from '../support/fleet.js';
import { ATLAS, usePipelines } from '../support/pipeline.js';
import { sail } from '../support/tracks.js';

const newPipeline = usePipelines();

const stay = (mmsi, day, lon, minutes = 60) => ({
  mmsi: 367_000_000 + mmsi,
  reports: sail({ start: `2024-01-${10 + day}T06:00:00Z`, lat: 35.005, lon }, { minutes, knots: 0 }),
});

test("a place to lie is a habit of several vessels over several days, never one ship's own or a moment's", async () => {
  const each = [0, 1, 2, 3, 4, 5];
  const stays = {
    '-50': each.map((n) => stay(n, n, -50)),
    '-49': each.map((n) => stay(10, n, -49)),
    '-48': each.map((n) => stay(20 + n, 0, -48)),
    '-47': each.map((n) => stay(30 + n, n, -47, 3)),
  };
  const pipeline = await newPipeline();
  await pipeline.ingest(folderWith({ 'a.csv': fleetCsv(Object.values(stays).flat()) }));
  await pipeline.refresh('curated', ...ATLAS);
  const berthsOn = async (day) => {
    const paths = await Promise.all((await atlasFiles(pipeline.db, day)).map((path) => pipeline.lake.localPath(path)));
    const view = new AtlasView(await Duck.use((duck) => loadAtlas(duck, paths)), { key: 1, vesselClass: 'cargo' });
    return Object.keys(stays).filter((lon) => view.isBerth({ lat: 35.005, lon: Number(lon) }));
  };
  expect(await berthsOn('2024-01-11')).toEqual([]);
  expect(await berthsOn('2024-01-15')).toEqual(['-50']);
  expect(await berthsOn('2024-02-01')).toEqual(['-50']);
});

test('small cells are kept by the coast and where a day has several ships, and not for a lone ship far out', async () => {
  const places = { lone: [35.005, -50.5], busy: [35.005, -48.5], coastal: [41.105, -71.505] };
  const ship = (mmsi, [lat, lon]) => ({
    mmsi: 367_000_000 + mmsi,
    reports: sail({ lat, lon }, { minutes: 20, knots: 10, course: 180 }),
  });
  const fleet = [ship(1, places.lone), ...[2, 3, 4].map((mmsi) => ship(mmsi, places.busy)), ship(5, places.coastal)];
  const pipeline = await newPipeline();
  await pipeline.ingest(folderWith({ 'a.csv': fleetCsv(fleet) }));
  await pipeline.refresh('curated', ...ATLAS);
  const paths = await pipeline.lake.localPaths(await atlasFiles(pipeline.db, '2024-01-10'));
  const view = new AtlasView(await Duck.use((duck) => loadAtlas(duck, paths)), { key: 1, vesselClass: 'cargo' });
  const passed = Object.values(places).map(([lat, lon]) => view.vesselsThrough({ lat: lat - 0.02, lon }) > 0);
  expect(passed).toEqual([false, true, true]);
});

test("days add up to the sums of their rows, and to their masks' union", () => {
  const key = fc.tuple(fc.constantFrom(5, 6, 2 ** 33, 2 ** 36 + 7), fc.constantFrom(0, 1, 95));
  const row = fc.tuple(key, fc.nat(1), fc.constantFrom(1, 4, 2 ** 31), fc.nat(2 ** 26));
  const property = fc.property(fc.array(fc.array(row), { maxLength: 4 }), (days) => {
    const expected = new Map();
    const cells = [];
    const atlases = days.map((rows) => {
      const builder = new AtlasBuilder(1);
      for (const [[cell, topic], group, bit, sum] of rows) {
        const key = cell * 128 + topic;
        const place = (cell * 128 + topic) * 8 + group;
        const [, , mask = 0, , total = 0] = expected.get(place) ?? [];
        expected.set(place, [key, group, (mask | bit) >>> 0, 1, total + sum, 0, 0, 0, total + sum]);
        builder.add(Float64Array.of(key, group, bit, 1, sum, 0, 0, 0, sum));
      }
      return builder.build();
    });
    writeAtlasRows(atlases.reduce(addAtlases, NO_ROWS), { add: (value) => cells.push(value) });
    const ordered = [...expected].sort(([a], [b]) => a - b).flatMap(([, values]) => values);
    expect(cells.filter((_, at) => at % 10 > 0)).toEqual(ordered);
  });
  fc.assert(property, { seed: 15, numRuns: 200 });
});

test('an atlas in parts answers as their sum does', () => {
  const place = { lat: 35.005, lon: -50.005, course: 0 };
  const cells = [FINE, MIDDLE, COARSE].map((level) => cellAt(level, place.lat, place.lon));
  // Two vessels on two days: neither part alone makes a habit.
  const partOf = (bits, knots) => {
    const builder = new AtlasBuilder();
    for (const cell of cells)
      for (const topic of [TOPIC.movement, TOPIC.crossings, TOPIC.stops])
        for (const group of [0, 1, 2])
          builder.add(Float64Array.of(cell * TOPICS + topic, group, bits, bits, 200, 0, 200 * knots, 0, 0));
    builder.add(Float64Array.of(cellOfVessel(1) * TOPICS + TOPIC.ownSpeed, 0, 1, 1, 100, 100 * knots, 0, 0, 0));
    return builder.build();
  };
  const answersOf = (parts) => {
    const view = new AtlasView({ parts }, { key: 1, vesselClass: 'cargo' });
    const movement = [];
    view.describeMovement(place, movement);
    return { isBerth: view.isBerth(place), vessels: view.vesselsThrough(place), knots: view.ownKnots, movement };
  };
  const parts = [partOf(0b0011, 10), partOf(0b1100, 14)];
  expect(answersOf(parts)).toEqual(answersOf([addAtlases(...parts)]));
  expect(answersOf(parts)).toMatchObject({ isBerth: true, knots: 12 });
  expect(answersOf([parts[0]])).toMatchObject({ isBerth: false, knots: 10 });
});
