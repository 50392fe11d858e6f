/** Two workers with homes of their own, which share only Temporal, Postgres and a lake in S3; and the faults they can meet. */

import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { isRunning } from '../../infra/embedded/processes.js';
import { TemporalRuns } from '../../infra/runs.js';
import { connectTemporal } from '../../infra/temporal-client.js';
import { Bucket } from '../../store/lake/bucket.js';
import { listedFiles } from '../../store/postgres/catalogue.js';
import { openDatabase } from '../../store/postgres/database.js';
import { databaseUrlOf, eventually, newHome, serversOf } from './cli.js';
import { DAMAGES } from './damage.js';
import { fillDisk, onSmallDisk } from './disks.js';
import { folderWith } from './files.js';

/** Past the 15 s in which an activity must be heard from. */
const FREEZE_MS = 18_000;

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
export async function startCluster(host, s3, name, random) {
  const admin = await openDatabase(databaseUrlOf(host));
  await admin.db.execute(sql.raw(`CREATE DATABASE ${name}`)).finally(admin.close);
  const env = {
    ...s3.env,
    DATABASE_URL: databaseUrlOf(host).replace('/postgres?', `/${name}?`),
    TEMPORAL_ADDRESS: serversOf(host)[1].address.address,
    WAKELINE_LAKE: `s3://ais/${name}`,
    WAKELINE_CACHE_MB: '2',
  };
  const homes = [1, 2].map(() => newHome({ ...env, WAKELINE_LOG: 'debug' }));
  const hasSmallDisks = homes.every(({ folder }) => onSmallDisk(folder));
  const workers = homes.map(superviseWorker);
  const database = await openDatabase(env.DATABASE_URL);
  const client = await connectTemporal({ address: env.TEMPORAL_ADDRESS }, 'default');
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
  /** Until its home has noticed, and killed it. */
  const freezeServer = async (index) => {
    const server = await eventually(() => isRunning(serversOf(host)[index]) && serversOf(host)[index]);
    process.kill(server.pid, 'SIGSTOP');
    await eventually(() => !isRunning(server));
  };
  const bucket = new Bucket(env.WAKELINE_LAKE);
  const damaged = [];
  /** In the bucket, and the workers lose their copies. */
  const damageFile = (how) =>
    patiently(async () => {
      const names = (await listedFiles(database.db)).filter((file) => !damaged.includes(file)).sort();
      const file = names[Math.floor(random() * names.length)];
      const path = join(folderWith(), 'file');
      if (!file) return;
      await bucket.download(file, path);
      const bytes = DAMAGES[how](readFileSync(path));
      if (bytes) writeFileSync(path, bytes);
      damaged.push(file);
      await (bytes ? bucket.upload(path, file) : bucket.remove(file));
      for (const cache of homes.map(({ folder }) => join(folder, 'cache')).filter(existsSync))
        for (const copy of readdirSync(cache)) rmSync(join(cache, copy), { force: true });
    });
  /** Each resolves once it is over. */
  const faults = {
    'kill a worker': async (which) => signalGroup(workers[which], 'SIGKILL'),
    'kill Postgres': () => killServer(0),
    'kill Temporal': () => killServer(1),
    'freeze Postgres': () => freezeServer(0),
    'freeze Temporal': () => freezeServer(1),
    ...Object.fromEntries(Object.keys(DAMAGES).map((how) => [`${how} a lake file`, () => damageFile(how)])),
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
        const frees = homes.map(({ folder }) => fillDisk(folder));
        await sleep(5000);
        for (const free of frees) free();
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
  return { env, user: newHome(env), db: database.db, client, runs, workers, faults, damaged, stop };
}
