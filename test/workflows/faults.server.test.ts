/** WAKELINE_FAULTS and WAKELINE_FAULT_SEED ask for a longer run, or another. */

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { expect, test, vi } from 'vitest';
import { DEFAULT_SEED } from '../../ais/seed.js';
import { seededRandom, shuffled } from '../../models/random.js';
import { defineViews } from '../../queries/views.js';
import { CheckedLake } from '../../store/damage.js';
import { Bucket } from '../../store/lake/bucket.js';
import { Duck } from '../../store/lake/duck.js';
import { FileCache } from '../../store/lake/file-cache.js';
import { S3Lake } from '../../store/lake/s3-lake.js';
import { eventually, newHome } from '../support/cli.js';
import { patiently, startCluster } from '../support/cluster.js';
import { folderWith, WEEK } from '../support/files.js';
import { addFerryRoute, fillWithNewYork } from '../support/new-york.js';
import { lacksS3, startS3 } from '../support/s3.js';

const FAULTS = Number(process.env.WAKELINE_FAULTS ?? 8);
const random = seededRandom(Number(process.env.WAKELINE_FAULT_SEED ?? 1));
/** Many more would use up an activity's attempts, which is a failure that the run reports. */
const MOST_A_ROUND = 16;
const REQUEST = { from: '2020-12', to: '2020-12', source: 's3://ais/week', read: {}, train: true, seed: DEFAULT_SEED };
const DAY_COUNTS = `
  SELECT 'positions ' || date || ' ' || count(*) AS day FROM positions GROUP BY date
  UNION ALL SELECT 'scores ' || end_time::DATE || ' ' || count(*) FROM scores GROUP BY end_time::DATE`;

/** Returns a function that stops it, and gives every count that it saw and every error of DuckDB. */
function keepReading({ db, env, damaged }) {
  const folder = folderWith();
  const cache = new FileCache({
    folder: join(folder, 'cache'),
    scratchFolder: folder,
    limitBytes: 1e9,
    leaseSeconds: 60,
  });
  const store = { db, lake: new CheckedLake(db, new S3Lake(new Bucket(env.WAKELINE_LAKE), cache)) };
  const seen = new Set();
  let isWanted = true;
  const reading = (async () => {
    for (; isWanted; await sleep(1000)) {
      await Duck.use(async (duck) => {
        await defineViews(duck, store, DAY_COUNTS);
        for (const { day } of await duck.rows(DAY_COUNTS)) seen.add(day);
      }).catch(
        ({ message, file }) => (file ? !damaged.includes(file) : /^[\w ]+ Error:/.test(message)) && seen.add(message),
      );
    }
  })();
  return () => {
    isWanted = false;
    return reading.then(() => [...seen]);
  };
}

/** Injects faults while a backfill runs, and returns those that it did. */
async function disturb({ runs, faults: injuries }, deck, most) {
  const start = (request) => patiently(() => runs.start('backfill', request));
  const stateOf = async ({ runId }) => (await patiently(() => runs.statusOfRun(runId))).state;
  const wanted = [await start(REQUEST)];
  const faults = {
    ...injuries,
    async cancel() {
      await patiently(() => runs.cancel(wanted[0].id));
      await eventually(async () => (await stateOf(wanted[0])) !== 'running', 400);
      wanted[0] = await start(REQUEST);
    },
    overlap: async (which) =>
      wanted.push(await start({ ...REQUEST, [which ? 'from' : 'to']: which ? '2020-11' : '2021-01' })),
  };
  const done = [];
  const lasting = new Map();
  while (done.length < most) {
    await sleep(500 + 5000 * random());
    if (deck.length === 0) deck.push(...shuffled(Object.keys(faults), random));
    await lasting.get(deck.at(-1));
    if ((await runs.statusOfRun(wanted[0].runId).catch(() => undefined))?.state === 'completed') break;
    const name = deck.pop();
    done.push(name);
    lasting.set(name, faults[name](Math.floor(2 * random())));
  }
  await Promise.all(lasting.values());
  for (const run of wanted) {
    await eventually(async () => (await stateOf(run)) !== 'running', 500);
    const { state, summary } = await patiently(() => runs.statusOfRun(run.runId));
    expect([state, summary?.failures], done.join(', ')).toEqual(['completed', []]);
  }
  return done;
}

async function historiesOf(client) {
  let text = '';
  for await (const { history } of client.workflow.list({ query: "WorkflowType = 'backfill'" }).intoHistories())
    text += historyToJSON(history).replace(/"data": "([^"]*)"/g, (_, data) => Buffer.from(data, 'base64').toString());
  return text;
}

test.skipIf(lacksS3)(
  `through ${FAULTS} faults, two workers over S3 make the tables of one undisturbed worker, and no reader sees half a partition`,
  async () => {
    const calm = newHome();
    const s3 = await startS3();
    for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
    for (const name of readdirSync(WEEK)) await s3.put(`week/${name}`, readFileSync(join(WEEK, name)));
    await fillWithNewYork(calm);
    await calm.serve('serve');
    const tables = await calm.digests();
    const days = (await calm.sql(DAY_COUNTS)).map(({ day }) => day);
    expect(Object.values(tables).filter((digest) => digest.startsWith('0 '))).toEqual([]);

    const deck = [];
    let injected = 0;
    for (let round = 1; injected < FAULTS; round++) {
      const cluster = await startCluster(calm, s3, `round_${round}`, random);
      await addFerryRoute(cluster.user);
      const stopReading = keepReading(cluster);
      try {
        const done = await disturb(cluster, deck, Math.min(MOST_A_ROUND, FAULTS - injected));
        injected += done.length;
        console.log(`round ${round}, ${injected} faults so far: ${done.join(', ')}`);
        const seen = await stopReading();
        // For the damage that no step came upon.
        expect((await cluster.user.json('repair')).lost).toEqual([]);
        expect(await cluster.user.digests()).toEqual(tables);
        expect(seen.length).toBeGreaterThan(0);
        expect(seen.filter((day) => !days.includes(day))).toEqual([]);
        expect(await historiesOf(cluster.client)).not.toMatch(secretsOf(cluster.env));
      } finally {
        await Promise.all([stopReading(), cluster.stop()]);
      }
      for (const { home, logs, crashes } of cluster.workers) {
        expect(readdirSync(home.folder).filter((name) => /postgres|temporal|lake/.test(name))).toEqual([]);
        expect(crashes).toEqual([]);
        expect(logs).toContain('A step ended');
        expect(secretsOf(cluster.env).test(logs)).toBe(false);
      }
    }
  },
  600_000 + 40_000 * FAULTS,
);

const secretsOf = (env) => new RegExp(`${env.AWS_SECRET_ACCESS_KEY}|${new URL(env.DATABASE_URL).password}`);
