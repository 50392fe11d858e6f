import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { backfill, builtBy, eventually, newHome } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { csvOf, sail } from '../support/tracks.js';

const home = newHome();
let server;
beforeAll(async () => {
  server = await home.serve();
});
afterAll(() => server.command.stop());

const voyage = (day) => csvOf({ 367000001: sail({ start: `${day}T12:00:00Z` }, { minutes: 30, knots: 10 }) });
const temporal = async (path) => (await fetch(`${server.temporalUi}/api/v1/namespaces/default/${path}`)).json();

test('one bad month does not stop the others, and the run fails naming it', async () => {
  const source = folderWith({
    'AIS_2021_01_05.csv': voyage('2021-01-05'),
    'AIS_2021_02_05.csv.gz': gzipSync(voyage('2021-02-05')).subarray(0, 100),
    'AIS_2021_03_05.csv': voyage('2021-03-05'),
    'AIS_2019_03_05.csv': '<html>Not Found</html>',
    'README.txt': 'Downloaded in March.',
  });
  const { code, stdout, stderr } = await home.run(...backfill('2021-01', '2021-03', source, '--json'));
  expect(code).toBe(1);
  expect(stderr).toMatch(/2021-02 failed: AIS_2021_02_05.csv.gz: The archive is cut short/);
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({ state: 'failed', months: ['2021-01', '2021-03'], failures: [{ month: '2021-02' }] });
  expect(result.notes.join('\n')).toMatch(/Skipped AIS_2019_03_05.csv.*web page.*\nSkipped README.txt/);
  expect(await home.sql('SELECT count(*) AS n FROM trajectories')).toEqual([{ n: 2 }]);

  const query = encodeURIComponent(
    "WakelineMonth = '2021-02' AND WakelineStage = 'raw' AND ExecutionStatus = 'Failed'",
  );
  const [{ execution }] = await eventually(async () => (await temporal(`workflows?query=${query}`)).executions);
  const { history } = await temporal(`workflows/${execution.workflowId}/history`);
  expect(history.events.flatMap((event) => event.activityTaskFailedEventAttributes?.retryState ?? [])).toEqual([
    'RETRY_STATE_NON_RETRYABLE_FAILURE',
  ]);

  writeFileSync(join(source, 'AIS_2021_02_05.csv.gz'), gzipSync(voyage('2021-02-05')));
  expect(builtBy(await home.json(...backfill('2021-01', '2021-03', source)))).toMatchObject({
    raw: 1,
    curated: 1,
    pieces: 1,
    trajectories: 1,
  });
});

test('too little data to train is an outcome, not a failure', async () => {
  const result = await home.json(...backfill('2022-01', '2022-01', folderWith({ 'a.csv': voyage('2022-01-05') })));
  expect(result.state).toBe('completed');
  expect(result.notes.join('\n')).toMatch(/Too little data to train the autoencoder/);
  const { status, body } = await server.call('POST', '/v1/anomalies/score', {
    positions: [{ mmsi: 1, time: '2022-01-01', lat: 1, lon: 1 }],
  });
  expect([status, body.detail]).toEqual([409, expect.stringMatching(/no trained autoencoder/)]);
});

test('a range with no data says so, and what there is instead', async () => {
  const { code, stderr } = await home.run(
    ...backfill('2015-01', '2015-02', folderWith({ 'a.csv': voyage('2023-06-05') })),
  );
  expect(code).toBe(1);
  expect(stderr).toMatch(/No data for 2015-01 to 2015-02.* 2023-06/);
  expect(await home.sql("FROM positions WHERE month = '2023-06'")).toEqual([]);
});

test('a month with more files than a history should hold continues as new', async () => {
  const strays = Object.fromEntries(Array.from({ length: 105 }, (_, index) => [`2025-01-note-${index}.txt`, '']));
  const result = await home.json(
    ...backfill('2025-01', '2025-01', folderWith({ ...strays, 'z-2025-01.csv': voyage('2025-01-05') }), '--no-train'),
  );
  expect(result.counts.positions).toBe(31);
  const query = encodeURIComponent("WakelineMonth = '2025-01' AND ExecutionStatus = 'ContinuedAsNew'");
  expect(await eventually(async () => (await temporal(`workflows?query=${query}`)).executions)).toHaveLength(1);
});

test('starting a running backfill again attaches to it, and it can be cancelled', async () => {
  // Without a worker, the run stays open.
  await server.command.stop();
  server = await home.serve('serve');
  await home.succeed('sources', 'add', 'mine', folderWith({ 'a.csv': voyage('2024-01-05') }));
  const first = await home.json(...backfill('2024-01', '2024-01', 'mine', '--detach'));
  const { body: second } = await server.call('POST', '/v1/backfills', {
    from: '2024-01',
    to: '2024-01',
    source: 'mine',
  });
  expect([first.attached, second.attached, second.runId]).toEqual([false, true, first.runId]);

  expect((await server.call('DELETE', `/v1/backfills/${first.id}`)).status).toBe(202);
  expect(await home.succeed('cancel', first.id)).toBe(`${first.id}: cancelled\n`);
  expect((await temporal(`workflows/${first.id}`)).workflowExecutionInfo.status).toBe(
    'WORKFLOW_EXECUTION_STATUS_CANCELED',
  );
});
