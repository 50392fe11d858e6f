/** Running workflows must go on under any build of the same WORKFLOW_VERSION. If these fail, raise it, and record new histories. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { expect, test } from 'vitest';
import { WORKFLOW_VERSION } from '../../workflows/contract.js';
import { ROOT } from '../support/files.js';

Runtime.install({ logger: new DefaultLogger('ERROR') });
const path = join(import.meta.dirname, `histories-${WORKFLOW_VERSION}.json.gz`);
const BUNDLES = ['workflow-bundle.js', 'sealed-workflow-bundle.js'];
const using = (bundle) => ({ workflowBundle: { codePath: join(ROOT, 'dist', bundle) } });
const recorded = () => JSON.parse(gunzipSync(readFileSync(path)));
const typeOf = ({ history }) => history.events[0].workflowExecutionStartedEventAttributes.workflowType.name;

async function replayErrors(bundle, histories) {
  const errors = [];
  for await (const { workflowId, error } of Worker.runReplayHistories(using(bundle), histories))
    errors.push(error && `${workflowId}: ${error.message}`);
  return errors;
}

/** Most histories are of one month's phase, and have the same events as another. */
function distinct(histories) {
  const shapeOf = (each) => `${typeOf(each)} ${each.history.events.map(({ eventType }) => eventType)}`;
  return [...new Map(histories.map((each) => [shapeOf(each), each])).values()];
}

test('every workflow has a recorded history', () => {
  const exported = readFileSync(join(ROOT, 'workflows/index.ts'), 'utf8').match(/(?<=[{,] )\w+/g);
  expect([...new Set(recorded().map(typeOf))].sort()).toEqual(exported.sort());
});

test.each(BUNDLES)('the recorded histories replay in %s', async (bundle) => {
  const histories = distinct(recorded());
  expect(await replayErrors(bundle, histories)).toEqual(histories.map(() => undefined));
});

test('a history with other steps does not replay', async () => {
  const { workflowId, history } = recorded().find((each) => typeOf(each) === 'backfill');
  const changed = JSON.parse(JSON.stringify(history).replace('"planFiles"', '"planOther"'));
  await expect(Worker.runReplayHistory(using(BUNDLES[0]), changed, workflowId)).rejects.toThrow(/Nondeterminism/);
});
