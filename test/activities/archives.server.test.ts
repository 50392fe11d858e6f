import { join } from 'node:path';
import { expect, test } from 'vitest';
import { downloadArchive, listArchives } from '../../activities/download/stage.js';
import { ingestFile } from '../../activities/raw/stage.js';
import { addressesOf } from '../../sources/providers.js';
import { findArchive } from '../../store/postgres/archives.js';
import { folderWith } from '../support/files.js';
import { DANISH, HOUR, table, zipOf } from '../support/formats.js';
import { usePipelines } from '../support/pipeline.js';
import { serveFiles } from '../support/provider.js';

const newPipeline = usePipelines();
const dayOf = (day) =>
  table(DANISH, { rows: HOUR.slice(0, 20).map((row) => ({ ...row, BaseDateTime: day + row.BaseDateTime.slice(10) })) });

async function withProvider(files) {
  const pipeline = await newPipeline();
  const { url } = await serveFiles(files);
  const addresses = { dma: addressesOf('dma', url), noaa: addressesOf('noaa', url) };
  return { pipeline, attempt: { ...pipeline.attempt, addresses, downloadFolder: join(folderWith(), 'downloads') } };
}

async function withMonth(members) {
  const { pipeline, attempt } = await withProvider({ '/2017/all_sources_2017-03.zip': await zipOf(members) });
  const [archive] = await listArchives(attempt, 'dma', '2017-03', {});
  await downloadArchive(attempt, archive);
  return { pipeline, attempt, archive };
}

test('a month of 2017 whose layout cannot be read on one day is kept, and its other days are loaded', async () => {
  const { pipeline, attempt, archive } = await withMonth({
    'aisdk_20170301.csv': 'Zeit;Schiff\n1;2\n',
    'aisdk_20170302.csv': dayOf('2017-03-02'),
  });
  await expect(ingestFile(attempt, archive, {})).rejects.toThrow(
    /aisdk_20170301.csv: No column.*\n1 of its 2 files were loaded. The archive is kept/,
  );
  expect(await findArchive(pipeline.db, 'dma:2017-03')).toBeDefined();
  expect(await pipeline.sql('SELECT count(*) AS n FROM raw')).toEqual([{ n: 20 }]);
});

test('a month goes on from the days that were read', async () => {
  const days = ['01', '02', '03'].map((day) => [`aisdk_201703${day}.csv`, dayOf(`2017-03-${day}`)]);
  const { pipeline, attempt, archive } = await withMonth(Object.fromEntries(days));
  const members = [];
  const computeExcept = (fatal) => (job, input, folder) => {
    members.push(input.member);
    return input.member === fatal ? Promise.reject(new Error('killed')) : attempt.compute(job, input, folder);
  };
  await expect(ingestFile({ ...attempt, compute: computeExcept(days[2][0]) }, archive, {})).rejects.toThrow('killed');
  members.length = 0;
  expect(await ingestFile({ ...attempt, compute: computeExcept() }, archive, {})).toMatchObject({
    state: 'built',
    rows: 60,
  });
  expect([members, await pipeline.sql('SELECT count(*) AS n FROM raw')]).toEqual([[days[2][0]], [{ n: 60 }]]);
});

test("NOAA's years of geodatabases are not called unpublished", async () =>
  expect(listArchives((await withProvider({})).attempt, 'noaa', '2012-05', {})).rejects.toThrow(
    /2009 to 2014 as Esri geodatabases.*ogr2ogr/,
  ));
