/** Two workers with homes of their own, which share only Temporal, Postgres and a lake in S3; and the faults they can meet. */

import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { afterAll } from 'vitest';
import { isRunning } from '../../infra/embedded/processes.js';
import { TemporalRuns } from '../../infra/runs.js';
import { connectTemporal } from '../../infra/temporal-client.js';
import { openDatabase } from '../../store/postgres/database.js';
import { databaseUrlOf, eventually, newHome, serversOf } from './cli.js';

/** Past the 15 s in which an activity must be heard from. */
const FREEZE_MS = 18_000;

const mounted = [];
afterAll(() => {
  for (const folder of mounted) spawnSync('umount', ['--lazy', folder]);
});

/** Puts a home on a small disk of its own, which only root may do. */
function onSmallDisk({ folder }) {
  const isMounted = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=96m', 'wakeline-test', folder]).status === 0;
  if (isMounted) mounted.push(folder);
  return isMounted;
}

/** Tries again while a server is away. */
export async function patiently(work) {
  let cause;
  const attempt = async () => {
    try {
      return [await work()];
    } catch (error) {
      cause = error;
    }
  };
  const [value] = await eventually(attempt).catch(({ message }) => {
    throw new Error(message, { cause });
  });
  return value;
}

/** Starts it again when it has ended, as an orchestrator would. */
function superviseWorker(home) {
  const worker = { home, logs: '', crashes: [], command: undefined, isWanted: true };
  worker.ended = (async () => {
    while (worker.isWanted) {
      worker.command = home.start('worker');
      const { code, stderr } = await worker.command.ended;
      worker.logs += stderr;
      if (code && stderr.includes('Worker ready')) worker.crashes.push(stderr.slice(-1500));
    }
  })();
  return worker;
}

function signalGroup({ command }, signal) {
  if (command.child.exitCode === null && command.child.signalCode === null) process.kill(-command.child.pid, signal);
}

/** `host` is a running home that lends its servers. */
export async function startCluster(host, s3, name) {
  const admin = await openDatabase(databaseUrlOf(host));
  await admin.db.execute(sql.raw(`CREATE DATABASE ${name}`)).finally(admin.close);
  const env = {
    ...s3.env,
    DATABASE_URL: databaseUrlOf(host).replace('/postgres?', `/${name}?`),
    TEMPORAL_ADDRESS: serversOf(host)[1].address.address,
    WAKELINE_LAKE: `s3://ais/${name}`,
    WAKELINE_CACHE_MB: '2',
    WAKELINE_JOBS: '1',
  };
  const homes = [1, 2].map(() => newHome({ ...env, WAKELINE_LOG: 'debug' }));
  const hasSmallDisks = homes.every(onSmallDisk);
  const workers = homes.map(superviseWorker);
  const database = await openDatabase(env.DATABASE_URL);
  const client = await connectTemporal(env.TEMPORAL_ADDRESS, 'default', false);
  const runs = new TemporalRuns(database.db, {
    client,
    namespace: 'default',
    taskQueue: `wakeline-${database.installationId}`,
  });
  await eventually(() => workers.every(({ command }) => command.stderr.includes('Worker ready')));

  const killServer = async (index) => {
    const server = await eventually(() => isRunning(serversOf(host)[index]) && serversOf(host)[index]);
    process.kill(server.pid, 'SIGKILL');
  };
  /** Each resolves once it is over. */
  const faults = {
    'kill a worker': async (which) => signalGroup(workers[which], 'SIGKILL'),
    'kill Postgres': () => killServer(0),
    'kill Temporal': () => killServer(1),
    async 'freeze a worker'(which) {
      signalGroup(workers[which], 'SIGSTOP');
      await sleep(FREEZE_MS);
      signalGroup(workers[which], 'SIGCONT');
    },
    async 'fail S3'(which) {
      s3.failure = ['error', 'cut'][which];
      await sleep(5000);
      s3.failure = undefined;
    },
    ...(hasSmallDisks && {
      async 'fill the disks'() {
        for (const { folder } of homes)
          spawnSync('dd', ['if=/dev/zero', `of=${join(folder, 'ballast')}`, 'bs=1M', 'count=100']);
        await sleep(5000);
        for (const { folder } of homes) rmSync(join(folder, 'ballast'), { force: true });
      },
    }),
  };

  async function stop() {
    for (const worker of workers) {
      worker.isWanted = false;
      worker.command.stop();
    }
    await Promise.all([...workers.map(({ ended }) => ended), database.close(), client.connection.close()]);
  }
  return { env, user: newHome(env), db: database.db, client, runs, workers, faults, stop };
}
