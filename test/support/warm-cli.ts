import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';

const children = [];
afterAll(() => {
  for (const child of children) if (child.connected) child.disconnect();
});

/**
 * Runs commands one after another in a single process, since loading the CLI takes far longer than most commands do.
 * The home should be served meanwhile, or each command starts and stops its servers. A command that starts a run needs `up`.
 */
export function warmCli(home, extraEnv = {}) {
  const { DATABASE_URL, TEMPORAL_ADDRESS, WAKELINE_LAKE, ...inherited } = process.env;
  const child = fork(join(import.meta.dirname, 'warm-cli-process.mjs'), {
    cwd: home.folder,
    env: { ...inherited, WAKELINE_HOME: home.folder, ...extraEnv },
    execArgv: [],
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
  children.push(child);
  const ended = once(child, 'exit').then(([code]) => [{ code: code || 1, stderr: 'The process has ended.' }]);

  async function run(...args) {
    child.send(args);
    const [result] = await Promise.race([once(child, 'message'), ended]);
    return result;
  }

  async function succeed(...args) {
    const { code, stdout, stderr } = await run(...args);
    expect(code, `wakeline ${args.join(' ')}\n${stderr}`).toBe(0);
    return stdout;
  }

  return {
    run,
    succeed,
    json: async (...args) => JSON.parse(await succeed(...args, '--json')),
    sql: async (query) => JSON.parse(await succeed('sql', query, '--format', 'json')),
  };
}
