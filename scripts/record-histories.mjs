// Records the workflow histories that the replay test holds the workflows to. Run it after raising WORKFLOW_VERSION.

import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { withHome } from '../bench/home.mjs';
import { connectTemporal } from '../dist/infra/temporal-client.js';
import { WORKFLOW_VERSION } from '../dist/workflows/contract.js';

const target = `test/workflows/histories-${WORKFLOW_VERSION}.json.gz`;
const MONTH = ['--from', '2020-06', '--to', '2020-06'];
/** Paths and names of the recording machine. */
const withoutMachine = (folder) => (key, value) => {
  if (key === 'identity' || key === 'stackTrace' || key === 'stickyTaskQueue') return undefined;
  if (key === 'taskQueue' && value.normalName) return { name: value.normalName };
  return key === 'data' && typeof value === 'string' ? btoa(atob(value).replaceAll(folder, '/data')) : value;
};

async function record({ folder, wakeline, json, serve }, address) {
  const source = join(folder, 'source');
  cpSync('samples/new-york-hour', source, { recursive: true });
  const api = await serve();
  await wakeline('backfill', ...MONTH, '--source', source);
  for (const command of ['train', 'score']) await wakeline(command, ...MONTH);
  await wakeline(
    'routes',
    'add',
    'ferry',
    '--from',
    '-74.078,40.640,-74.066,40.649',
    '--to',
    '-74.018,40.696,-74.009,40.703',
  );
  await wakeline('zones', 'add', 'narrows', '--area', '-74.06,40.6,-74.03,40.61');
  writeFileSync(join(folder, 'ports.csv'), 'name,lat,lon\nPier 11,40.703,-74.006\n');
  await wakeline('ports', 'add', join(folder, 'ports.csv'));
  await wakeline('cancel', (await json('backfill', ...MONTH, '--source', source, '--seed', '2', '--detach')).id);
  await wakeline('backfill', '--from', '2019-01', '--to', '2019-01', '--source', source).catch(() => {});
  await wakeline('alerts', 'add', 'own', `${api}/v1/absent`, '--kind', 'thin_day');
  await wakeline('alerts', 'test', 'own').catch(() => {});
  await wakeline('alerts', 'remove', 'own');
  await wakeline('schedule', 'add', 'hourly', '--source', source);
  const send = (time) =>
    fetch(`${api}/v1/positions`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify([{ mmsi: 366000001, time, lat: 40.6, lon: -74 }]),
    });
  await send('2020-06-30T01:00:00Z');
  await sleep(25_000);

  const client = await connectTemporal({ address }, 'default');
  for await (const { taskQueue } of client.workflow.list({ query: "WorkflowType = 'foldFeed'" })) {
    // Only a busy feed has this one started.
    await send('2020-06-30T01:01:00Z');
    await client.workflow.execute('storeFeed', { workflowId: 'feed-store', taskQueue, args: [1000] });
    break;
  }
  const histories = [];
  for await (const { workflowId, history } of client.workflow.list().intoHistories())
    histories.push({ workflowId, history: JSON.parse(historyToJSON(history), withoutMachine(folder)) });
  await client.connection.close();
  writeFileSync(target, gzipSync(JSON.stringify(histories), { level: 9 }), { flag: 'wx' });
  console.log(`${histories.length} histories in ${target}`);
}

// On its own embedded Temporal a home seals its histories, so it borrows another's.
await withHome(async (lender) => {
  await lender.serve('serve');
  const { address } = JSON.parse(readFileSync(join(lender.folder, 'run/temporal.json'), 'utf8')).address;
  await withHome((home) => record(home, address), { WAKELINE_SHARE_ROWS: '20000', TEMPORAL_ADDRESS: address });
});
