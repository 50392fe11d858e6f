import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { updatePartitions } from '../../activities/engine/update-partition.js';
import { withRepairs } from '../../activities/repair/rebuild.js';
import { InputError } from '../../util/errors.js';
import { DAMAGES } from '../support/damage.js';
import { folderWith } from '../support/files.js';
import { fleetCsv } from '../support/fleet.js';
import { usePipelines } from '../support/pipeline.js';
import { sail } from '../support/tracks.js';

const newPipeline = usePipelines();

/** Returns one attempt at a step, whose input is harmed after its check and before its first job. */
async function stepWhoseInputIs(harm) {
  const pipeline = await newPipeline();
  const reports = sail({ start: '2024-01-10T06:00:00Z', lat: 35, lon: -50 }, { minutes: 60, knots: 10 });
  await pipeline.ingest(folderWith({ 'a.csv': fleetCsv([{ mmsi: 367_000_001, reports }]) }));
  await pipeline.refresh('curated');
  let isHarmed = false;
  const compute = (job, input, folder) => {
    if (!isHarmed) harm(input[0].paths.vessel_days[0]);
    isHarmed = true;
    return pipeline.attempt.compute(job, input, folder);
  };
  return () => {
    const context = { ...pipeline.attempt, compute, lake: pipeline.lake.holdingIn(folderWith()) };
    return withRepairs(context, () => updatePartitions(context, 'month-vessels', [{ key: '2024-01' }]));
  };
}

test('a file that is cut while a job is about to read it is made again, and the step goes on', async () => {
  const attempt = await stepWhoseInputIs((path) => writeFileSync(path, DAMAGES.cut(readFileSync(path))));
  expect(await attempt()).toMatchObject([{ state: 'built', rows: 1 }]);
});

test('a file that vanishes then fails only that attempt', async () => {
  const attempt = await stepWhoseInputIs((path) => rmSync(path));
  await expect(attempt()).rejects.not.toBeInstanceOf(InputError);
  expect(await attempt()).toMatchObject([{ state: 'built', rows: 1 }]);
});
