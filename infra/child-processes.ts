/** What the processes for jobs and for heavy reads have in common. */

import { type ChildProcess, fork } from 'node:child_process';
import { getPriority, setPriority } from 'node:os';
import { join } from 'node:path';

interface ChildOptions {
  /** As for `nice`: the higher, the sooner it gives way. */
  niceness: number;
  nodeFlags?: string[];
  env: NodeJS.ProcessEnv;
}

/** `entry` is a module in this folder. */
export function forkChild(entry: string, { niceness, nodeFlags = [], env }: ChildOptions): ChildProcess {
  const child = fork(join(import.meta.dirname, entry), {
    serialization: 'advanced',
    execArgv: [...process.execArgv, ...nodeFlags],
    // Libraries print to stdout, which is for results.
    stdio: ['ignore', 2, 2, 'ipc'],
    env,
  });
  // A send to a process that has just died fails; its exit is what gets reported.
  child.on('error', () => {});
  // One that never started has no exit to wait for.
  if (child.pid === undefined) {
    throw new Error(
      `${process.execPath} could not be started. If Node was upgraded, start Wakeline again; if not, check the limits on processes and open files.`,
    );
  }
  // Set from here, its later threads inherit it.
  setPriority(child.pid, Math.max(getPriority(), niceness));
  return child;
}

export async function killChild(child: ChildProcess): Promise<void> {
  if (child.kill('SIGKILL')) await new Promise((resolve) => child.once('exit', resolve));
}

/** For the child to call. */
export function endWithParent(): void {
  // These reach the whole process group; the parent decides what becomes of its children.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
  // Exiting the usual way would wait for a running query, and leave an orphan for that long.
  const end = (): void => void process.kill(process.pid, 'SIGKILL');
  process.on('disconnect', end);
  // The parent may have died while this process was loading.
  if (!process.connected) end();
}
