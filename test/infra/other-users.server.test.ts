/** What the machine's other users, and web pages, get from a home with default settings. */

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readdirSync, readFileSync, readlinkSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Client, Connection } from '@temporalio/client';
import { defaultPayloadConverter } from '@temporalio/common';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { backfill, eventually, newHome, serversOf } from '../support/cli.js';
import { webhookReceiver } from '../support/feeds.js';
import { folderWith } from '../support/files.js';
import { AS_ROOT, lacksOtherUser, readableByOther, sendAndHangUp, statusForOther } from '../support/other-user.js';
import { csvOf, sail } from '../support/tracks.js';

const voyage = (mmsi) => csvOf({ [mmsi]: sail({ start: '2021-01-05T12:00:00Z' }, { minutes: 30, knots: 10 }) });
const ZONE = '{"area": {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}}';
const SCHEDULE_ACTIVITY = 1;
const JSON_TYPE = { 'content-type': 'application/json' };

function openFolder(files = {}) {
  const folder = folderWith(files);
  chmodSync(folder, 0o755);
  return folder;
}

const everythingIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));

/** Unlike `fetch`, it sends any Host. */
async function call(url, options = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const lake = join(openFolder(), 'lake');
const temporary = openFolder();
const home = newHome({ WAKELINE_LAKE: lake, TMPDIR: temporary, WAKELINE_JOB_MEMORY_MB: '256' });
const source = join(folderWith({ 'merger-plans/hush.csv': voyage(367000001) }), 'merger-plans');
let server;
let run;
let failedRun;
let temporal;
let taskQueue;

beforeAll(async () => {
  chmodSync(home.folder, 0o755);
  server = await home.serve();
  run = await home.json(...backfill('2021-01', '2021-01', source, '--no-train'));
  const broken = folderWith({ 'hush_2021_02_05.csv.gz': Buffer.from('1f8b0800', 'hex') });
  failedRun = JSON.parse((await home.run(...backfill('2021-02', '2021-02', broken, '--no-train', '--json'))).stdout);
  temporal = new Client({ connection: await Connection.connect({ address: serversOf(home)[1].address.address }) });
  ({ taskQueue } = await temporal.workflow.getHandle(run.id).describe());
});
afterAll(async () => {
  await temporal.connection.close();
  await server.command.stop();
});

describe.skipIf(lacksOtherUser)(`another user${AS_ROOT}`, () => {
  test('can read nothing in the home or in a new lake, nor in a home that an earlier release left open', async () => {
    const files = [home.folder, lake].flatMap(everythingIn);
    expect(files.filter((file) => file.endsWith('.parquet')).length).toBeGreaterThan(0);
    expect(await readableByOther([home.folder, lake, ...files])).toEqual([]);

    const opened = readdirSync(home.folder).filter((name) => name !== 'postgres');
    execFileSync('chmod', ['a+rX', '.', ...opened], { cwd: home.folder });
    await home.succeed('zones');
    expect(await readableByOther([home.folder, ...everythingIn(home.folder)])).toEqual([]);
  });

  test('keeps the other files of a folder that is used as a home, and gets none of Wakeline’s', async () => {
    const shared = newHome();
    chmodSync(shared.folder, 0o755);
    writeFileSync(join(shared.folder, 'notes.txt'), 'for all');
    await shared.succeed('schedule', 'list');
    expect(await readableByOther(everythingIn(shared.folder))).toEqual([join(shared.folder, 'notes.txt')]);
  });

  test('cannot read what a large query spills to disk', async () => {
    const query = home.start('sql', 'SELECT repeat(i::text, 100) AS t FROM range(100000000) r(i) ORDER BY t');
    const spilled = await eventually(() => everythingIn(temporary).find((path) => path.endsWith('.tmp')));
    query.child.kill('SIGSTOP');
    const readable = await readableByOther([spilled]);
    query.child.kill('SIGCONT');
    await query.stop();
    expect(readable).toEqual([]);
  });

  test('needs a key for the API, and gets that key’s role, while the owner needs none', async () => {
    const { key } = await home.json('keys', 'add', 'guest', '--role', 'read');
    const withKey = { authorization: `Bearer ${key}` };
    const put = (headers) => ({ method: 'PUT', body: ZONE, headers: { ...JSON_TYPE, ...headers } });
    expect({
      read: await statusForOther(`${server.api}/v1/zones`),
      write: await statusForOther(`${server.api}/v1/zones/a`, put()),
      readWithKey: await statusForOther(`${server.api}/v1/zones`, { headers: withKey }),
      writeWithKey: await statusForOther(`${server.api}/v1/zones/a`, put(withKey)),
      health: await statusForOther(`${server.api}/healthz`),
      ready: await statusForOther(`${server.api}/readyz`),
      owner: (await fetch(`${server.api}/v1/zones`)).status,
    }).toEqual({ read: 401, write: 401, readWithKey: 200, writeWithKey: 403, health: 200, ready: 200, owner: 200 });
  });

  test('is not taken for root after hanging up', async () => {
    await home.succeed('watch-list', 'add', '367000001');
    server.command.child.kill('SIGSTOP');
    await sendAndHangUp(server.api, 'DELETE /v1/watch-list/367000001 HTTP/1.1\r\nHost: localhost\r\n\r\n');
    server.command.child.kill('SIGCONT');
    expect(await home.json('watch-list')).toMatchObject([{ mmsi: '367000001' }]);
  });

  test.skipIf(!existsSync('/proc/net/if_inet6'))('is told from the owner over IPv6 too', async () => {
    const { api, command } = await home.serve('serve', '--host', '::1');
    const statuses = [await statusForOther(`${api}/v1/zones`), (await fetch(`${api}/v1/zones`)).status];
    await command.stop();
    expect(statuses).toEqual([401, 200]);
    // As Java calls an IPv4 address.
    const { host, port } = new URL(server.api);
    expect((await call(`http://[::ffff:127.0.0.1]:${port}/v1/zones`, { headers: { host } })).status).toBe(200);
  });

  test('does not get the Temporal UI', async () => {
    expect(await statusForOther(run.temporalUi)).toBe(403);
  });
});

test.each([
  ['Temporal', { 'nexus-request-id': '1' }],
  ['a proxy', { 'x-forwarded-for': '192.0.2.7' }],
])('a call that %s makes for somebody is not the owner’s', async (_, headers) => {
  expect((await call(`${server.api}/v1/zones`, { headers })).status).toBe(401);
});

describe('the Temporal UI', () => {
  const workflows = () => `${server.temporalUi}/api/v1/namespaces/default/workflows`;

  test('answers neither under another name nor to another site', async () => {
    const statusWith = async (headers) => (await call(workflows(), { headers })).status;
    expect({
      own: await statusWith({}),
      rebound: await statusWith({ host: 'rebound.example' }),
      foreign: await statusWith({ origin: 'https://example.org' }),
    }).toEqual({ own: 200, rebound: 403, foreign: 403 });
  });

  test.skipIf(process.platform !== 'linux')('has no other port that answers a web page', async () => {
    const { pid } = serversOf(home)[1];
    const sockets = readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
      try {
        return readlinkSync(`/proc/${pid}/fd/${fd}`);
      } catch {
        return [];
      }
    });
    const urls = readFileSync('/proc/net/tcp', 'utf8')
      .split('\n')
      .map((line) => line.trim().split(/[\s:]+/))
      .filter((columns) => columns[5] === '0A' && sockets.includes(`socket:[${columns[13]}]`))
      .map(([, host, port]) => `http://${Buffer.from(host, 'hex').reverse().join('.')}:${Number.parseInt(port, 16)}`);
    expect(urls.length).toBeGreaterThan(3);
    const open = [];
    // Like a browser, `fetch` refuses the bad ports of the Fetch standard.
    for (const url of urls.flatMap((each) => [`${each}/api/v1/namespaces`, `${each}/metrics`]))
      if ((await fetch(url).catch(() => undefined))?.ok) open.push(url);
    expect(open).toEqual([]);
  });

  test('shows the owner a run’s input, result and failure', async () => {
    const eventsOf = async ({ id }) => (await (await fetch(`${workflows()}/${id}/history`)).json()).history.events;
    const firstOf = ({ payloads }) => JSON.parse(atob(payloads[0].data));
    const events = await eventsOf(run);
    expect(firstOf(events[0].workflowExecutionStartedEventAttributes.input)).toMatchObject({ source });
    expect(firstOf(events.at(-1).workflowExecutionCompletedEventAttributes.result)).toMatchObject({
      counts: { positions: run.counts.positions },
    });
    expect((await eventsOf(failedRun)).at(-1).workflowExecutionFailedEventAttributes.failure.message).toContain(
      'hush_2021_02_05.csv.gz',
    );
  });

  test('lets the owner start a run', async () => {
    const cookie = (await fetch(workflows())).headers.get('set-cookie').split(';')[0];
    const input = { from: '2021-01', to: '2021-01', train: false, seed: 1 };
    const payload = { metadata: { encoding: btoa('json/plain') }, data: btoa(JSON.stringify(input)) };
    await fetch(`${workflows()}/by-hand`, {
      method: 'POST',
      headers: { ...JSON_TYPE, cookie, 'x-csrf-token': cookie.split('=')[1] },
      body: JSON.stringify({
        workflowId: 'by-hand',
        workflowType: { name: 'curate' },
        taskQueue: { name: taskQueue },
        input: { payloads: [payload] },
      }),
    });
    expect(await endOf('by-hand')).toBe('COMPLETED');
  });
});

const endOf = (workflowId) =>
  eventually(async () => {
    const { status } = await temporal.workflow.getHandle(workflowId).describe();
    return status.name !== 'RUNNING' && status.name;
  }, 30);

describe('a client of the embedded Temporal without the home’s key', () => {
  const forged = () => ({
    from: '2021-01',
    to: '2021-01',
    source: folderWith({ 'a.csv': voyage(367000666) }),
    train: false,
    seed: 1,
  });
  const startRaw = (workflowId, name, payloads) =>
    temporal.workflowService.startWorkflowExecution({
      namespace: 'default',
      requestId: crypto.randomUUID(),
      workflowId,
      workflowType: { name },
      taskQueue: { name: taskQueue },
      input: { payloads },
    });
  const historyOf = (workflowId) => temporal.workflow.getHandle(workflowId).fetchHistory();
  /** How it ended, and whether a worker did anything for it. */
  async function outcomeOf(workflowId) {
    const end = await endOf(workflowId);
    const { events } = await historyOf(workflowId);
    return {
      end,
      didWork: events.some(
        (event) => event.activityTaskScheduledEventAttributes ?? event.markerRecordedEventAttributes,
      ),
    };
  }
  const REFUSED = { end: 'FAILED', didWork: false };

  test('finds no path in any run or schedule', async () => {
    await home.succeed('schedule', 'add', 'nightly', '--source', source, '--cron', '0 3 1 1 *', '--no-train');
    await home.succeed('schedule', 'pause', 'nightly');
    const scheduleId = `${taskQueue}.nightly`;
    const messages = [await temporal.workflowService.describeSchedule({ namespace: 'default', scheduleId })];
    for await (const { history, workflowId } of temporal.workflow.list().intoHistories())
      messages.push(workflowId, history);
    const textsIn = (value) => {
      if (value instanceof Uint8Array) return [Buffer.from(value).toString()];
      return typeof value === 'object' && value ? Object.values(value).flatMap(textsIn) : [String(value)];
    };
    expect(textsIn(messages)).toContain(run.id);
    expect(textsIn(messages).filter((each) => /merger-plans|hush_|hush\.csv|\/dist\//.test(each))).toEqual([]);
  });

  test('cannot start a run, with an argument or without', async () => {
    await temporal.workflow.start('backfill', { workflowId: 'forged', taskQueue, args: [forged()] });
    await temporal.workflow.start('foldFeed', { workflowId: 'bare', taskQueue });
    expect([await outcomeOf('forged'), await outcomeOf('bare')]).toEqual([REFUSED, REFUSED]);
    expect(await home.sql('SELECT DISTINCT mmsi::text AS mmsi FROM positions')).toEqual([{ mmsi: '367000001' }]);
  });

  test('cannot start one with the argument of another run, or with its own refusal', async () => {
    const [started] = (await historyOf(run.id)).events;
    await startRaw('copied', 'backfill', started.workflowExecutionStartedEventAttributes.input.payloads);
    expect(await outcomeOf('copied')).toEqual(REFUSED);

    const { failure } = (await historyOf('copied')).events.at(-1).workflowExecutionFailedEventAttributes;
    await startRaw('copied', 'backfill', [failure.encodedAttributes]);
    expect(await outcomeOf('copied')).toEqual(REFUSED);
  });

  test('cannot have a run that has ended done again under its own id', async () => {
    const [started] = (await historyOf(run.id)).events;
    await startRaw(run.id, 'backfill', started.workflowExecutionStartedEventAttributes.input.payloads);
    await expect(temporal.workflow.getHandle(run.id).result()).rejects.toThrow();
    expect((await server.get(`/v1/backfills/${run.id}`)).runId).toBe(run.runId);
  });

  test('cannot start one through a schedule, which no list or backup then holds', async () => {
    const workflowId = `planted-${taskQueue.slice(-8)}`;
    const { seed, ...spec } = forged();
    const schedule = await temporal.schedule.create({
      scheduleId: `${taskQueue}.planted`,
      spec: {},
      action: { type: 'startWorkflow', workflowType: 'scheduled', workflowId, taskQueue, args: [spec] },
      state: { triggerImmediately: true },
    });
    const { action } = await eventually(async () => (await schedule.describe()).info.recentActions[0]);
    expect(await outcomeOf(action.workflow.workflowId)).toEqual(REFUSED);
    expect((await home.json('schedule', 'list')).map(({ name }) => name)).toEqual(['nightly']);
  });

  test('cannot have a workflow of its own put an activity on a worker’s queue', async () => {
    const { workflowService } = temporal;
    const namespace = 'default';
    await temporal.workflow.start('own', { workflowId: 'own', taskQueue: 'elsewhere' });
    const { taskToken } = await temporal.withDeadline(Date.now() + 60_000, () =>
      workflowService.pollWorkflowTaskQueue({ namespace, taskQueue: { name: 'elsewhere' } }),
    );
    const activity = (name, ...args) => ({
      commandType: SCHEDULE_ACTIVITY,
      scheduleActivityTaskCommandAttributes: {
        activityId: name,
        activityType: { name },
        taskQueue: { name: taskQueue },
        input: { payloads: args.map((each) => defaultPayloadConverter.toPayload(each)) },
        startToCloseTimeout: { seconds: 30 },
        retryPolicy: { maximumAttempts: 1 },
      },
    });
    const commands = [activity('openRun', crypto.randomUUID(), 'planted', forged()), activity('settleBatches')];
    await workflowService.respondWorkflowTaskCompleted({ namespace, taskToken, commands });
    await eventually(async () => !(await temporal.workflow.getHandle('own').describe()).raw.pendingActivities.length);
    const failures = (await historyOf('own')).events.flatMap(
      (event) => event.activityTaskFailedEventAttributes?.failure.applicationFailureInfo.type ?? [],
    );
    expect((await server.get('/v1/backfills')).items.map(({ id }) => id)).not.toContain('planted');
    expect(failures).toEqual(['NotAskedFor', 'NotAskedFor']);
  });

  test('cannot stall a run with a signal', async () => {
    server.command.child.kill('SIGSTOP');
    const { id } = await home.json(...backfill('2021-01', '2021-01', source, '--no-train', '--detach'));
    await temporal.workflow.getHandle(id).signal('stall', 'garbage');
    server.command.child.kill('SIGCONT');
    expect(await endOf(id)).toBe('COMPLETED');
  });
});

test('where the kernel cannot tell, the printed links carry a token, which no other server is sent', async () => {
  const other = newHome({ WAKELINE_REQUIRE_TOKEN: 'true' });
  const { api, temporalUi, token, command } = await other.serve('serve');
  expect([(await call(`${api}/v1/zones`)).status, (await call(temporalUi)).status]).toEqual([401, 403]);
  expect((await call(`${api}/?token=guess`)).status).toBe(401);
  expect((await call(`${api}/v1/zones`, { headers: { authorization: `Bearer ${token}` } })).status).toBe(200);

  const links = (await other.succeed('status')).match(/http:\S+/g);
  expect(links).toEqual([`${api}?token=${token}`, `${temporalUi}?token=${token}`]);
  for (const link of links) {
    const { status, headers } = await call(link);
    expect([status, headers.location]).toEqual([303, '/']);
    // One cookie opens both, so the dashboard's links to the UI need no token.
    const withCookie = { headers: { cookie: headers['set-cookie'][0].split(';')[0] } };
    expect([(await call(api, withCookie)).status, (await call(temporalUi, withCookie)).status]).toEqual([200, 200]);
  }
  expect(statSync(join(other.folder, 'token')).mode & 0o777).toBe(0o600);

  const replay = ['replay', join(source, 'hush.csv'), '--speed', '1000000', '--to'];
  await other.succeed(...replay, api);
  const receiver = await webhookReceiver();
  await other.run(...replay, receiver.url);
  expect(receiver.at('/v1/positions').map(({ headers }) => headers.authorization)).toEqual([undefined]);
  await command.stop();
});
