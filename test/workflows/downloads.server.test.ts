import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { backfill, builtBy, newHome } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { CLASSIC, DANISH, HOUR, NOAA_CURRENT, table, zipOf, zstdOf } from '../support/formats.js';
import { usePipelines } from '../support/pipeline.js';
import { serveFiles } from '../support/provider.js';

const newPipeline = usePipelines();
const on = (day, layout) =>
  table(layout, {
    rows: HOUR.slice(0, 1500).map((row) => ({ ...row, BaseDateTime: day + row.BaseDateTime.slice(10) })),
  });
const POSITIONS =
  'SELECT count(*) AS n, sum(hash(p))::VARCHAR AS digest FROM (SELECT * EXCLUDE (ingested_at) FROM positions) p';

async function fromFolder(files) {
  const pipeline = await newPipeline();
  await pipeline.ingest(
    folderWith(Object.fromEntries(Object.entries(files).map(([path, content]) => [basename(path), content]))),
  );
  await pipeline.refresh('curated');
  return pipeline.sql(POSITIONS);
}

test('NOAA, in both layouts, through drops and throttling, with a day that comes late', async () => {
  const current = '/ais/csv2/csv2024/ais-2024-02-01.csv.zst';
  const classic = '/htdata/CMSP/AISDataHandler/2024/AIS_2024_02_02.zip';
  const late = '/ais/csv2/csv2024/ais-2024-02-03.csv.zst';
  const files = {
    [current]: await zstdOf(on('2024-02-01', NOAA_CURRENT)),
    [classic]: await zipOf({ 'AIS_2024_02_02.csv': on('2024-02-02', CLASSIC) }),
  };
  const { url, requests } = await serveFiles(files, {
    [current]: [429, 'drop', 500],
    [classic]: ['page', 'drop', 503],
    [late]: ['short'],
  });
  const home = newHome({ WAKELINE_NOAA_URL: url });
  const server = await home.serve();
  const args = backfill('2024-02', '2024-02', 'noaa', '--no-train');

  const plan = await home.json(...args, '--dry-run');
  expect(plan.files.slice(0, 3)).toEqual([
    ...[current, classic].map((path) => ({ name: basename(path), action: 'download', bytes: files[path].length })),
    { name: '2024-02-03', action: 'missing', bytes: null },
  ]);
  expect(plan.diskBytes).toBeGreaterThan(plan.downloadBytes);
  expect(requests.filter(({ isProbe }) => !isProbe)).toEqual([]);

  const { missingDays } = await home.json(...args);
  expect([missingDays.length, missingDays[0]]).toEqual([27, '2024-02-03']);
  expect(await home.sql(POSITIONS)).toEqual(await fromFolder(files));
  expect((await server.get('/v1/quality?from=2024-02-02&to=2024-02-04')).items).toMatchObject([
    { lines: 1500, state: 'ok' },
    { state: 'missing' },
  ]);

  // It first comes cut, with a length that agrees; only reading it shows that.
  files[late] = await zstdOf(on('2024-02-03', NOAA_CURRENT));
  requests.length = 0;
  expect(await home.run(...args)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/2024-02 failed: 2024-02-03: The archive is cut short/),
  });
  expect(builtBy(await home.json(...args))).toMatchObject({ download: 1, raw: 1, curated: 1 });
  expect(requests.filter((request) => [current, classic].includes(request.url))).toEqual([]);
  expect(await home.sql(POSITIONS)).toEqual(await fromFolder(files));
  expect(await home.succeed('status')).toMatch(
    /Disk +[\d.]+ [kM]B of lake, [\d.]+ MB in Postgres[\s\S]*2024-02-03 +1,500 .*\nMissing: 2024-02-04 to 2024-02-29/,
  );
});

test('Denmark, by month and by day, wherever the files are, with archives dropped once read', async () => {
  const daily = (day) => ({ [`aisdk-${day}.csv`]: on(day, DANISH) });
  const files = {
    '/2024/aisdk-2024-02.zip': await zipOf(
      { ...daily('2024-02-01'), ...daily('2024-02-02') },
      { forceZip64Format: true },
    ),
    '/2024/aisdk-2024-03-01.zip': await zipOf(daily('2024-03-01')),
    '/aisdk-2024-03-02.zip': await zipOf(daily('2024-03-02')),
  };
  const { url, requests } = await serveFiles(files, {
    '/2024/aisdk-2024-02.zip': ['drop', 429],
    '/aisdk-2024-03-02.zip': ['short'],
  });
  const home = newHome({ WAKELINE_DMA_URL: url });
  await home.serve();
  const args = backfill('2024-02', '2024-03', 'dma', '--no-train', '--drop-archives');

  expect((await home.json(...args)).missingDays).toHaveLength(29);
  expect(await home.sql(POSITIONS)).toEqual(await fromFolder(files));
  expect(['lake/archives/dma', 'downloads'].flatMap((folder) => readdirSync(join(home.folder, folder)))).toEqual([]);

  requests.length = 0;
  expect(builtBy(await home.json(...args))).toEqual({});
  expect(requests.filter((request) => request.url in files)).toEqual([]);
});
