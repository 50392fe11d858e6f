import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { afterAll, expect } from 'vitest';
import { commandRunner } from './commands.js';
import { folderWith, ROOT } from './files.js';

const running = new Set();
afterAll(() => Promise.all([...running].map((command) => command.stop())));

/** A costly check is made less often, since it takes processor time from the work that it waits for. */
export async function eventually(check, seconds = 120) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; ) {
    const began = Date.now();
    const result = await check();
    if (result) return result;
    await sleep(Math.min(3000, 50 + 4 * (Date.now() - began)));
  }
  throw new Error(`Still not true after ${seconds} s: ${check}`);
}

/** Order-free digests of the public tables, without the ingest time. */
const digestQuery = (...ignored) =>
  `SELECT ${[
    'positions',
    'trajectories',
    'trajectory_points',
    'logbook',
    'stops',
    'vessels',
    'passages',
    'port_visits',
    'voyages',
    'scores',
    'anomalies',
  ].map(
    (view) =>
      `(SELECT count(*) || ' ' || coalesce(sum(hash(t)), 0) FROM (SELECT COLUMNS(c -> c NOT IN ('${['ingested_at', ...ignored].join("', '")}')) FROM ${view}) t) AS "${view} "`,
  )}`;

/** Tests run side by side, so what counts is the processor time of each, and not how soon it ends. */
const FRUGAL = {
  WAKELINE_JOBS: '1',
  // Temporal and Node use fewer threads, and collect their garbage less often.
  GOMAXPROCS: '1',
  GOGC: '400',
  NODE_OPTIONS: '--v8-pool-size=1 --max-semi-space-size=32',
};

/** The built CLI, in a home of its own. `start` gives a command a process of its own, for signals and input. */
export function newHome(extraEnv = {}) {
  const folder = folderWith();
  const { DATABASE_URL, TEMPORAL_ADDRESS, WAKELINE_LAKE, ...inherited } = process.env;
  const env = { ...inherited, ...FRUGAL, WAKELINE_HOME: folder, ...extraEnv };

  function start(...args) {
    const child = spawn(process.execPath, [join(ROOT, 'bin/wakeline.js'), ...args], {
      env,
      cwd: folder,
      detached: true,
    });
    const command = { child, stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (command[name] += text));
    command.ended = once(child, 'close').then(([code]) => {
      running.delete(command);
      return { code, stdout: command.stdout, stderr: command.stderr };
    });
    command.stop = (signal = 'SIGINT') => {
      child.kill(signal);
      return command.ended;
    };
    running.add(command);
    return command;
  }

  const run = commandRunner(folder, env);

  async function succeed(...args) {
    const { code, stdout, stderr } = await run(...args);
    expect(code, stderr).toBe(0);
    return stdout;
  }

  const sql = async (query) => JSON.parse(await succeed('sql', query, '--format', 'json'));

  return {
    folder,
    start,
    run,
    succeed,
    sql,
    json: async (...args) => JSON.parse(await succeed(...args, '--json')),
    digests: async (...ignored) =>
      Object.fromEntries(
        Object.entries((await sql(digestQuery(...ignored)))[0]).map(([view, digest]) => [view.trim(), digest]),
      ),
    async serve(name = 'up', ...args) {
      const command = start(name, '--json', ...args);
      await eventually(() => command.stdout.includes('\n') || command.child.exitCode !== null);
      expect(command.child.exitCode, command.stderr).toBeNull();
      const links = JSON.parse(command.stdout);
      const call = async (method, path, body) => {
        const headers = body && { 'content-type': 'application/json' };
        const response = await fetch(links.api + path, { method, headers, body: body && JSON.stringify(body) });
        return { status: response.status, type: response.headers.get('content-type'), body: await response.json() };
      };
      return { ...links, command, call, get: async (path) => (await call('GET', path)).body };
    },
  };
}

/** Postgres and Temporal, as the home last started them. */
export const serversOf = (home) =>
  ['postgres', 'temporal'].map((name) => JSON.parse(readFileSync(join(home.folder, 'run', `${name}.json`), 'utf8')));

export const databaseUrlOf = (home) =>
  `postgres://wakeline:${readFileSync(join(home.folder, 'postgres/password'), 'utf8')}@127.0.0.1:${serversOf(home)[0].address}/postgres?sslmode=disable`;

export async function onDatabase(home, query) {
  const client = new pg.Client(databaseUrlOf(home));
  await client.connect();
  const { rows } = await client.query(query).finally(() => client.end());
  return rows;
}

export const backfill = (from, to, source, ...flags) => [
  'backfill',
  '--from',
  from,
  '--to',
  to,
  '--source',
  source,
  ...flags,
];

/** How many steps each stage had to take. */
export const builtBy = ({ stages }) =>
  Object.fromEntries(stages.filter(({ built }) => built > 0).map(({ stage, built }) => [stage, built]));
