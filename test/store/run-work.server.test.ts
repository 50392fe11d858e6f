import { expect, test } from 'vitest';
import { workOfStages } from '../../store/postgres/run-work.js';
import { addSteps, endStep, findStep, saveShareOutput, saveSplit, startRun } from '../../store/postgres/runs.js';
import { usePipelines } from '../support/pipeline.js';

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
