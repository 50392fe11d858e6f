// Runs the built CLI as a user would, in a home of its own.

import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

/** Generated days are kept here between runs. */
export const WORK_FOLDER = process.env.WAKELINE_BENCH_FOLDER ?? join(tmpdir(), 'wakeline-bench');

export const run = async (command, args, options) =>
  (await promisify(execFile)(command, args, { maxBuffer: 1 << 28, ...options })).stdout;

export async function timed(work) {
  const began = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - began) / 1000 };
}

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

export const describeStages = (stages) =>
  stages.flatMap(({ stage, seconds }) => (seconds > 0 ? `${stage} ${seconds.toFixed(1)}` : [])).join(', ');

/** `root` is the build to run. */
export async function withHome(work, extraEnv = {}, root = resolve(import.meta.dirname, '..')) {
  const cli = join(root, 'bin/wakeline.js');
  mkdirSync(WORK_FOLDER, { recursive: true });
  const folder = mkdtempSync(join(WORK_FOLDER, 'home-'));
  const { DATABASE_URL, TEMPORAL_ADDRESS, WAKELINE_LAKE, ...inherited } = process.env;
  const env = { ...inherited, WAKELINE_HOME: folder, ...extraEnv };
  const children = [];
  const wakeline = (...args) => run(process.execPath, [cli, ...args], { env });
  const start = (...args) => {
    const child = spawn(process.execPath, [cli, ...args], { env });
    // Only logs, which are JSON, tell of trouble.
    child.stderr.on('data', (text) => /^(\{|wakeline:)/m.test(text) && process.stderr.write(text));
    children.push(child);
    return child;
  };
  const stop = async () => {
    for (const child of children.splice(0).reverse()) if (child.kill('SIGINT')) await once(child, 'exit');
  };
  try {
    return await work({
      folder,
      stop,
      wakeline,
      start,
      json: async (...args) => JSON.parse(await wakeline(...args, '--json')),
      sql: async (query) => JSON.parse(await wakeline('sql', query, '--format', 'json')),
      serve: async (command = 'up') => JSON.parse((await once(start(command, '--json').stdout, 'data'))[0]).api,
    });
  } finally {
    await stop();
    rmSync(folder, { recursive: true });
  }
}
