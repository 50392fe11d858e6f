/** How activities are called: time-outs, retries and bounded fan-out. */

import {
  type ActivityOptions,
  CancellationScope,
  isCancellation,
  proxyActivities,
  proxyLocalActivities,
  type RetryPolicy,
  rootCause,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import type { StepQuery } from '../activities/engine/plan-steps.js';
import type { PlanningActivities, StepActivities } from '../activities/index.js';
import type { StageName } from '../activities/pipeline.js';
import type { Batch, StepCall, StepReply } from '../activities/run/types.js';
import { queueFor, type Role, STAGE } from './contract.js';

/** About ten minutes in all: enough for a restart of Postgres or of a worker. */
const RETRY: RetryPolicy = {
  initialInterval: '1 second',
  backoffCoefficient: 2,
  maximumInterval: '2 minutes',
  maximumAttempts: 12,
};

const OPTIONS: ActivityOptions = {
  startToCloseTimeout: '12 hours',
  // How soon the work of a worker that died goes to another.
  heartbeatTimeout: '15 seconds',
  retry: RETRY,
};

export const planning = proxyActivities<PlanningActivities>(OPTIONS);

/** For planning that only asks Postgres. A local activity runs in the workflow's worker, which saves two round trips to the server. */
export const localPlanning = proxyLocalActivities<PlanningActivities>({
  startToCloseTimeout: '10 minutes',
  retry: RETRY,
});

/** Planning these asks a provider or reads files, which may take long. */
const SLOW_TO_PLAN: StageName[] = ['raw', 'repair'];

const ROLE_OF_STAGE: Partial<Record<StageName, Role>> = { download: 'download', autoencoder: 'training' };

const STEPS_AT_ONCE = 16;
/** An archive is read before the next is fetched in its place, so downloads cannot outrun the disk. */
const ARCHIVES_AT_ONCE = 4;
const MAX_SUMMARY_CHARACTERS = 150;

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

/** Plans and runs one page of a stage's steps, whichever of them fail. */
export async function runPage(
  query: StepQuery,
  afterId: number,
): Promise<{ failures: string[]; nextAfterId?: number }> {
  const { stage } = query;
  const activities = SLOW_TO_PLAN.includes(stage) ? planning : localPlanning;
  const { batches, nextAfterId } = await activities.nextSteps(query, afterId);
  if (batches.length > 0) showStage(stage);

  const failures: string[] = [];
  const limit = batches.some(({ downloadId }) => downloadId) ? ARCHIVES_AT_ONCE : STEPS_AT_ONCE;
  await forEachBounded(batches, limit, async (batch) => {
    failures.push(...(await failuresOf(stage, batch)));
  });
  return { failures: failures.sort(), nextAfterId };
}

/** Runs a batch. If it fails, its steps run one by one, so that a bad day is named and does not stop the others. */
async function failuresOf(stage: StageName, batch: Batch): Promise<string[]> {
  try {
    await runBatch(stage, batch);
    return [];
  } catch (error) {
    const cause = causeOf(error);
    const subject = stage === 'raw' ? batch.label : `${stage} ${batch.label}`.trim();
    if (batch.stepIds.length === 1) return [`${subject}: ${cause}`];
  }
  const failures: string[] = [];
  for (const [index, label] of batch.stepLabels.entries()) {
    const alone = { stepIds: [batch.stepIds[index]], label, stepLabels: [label] };
    failures.push(...(await failuresOf(stage, alone)));
  }
  return failures;
}

async function runBatch(stage: StageName, { stepIds, label, downloadId }: Batch): Promise<void> {
  if (downloadId) {
    const { state } = await callStage('download', { stepIds: [downloadId], label });
    if (state === 'missing') return;
  }
  // A large step answers with its shares. Once they have run, the same call combines and commits them.
  while (true) {
    const { split } = await callStage(stage, { stepIds, label });
    if (!split) return;
    await forEachBounded(split.shares, STEPS_AT_ONCE, async (share) => {
      await callStage(stage, { stepIds: [split.stepId], label: `${label}, share ${share + 1}`, share });
    });
  }
}

function callStage(stage: StageName, call: StepCall): Promise<StepReply> {
  const summary = call.label.slice(-MAX_SUMMARY_CHARACTERS) || undefined;
  return onQueue<StepActivities>(ROLE_OF_STAGE[stage] ?? 'compute', summary)[stage](call);
}
