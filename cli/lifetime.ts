/** Gives a command its stack, and closes it however the command ends. */

import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { inScratchFolder } from '../activities/engine/job.js';
import { loadConfig } from '../infra/config.js';
import type { Stack } from '../infra/stack.js';
import type { WorkerChoices } from '../infra/worker.js';
import { LakeQueries } from '../queries/lake-queries.js';
import { Duck } from '../store/lake/duck.js';
import { holdingFiles } from '../store/postgres/file-holds.js';
import { countUntried } from '../store/postgres/webhooks.js';
import type { Store } from '../store/store.js';
import { InputError } from '../util/errors.js';
import { asUsage } from './options.js';
import { say } from './output.js';

export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.on(signal, () => stop.abort(new InputError('Interrupted.')));
  return stop.signal;
}

/** `stop` aborts on Ctrl-C. Work that takes long must heed it. */
export async function withStack<T>(
  work: (stack: Stack, stop: AbortSignal) => Promise<T>,
  defaultHome?: string,
): Promise<T> {
  const config = asUsage(() => loadConfig(defaultHome));
  const stop = stopSignal();
  // Loaded late, like the worker and the API, so that --help and wrong usage answer at once.
  const { Stack } = await import('../infra/stack.js');
  const stack = await Stack.open(config, say, stop);
  try {
    return await work(stack, stop);
  } finally {
    await stack.close();
  }
}

export function withStore<T>(work: (store: Store, queries: LakeQueries) => Promise<T>): Promise<T> {
  return withStack(async (stack) => work(await stack.store(), lakeQueries(stack)));
}

/** For work that may take hours. Its files are kept from `clean`, and it fails if one is damaged meanwhile. */
export function withLongRead(work: (store: Store, stack: Stack, stop: AbortSignal) => Promise<void>): Promise<void> {
  return withStack(async (stack, stop) => {
    const { db, lake } = await stack.store();
    await inScratchFolder(stack.home, (folder) =>
      holdingFiles(db, async () => {
        const held = lake.holdingIn(folder);
        // Also after a failure, of which damage is then the likely cause.
        await work({ db, lake: held }, stack, stop).finally(() => held.confirm());
      }),
    );
  });
}

/** For a query that may be long: Ctrl-C interrupts it. */
export function withDuck(work: (duck: Duck, store: Store) => Promise<void>): Promise<void> {
  return withLongRead(async (store, stack, stop) => {
    stop.throwIfAborted();
    await Duck.use(
      (duck) =>
        duck.interruptedWhen(
          () => stop.aborted,
          () => work(duck, store),
        ),
      { memoryMb: 2 * stack.config.jobMemoryMb },
    );
  });
}

export function lakeQueries(stack: Stack): LakeQueries {
  const queries = new LakeQueries();
  stack.onClose(() => queries.close());
  return queries;
}

export async function startWorker(stack: Stack, choices?: WorkerChoices): Promise<{ failure: Promise<never> }> {
  const workers = await import('../infra/worker.js');
  return workers.startWorker(stack, choices);
}

/** A worker that stays up also checks live feeds and sends alerts. */
export async function startStandingWorker(
  stack: Stack,
  choices: WorkerChoices = {},
): Promise<{ failure: Promise<never> }> {
  const worker = await startWorker(stack, choices);
  const takesWorkflows = choices.queues === undefined || choices.queues.includes('workflow');
  if (takesWorkflows) {
    const { startSupervisor } = await import('../live/supervisor.js');
    startSupervisor(stack);
  }
  return worker;
}

export const hasWorker = (stack: Stack): boolean => stack.home.visitors().some((visitor) => visitor.isWorker);

const FIRST_ATTEMPT_MS = 15_000;

/** Sees that each waiting alert is tried once, since no worker may be up after this command. */
export async function sendAlerts(stack: Stack): Promise<void> {
  const { db } = await stack.store();
  const deadline = Date.now() + FIRST_ATTEMPT_MS;
  while (Date.now() < deadline && (await countUntried(db)) > 0) {
    const { beginDeliveries } = await import('../live/webhook-delivery.js');
    const deliveries = await beginDeliveries(db, await stack.temporal(), 20, new AbortController().signal);
    await Promise.all(deliveries);
    await sleep(100);
  }
}

export async function untilStopped(stop: AbortSignal, worker?: { failure: Promise<never> }): Promise<void> {
  const stopped = stop.aborted ? Promise.resolve() : once(stop, 'abort');
  await Promise.race([stopped, worker?.failure ?? stopped]);
  say('Stopping…');
}
