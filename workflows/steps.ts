/** How activities are called: time-outs, retries and bounded fan-out. */

import {
  type ActivityOptions,
  CancellationScope,
  isCancellation,
  proxyActivities,
  rootCause,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import type { PlanningActivities, StepActivities } from '../activities/index.js';
import type { StageName } from '../activities/pipeline.js';
import type { StepRef } from '../activities/run/types.js';
import { queueFor, type Role, STAGE } from './contract.js';

const OPTIONS: ActivityOptions = {
  startToCloseTimeout: '12 hours',
  // How soon the work of a worker that died goes to another.
  heartbeatTimeout: '15 seconds',
  // About ten minutes in all: enough for a restart of Postgres or of a worker.
  retry: { initialInterval: '1 second', backoffCoefficient: 2, maximumInterval: '2 minutes', maximumAttempts: 12 },
};

export const planning = proxyActivities<PlanningActivities>(OPTIONS);

const STEPS_AT_ONCE = 16;
/** An archive is read before the next is fetched in its place, so downloads cannot outrun the disk. */
const ARCHIVES_AT_ONCE = 4;
/** A page of steps is a few thousand history events. */
export const STEPS_A_PAGE = 500;

export const showStage = (stage: string): void => upsertSearchAttributes([{ key: STAGE, value: stage }]);

export function causeOf(error: unknown): string {
  if (isCancellation(error)) throw error;
  return (rootCause(error) ?? String(error)).slice(0, 1500);
}

export async function forEachBounded<Item>(
  items: Item[],
  limit: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const queue = [...items];
  const lanes = await Promise.allSettled(
    Array.from({ length: limit }, async () => {
      while (queue.length > 0 && !CancellationScope.current().consideredCancelled) await work(queue.shift() as Item);
    }),
  );
  for (const lane of lanes) if (lane.status === 'rejected') throw lane.reason;
  if (CancellationScope.current().consideredCancelled) await CancellationScope.current().cancelRequested;
}

export const onQueue = <Activities>(role: Role, summary?: string): ReturnType<typeof proxyActivities<Activities>> =>
  proxyActivities<Activities>({ ...OPTIONS, taskQueue: queueFor(workflowInfo().taskQueue, role), summary });

function take(kind: StageName, step: StepRef, summary = step.label): ReturnType<StepActivities[StageName]> {
  const role = kind === 'download' ? 'download' : kind === 'autoencoder' ? 'training' : 'compute';
  return onQueue<StepActivities>(role, summary.slice(-150) || undefined)[kind](step);
}

/** A large step asks for its shares to be taken, and is then taken again to put them together. Returns the followers that remain. */
async function takeWhole(kind: StageName, { followers, ...step }: StepRef): Promise<StepRef[]> {
  let reply = await take(
    kind,
    { ...step, followers },
    [step, ...(followers?.slice(-1) ?? [])].map(({ label }) => label).join(' to '),
  );
  const remaining = followers?.slice(reply.followed ?? 0) ?? [];
  for (; reply.shares; reply = await take(kind, step)) {
    const { shares } = reply;
    await forEachBounded([...Array(shares).keys()], STEPS_AT_ONCE, async (share) => {
      await take(kind, { ...step, share }, `${step.label}, ${share + 1} of ${shares}`);
    });
  }
  return remaining;
}

/** Takes all the steps, whichever fail, and returns the failures. */
export async function takeSteps(kind: StageName, steps: StepRef[]): Promise<string[]> {
  const failures: string[] = [];
  const limit = steps.some(({ downloadId }) => downloadId) ? ARCHIVES_AT_ONCE : STEPS_AT_ONCE;
  const takeOne = async ({ downloadId, ...step }: StepRef): Promise<void> => {
    const { label, followers = [] } = step;
    let remaining = followers;
    try {
      if (downloadId && (await take('download', { id: downloadId, label })).state === 'missing') return;
      remaining = await takeWhole(kind, step);
    } catch (error) {
      failures.push(`${kind === 'raw' ? label : `${kind} ${label}`.trim()}: ${causeOf(error)}`);
    }
    for (const follower of remaining) await takeOne(follower);
  };
  await forEachBounded(steps, limit, takeOne);
  return failures.sort();
}
