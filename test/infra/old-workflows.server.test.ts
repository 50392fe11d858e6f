/** Earlier releases gave the embedded Temporal everything unsealed, as this one gives it to a user's own. */

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { expect, test } from 'vitest';
import { backfill, eventually, newHome, onDatabase, serversOf } from '../support/cli.js';
import { webhookReceiver } from '../support/feeds.js';
import { folderWith, HOUR_FILE } from '../support/files.js';
import { csvOf, sail } from '../support/tracks.js';

test('after an upgrade a half-done run ends with a message, and its command, a schedule and an undelivered alert go on', async () => {
  const home = newHome();
  const receiver = await webhookReceiver();
  const inbox = folderWith({
    'a.csv': csvOf({ 367000001: sail({ start: '2021-01-05T12:00:00Z' }, { minutes: 30, knots: 10 }) }),
  });
  const servers = await home.serve('serve');
  const earlier = newHome({ WAKELINE_HOME: home.folder, TEMPORAL_ADDRESS: serversOf(home)[1].address.address });
  receiver.down();
  await earlier.succeed('alerts', 'add', 'ops', `${receiver.url}/ops`, '--kind', 'feed_silent');
  await earlier.run('alerts', 'test', 'ops');
  const args = backfill('2020-06', '2020-06', HOUR_FILE, '--no-train');
  const interrupted = earlier.start(...args);
  await eventually(() => /^(?!raw)[a-z-]+…/m.test(interrupted.stderr));
  await interrupted.stop();
  await earlier.succeed('schedule', 'add', 'inbox', '--source', inbox, '--cron', '0 3 1 1 *', '--no-train');
  await onDatabase(home, 'UPDATE wakeline.installation SET workflow_version = 0');
  await servers.command.stop();
  rmSync(join(home.folder, 'temporal.key'), { force: true });

  await receiver.up();
  const { command, get } = await home.serve('serve');
  expect(await home.json('schedule', 'list')).toMatchObject([{ name: 'inbox', source: inbox, when: '0 3 1 1 *' }]);
  const message = expect.stringMatching(/earlier release began this run.*same command again/);
  expect(command.stderr).toEqual(message);
  expect((await get('/v1/backfills')).items).toMatchObject([{ state: 'failed', summary: { failures: [{ message }] } }]);
  const run = await home.json(...args);
  expect(run).toMatchObject({ attached: false, state: 'completed', counts: { positions: 8687 } });
  expect(run.stages.find(({ stage }) => stage === 'raw')).toMatchObject({ built: 0, unchanged: 1 });
  const worker = home.start('worker');
  await eventually(async () => (await get('/v1/deliveries')).items[0].state === 'delivered');
  await eventually(async () => (await get('/v1/vessels?mmsis=367000001')).items.length > 0);

  const connection = await Connection.connect({ address: serversOf(home)[1].address.address });
  const client = new Client({ connection });
  const { taskQueue } = await client.workflow.getHandle(run.id).describe();
  const forged = { from: '2021-01', to: '2021-01', source: inbox, train: false, seed: 1 };
  const handle = await client.workflow.start('backfill', { workflowId: run.id, taskQueue, args: [forged] });
  await eventually(async () => (await handle.describe()).status.name !== 'RUNNING');
  const { failure } = (await handle.fetchHistory()).events.at(-1).workflowExecutionFailedEventAttributes ?? {};
  expect(failure?.applicationFailureInfo.type).toBe('NotAskedFor');
  await connection.close();
  await Promise.all([worker.stop(), command.stop()]);
});
