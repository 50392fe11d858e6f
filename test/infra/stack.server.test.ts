import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { isRunning } from '../../infra/embedded/processes.js';
import { backfill, eventually, newHome, serversOf } from '../support/cli.js';
import { HOUR_FILE } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';

const newPipeline = usePipelines();

test('two homes run side by side on loopback, and Ctrl-C or SIGTERM stops each cleanly', async () => {
  const homes = [newHome(), newHome()];
  const stacks = await Promise.all(homes.map((home) => home.serve()));
  const urls = stacks.flatMap(({ api, temporalUi }) => [api, temporalUi]);
  expect(new Set(urls).size).toBe(4);
  for (const url of urls) expect([new URL(url).hostname, (await fetch(url)).status]).toEqual(['127.0.0.1', 200]);

  const servers = homes.flatMap(serversOf);
  // To the whole process group, as a terminal and a service manager send them.
  for (const [index, { command }] of stacks.entries()) {
    process.kill(-command.child.pid, ['SIGINT', 'SIGTERM'][index]);
    expect((await command.ended).code).toBe(0);
  }
  expect(servers.filter(isRunning)).toEqual([]);
});

test('servers that a killed command left behind are taken over and then stopped', async () => {
  const home = newHome();
  await (await home.serve()).command.stop('SIGKILL');
  const servers = serversOf(home);
  expect(servers.every(isRunning)).toBe(true);
  expect(await home.sql('SELECT count(*) AS n FROM positions')).toEqual([{ n: 0 }]);
  expect(servers.filter(isRunning)).toEqual([]);
});

test('after everything was killed, the same command finishes the run', async () => {
  const home = newHome();
  const args = backfill('2020-06', '2020-06', HOUR_FILE, '--no-train');
  const first = home.start(...args);
  await eventually(() => first.stderr.includes('Started'));
  await first.stop('SIGKILL');
  for (const { pid } of serversOf(home)) process.kill(pid, 'SIGKILL');
  expect(await home.json(...args)).toMatchObject({ attached: true, counts: { positions: 8687 } });
});

test('a server that died waits for its port, and a command that loses it all the same says what to do', async () => {
  const home = newHome();
  const { command, call } = await home.serve('serve');
  const portOf = () => serversOf(home)[0].address;
  const port = portOf();
  async function killAndTakePort() {
    const [postgres] = serversOf(home);
    command.child.kill('SIGSTOP');
    process.kill(postgres.pid, 'SIGKILL');
    const squatter = createServer((socket) => socket.destroy()).on('error', () => {});
    await eventually(() => squatter.listening || !squatter.listen(port, '127.0.0.1'));
    command.child.kill('SIGCONT');
    return squatter.unref();
  }

  const briefly = await killAndTakePort();
  await eventually(() => command.stderr.includes('Starting it again'));
  await sleep(1000);
  briefly.close();
  await eventually(() => isRunning(serversOf(home)[0]));
  expect(portOf()).toBe(port);
  await eventually(async () => (await call('GET', '/readyz')).status === 200);
  expect(command.stderr).not.toContain('another port');

  const forGood = await killAndTakePort();
  await eventually(() => /postgres has moved to another port.*start it again/.test(command.stderr));
  forGood.close();
  expect(await home.sql('SELECT count(*) AS n FROM positions')).toEqual([{ n: 0 }]);
});

test('a Postgres that refuses the connection is named, without its password', async () => {
  const { databaseUrl } = await newPipeline();
  const { code, stderr } = await newHome({ DATABASE_URL: databaseUrl.replace(/:\w+@/, ':hunter2@') }).run('status');
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Cannot connect to Postgres.*DATABASE_URL/)]);
  expect(stderr).not.toContain('hunter2');
});
