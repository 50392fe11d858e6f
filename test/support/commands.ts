/** Loading the CLI takes far longer than most commands do, so a process that has run one is kept for the next. */

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll } from 'vitest';

const children = [];
afterAll(() => {
  for (const child of children) if (child.connected) child.disconnect();
});

/** Returns a function that runs a command line to its end. Commands that overlap get a process each. */
export function commandRunner(cwd, env) {
  const idle = [];

  function startProcess() {
    const path = join(import.meta.dirname, 'command-process.mjs');
    const child = fork(path, { cwd, env, execArgv: [], stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
    children.push(child);
    const crashed = once(child, 'exit').then(([code]) => [{ code: code || 1, stderr: 'The process has ended.' }]);
    return { child, crashed };
  }

  return async (...args) => {
    const own = idle.pop() ?? startProcess();
    own.child.send(args);
    const [result] = await Promise.race([once(own.child, 'message'), own.crashed]);
    if (own.child.connected) idle.push(own);
    return result;
  };
}
