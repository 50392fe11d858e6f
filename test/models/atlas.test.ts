import { expect, test } from 'vitest';
import { AtlasView } from '../../models/atlas/atlas.js';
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
