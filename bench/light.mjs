// How soon a command starts, what heavy reads do to light requests, and what an idle `up` takes.

import { once } from 'node:events';
import { get } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { quantile, run, timed, withHome } from './home.mjs';
import { descendants, kilobytes, read } from './memory.mjs';

const SAMPLES = join(import.meta.dirname, '../samples');
const COMMANDS = [['--version'], ['--help'], ['status'], ['anomalies'], ['sql', 'SELECT count(*) FROM vessels']];
const STARTS = 11;

const LIGHT_REQUESTS = 100;
const HEAVY_CLIENTS = 18;
/** Each of these tiles holds all the samples' trajectories. */
const LARGE_TILES = ['0/0/0', '1/0/0', '2/1/1', '3/2/2'].map((tile) => `/v1/tiles/trajectories/${tile}.mvt`);
const HEAVY_READS = {
  'large tiles': LARGE_TILES,
  'tiles, features and studies': [
    ...LARGE_TILES,
    '/ogc/collections/trajectories/items?limit=5000',
    '/v1/study.json?bbox=-74.3,40.4,-73.7,40.9',
  ],
};

const LISTENERS = 200;
/** What is unused is given up after a minute. */
const SETTLE_SECONDS = 120;
/** Go collects its garbage every two minutes. */
const IDLE_SECONDS = 120;

const times = (value, base) => `${(value / base).toFixed(1)} times`;

/** In turns, so that a change in the machine's speed hits all alike. */
export async function timeStarts(home) {
  const starts = [
    ['a bare start of Node', () => run(process.execPath, ['-e', ''])],
    ...COMMANDS.map((args) => [args[0], () => home.wakeline(...args)]),
  ];
  const seconds = starts.map(() => []);
  for (let round = 0; round < STARTS; round++)
    for (const [index, [, start]] of starts.entries()) seconds[index].push((await timed(start)).seconds);
  const medians = seconds.map((each) => quantile(each, 0.5));
  for (const [index, [name]] of starts.entries())
    console.log(`${name}: ${Math.round(1000 * medians[index])} ms, ${times(medians[index], medians[0])} a bare start`);
}

async function fetchWhole(url) {
  const response = await fetch(url);
  await response.arrayBuffer();
  if (response.status !== 200) throw new Error(`${url} gave ${response.status}.`);
}

/** Milliseconds, by name. */
async function timeLightRequests(api, paths) {
  const taken = Object.fromEntries(Object.keys(paths).map((name) => [name, []]));
  for (let round = 0; round < LIGHT_REQUESTS; round++) {
    for (const [name, path] of Object.entries(paths)) {
      taken[name].push(1000 * (await timed(() => fetchWhole(api + path))).seconds);
      await sleep(20);
    }
  }
  return taken;
}

export async function timeUnderHeavyReads(api) {
  const { items } = await (await fetch(`${api}/v1/vessels?limit=1`)).json();
  const light = {
    'ten anomalies, from Postgres': '/v1/anomalies?limit=10',
    'a vessel, from the lake': `/v1/vessels/${items[0].mmsi}`,
    'a tile of land': '/v1/tiles/land/3/2/2.mvt',
  };
  // The first round only warms the server up.
  await timeLightRequests(api, light);
  const idle = await timeLightRequests(api, light);
  const first = await timed(() => fetchWhole(api + LARGE_TILES[0]));
  const second = await timed(() => fetchWhole(api + LARGE_TILES[0]));
  console.log(`A large tile alone: ${second.seconds.toFixed(2)} s, and the first ${first.seconds.toFixed(2)} s`);

  for (const [load, paths] of Object.entries(HEAVY_READS)) {
    const urls = Array.from({ length: HEAVY_CLIENTS }, (_, client) => api + paths[client % paths.length]);
    const clients = new Worker(new URL('heavy-clients.mjs', import.meta.url), { workerData: urls });
    await sleep(1000);
    const busy = await timeLightRequests(api, light);
    clients.postMessage('stop');
    const [perSecond] = await once(clients, 'message');
    console.log(`${HEAVY_CLIENTS} clients that keep asking for ${load} get ${perSecond.toFixed(1)} a second`);
    for (const name of Object.keys(light)) {
      const compared = [0.5, 0.95, 1].map((share) => {
        const ms = quantile(busy[name], share);
        return `${ms.toFixed(1)} ms at ${100 * share}% (${times(ms, quantile(idle[name], share))} idle)`;
      });
      console.log(`  ${name}: ${compared.join(', ')}`);
    }
  }
}

const ROLES = {
  Postgres: /^\S*postgres\b/,
  Temporal: /start-dev/,
  "the gate to Temporal's UI": /ui-gate/,
  jobs: /job-process/,
  'the reader': /reader-process/,
  'the worker and the API': /./,
};

function processesByRole() {
  const roleOf = (pid) => Object.keys(ROLES).find((role) => ROLES[role].test(read(`/proc/${pid}/cmdline`)));
  const all = descendants(process.pid);
  return Object.keys(ROLES).map((role) => [role, all.filter((pid) => roleOf(pid) === role)]);
}

/** In hundredths of a second, with those of its children that have ended. */
function ticksOf(pid) {
  const fields = read(`/proc/${pid}/stat`)
    .replace(/^.*\) /s, '')
    .split(' ');
  return sumOf(fields.slice(11, 15), Number);
}

const sumOf = (items, amountOf) => items.reduce((sum, item) => sum + amountOf(item), 0);

export async function measureIdle(api, settleSeconds = SETTLE_SECONDS, seconds = IDLE_SECONDS) {
  const listen = async () => (await once(get(`${api}/v1/stream`, { agent: false }), 'response'))[0].resume();
  const listeners = await Promise.all(Array.from({ length: LISTENERS }, listen));
  await sleep(1000 * settleSeconds);
  const before = processesByRole().map(([, pids]) => sumOf(pids, ticksOf));
  await sleep(1000 * seconds);
  const rows = processesByRole().map(([role, pids], index) => ({
    role: `${role} (${pids.length})`,
    percent: (sumOf(pids, ticksOf) - before[index]) / seconds,
    megabytes: sumOf(pids, kilobytes) * 1.024e-3,
  }));
  const percent = sumOf(rows, (row) => row.percent);
  const megabytes = sumOf(rows, (row) => row.megabytes);
  const connected = listeners.filter(({ statusCode, destroyed }) => statusCode === 200 && !destroyed);
  console.log(
    `Idle with ${connected.length} listeners: ${percent.toFixed(2)}% of a core, and ${Math.round(megabytes)} MB (${(megabytes / 500).toFixed(2)} of 500 MB)`,
  );
  for (const row of rows) console.log(`  ${row.role}: ${row.percent.toFixed(2)}%, ${Math.round(row.megabytes)} MB`);
  for (const listener of listeners) listener.on('error', () => {}).destroy();
}

/** One `up` does all the work, so that what it holds at the end is what work leaves behind. */
export const light = () =>
  withHome(async (home) => {
    const api = await home.serve();
    await home.wakeline('backfill', '--from', '2009-10', '--to', '2021-12', '--source', SAMPLES);
    await timeStarts(home);
    await timeUnderHeavyReads(api);
    await measureIdle(api);
  });

/** The whole command, as a newcomer meets it: with the start of Postgres and Temporal, and with training. */
export const demo = () =>
  withHome(async (home) => {
    const { seconds } = await timed(() => home.wakeline('demo', '--once'));
    console.log(`the demo, from an empty home to its last line: ${seconds.toFixed(1)} s`);
  });
