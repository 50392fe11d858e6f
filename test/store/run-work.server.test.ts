import { expect, test } from 'vitest';
import { workOfStages } from '../../store/postgres/run-work.js';
import { addSteps, endStep, findStep, saveShareOutput, saveSplit, startRun } from '../../store/postgres/runs.js';
import { folderWith } from '../support/files.js';
import { fleetCsv } from '../support/fleet.js';
import { usePipelines } from '../support/pipeline.js';
import { sail } from '../support/tracks.js';

const newPipeline = usePipelines();

test("a stage's work counts the shares that have run, and not the steps that were skipped", async () => {
  const { db } = await newPipeline();
  await startRun(db, { runId: 'run', workflowId: 'workflow', request: {} });
  const step = (key, state) => ({ runId: 'run', stage: 'pieces', key, month: '', state });
  await addSteps(db, [step('a', 'pending'), step('b', 'pending'), step('c', 'unchanged'), step('d', 'skipped')]);
  expect(await workOfStages(db, 'run')).toMatchObject([
    { steps: 3, due: 2, ended: 0, shared: 0, secondsSinceProgress: null },
  ]);

  const { id } = await findStep(db, step('a'));
  await saveSplit(db, id, { sharedInput: null, shares: [0, 1, 2, 3].map((scope) => ({ scope })) });
  await saveShareOutput(db, id, (await findStep(db, step('a'))).split.id, 2, { files: [] });
  expect(await workOfStages(db, 'run')).toMatchObject([
    { ended: 0, shared: 0.25, secondsSinceProgress: expect.any(Number) },
  ]);

  await endStep(db, id, { state: 'built', rows: 7 });
  expect(await workOfStages(db, 'run')).toMatchObject([{ ended: 1, shared: 0, rows: 7 }]);
});

test.each([
  ['in mid-ocean', { lat: 35.0015, lon: -50.02 }, 2],
  ['off New York', { lat: 40.4925, lon: -73.98 }, 0],
])('close passes count only far from land: two ships side by side %s', async (_, place, closePassesAtSea) => {
  const pipeline = await newPipeline();
  const reports = sail({ start: '2024-01-10T06:00:00Z', ...place }, { minutes: 5, knots: 4 });
  const fleet = [367_000_001, 367_000_002].map((mmsi) => ({ mmsi, reports }));
  await pipeline.ingest(folderWith({ 'a.csv': fleetCsv(fleet) }));
  await pipeline.refresh('curated', 'atlas');
  await startRun(pipeline.db, { runId: 'run', workflowId: 'workflow', request: {} });
  await addSteps(pipeline.db, [
    { runId: 'run', stage: 'atlas', key: '2024-01-10', month: '2024-01', state: 'unchanged' },
  ]);
  expect(await workOfStages(pipeline.db, 'run')).toMatchObject([{ closePassesAtSea }]);
});
