/** Gives a command its stack, and closes it however the command ends. */

import { InputError } from '../ais/errors.js';
import { loadConfig } from '../infra/config.js';
import type { Stack } from '../infra/stack.js';
import { Duck } from '../store/lake/duck.js';
import type { Store } from '../store/store.js';
import { LakeQueries } from '../web-api/lake-queries.js';
import { asUsage } from './options.js';
import { say } from './output.js';

/** `stop` aborts on Ctrl-C. Work that takes long must heed it. */
export async function withStack<T>(
  work: (stack: Stack, stop: AbortSignal) => Promise<T>,
  defaultHome?: string,
): Promise<T> {
  const config = asUsage(() => loadConfig(defaultHome));
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.on(signal, () => stop.abort(new InputError('Interrupted.')));
  // Loaded late, like the worker and the API, so that --help and wrong usage answer at once.
  const { Stack } = await import('../infra/stack.js');
  const stack = await Stack.open(config, say);
  try {
    return await work(stack, stop.signal);
  } finally {
    await stack.close();
  }
}

export function withStore<T>(work: (store: Store, queries: LakeQueries) => Promise<T>): Promise<T> {
  return withStack(async (stack) => work(await stack.store(), lakeQueries(stack)));
}

/** For a query that may be long: Ctrl-C interrupts it. */
export function withDuck(work: (duck: Duck, store: Store) => Promise<void>): Promise<void> {
  return withStack(async (stack, stop) => {
    const store = await stack.store();
    const interruptible = (duck: Duck): Promise<void> => {
      stop.throwIfAborted();
      // Again and again, since it stops only the statement that is running.
      const timer = setInterval(() => stop.aborted && duck.interrupt(), 100);
      return work(duck, store).finally(() => clearInterval(timer));
    };
    await Duck.use(interruptible, { memoryMb: 2 * stack.config.jobMemoryMb });
  });
}

export function lakeQueries(stack: Stack): LakeQueries {
  const queries = new LakeQueries();
  stack.onClose(() => queries.close());
  return queries;
}

export const startWorker = async (stack: Stack): Promise<{ failure: Promise<never> }> =>
  (await import('../infra/worker.js')).startWorker(stack);

export async function untilStopped(stop: AbortSignal, worker?: { failure: Promise<never> }): Promise<void> {
  const stopped = new Promise((resolve) =>
    stop.aborted ? resolve(undefined) : stop.addEventListener('abort', resolve),
  );
  await Promise.race([stopped, worker?.failure ?? stopped]);
  say('Stopping…');
}
