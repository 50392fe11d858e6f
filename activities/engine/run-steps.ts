/** Runs the steps that were planned for a run, and records in Postgres how each one ended. */

import type { DamagedFileError } from '../../store/damage.js';
import type { Database } from '../../store/postgres/database.js';
import {
  addSteps,
  beginStep,
  endStep,
  findStep,
  noteRetry,
  type Step,
  saveShareOutput,
  saveSplit,
} from '../../store/postgres/runs.js';
import { causeText, InputError, messageOf } from '../../util/errors.js';
import { STAGES, type StageName } from '../pipeline.js';
import { withRepairs } from '../repair/rebuild.js';
import { requireRun } from '../run/request.js';
import { isOfFeed, type RunRequest, type StepCall, type StepReply } from '../run/types.js';
import type { ActivityContext } from './context.js';
import type { Split } from './shares.js';
import { type Action, isAction } from './stage.js';
import { type PartitionSplit, runPartitionShare, updatePartition } from './update-partition.js';

/** A finished run that is reset in Temporal is refused: it would bring back data that the user has unloaded since. */
export const RUN_HAS_ENDED = 'Refused: this run has been done already. Use its command to start it again.';

/** Runs the steps in order, and stops at one that was split. Those that are done are skipped, so a retry does no harm. */
export async function runSteps(context: ActivityContext, { stepIds, share }: StepCall): Promise<StepReply> {
  let reply: StepReply = {};
  for (const id of stepIds) {
    const step = await beginStep(context.db, id);
    const run = await requireRun(context.db, step.runId);
    if (run.finishedAt) throw new InputError(RUN_HAS_ENDED);
    const isDone = step.state !== 'pending' && step.state !== 'failed';
    reply = isDone ? { state: step.state } : await runRecordingFaults(context, step, run.request as RunRequest, share);
    if (reply.split) break;
  }
  return reply;
}

async function runRecordingFaults(
  context: ActivityContext,
  step: Step,
  request: RunRequest,
  share?: number,
): Promise<StepReply> {
  const { db, signal } = context;
  const run = (): Promise<StepReply> =>
    share === undefined ? runStep(context, step, request) : runShare(context, step, share);
  try {
    return await withRepairs(context, run, (damage) => afterRepair(db, step, damage));
  } catch (error) {
    if (error instanceof InputError) {
      await endStep(db, step.id, { state: 'failed', note: messageOf(error) });
      if (step.stage === 'download') await skipReading(db, step);
    } else if (!signal.aborted) {
      const [firstLine] = causeText(error).split('\n');
      await noteRetry(db, step.id, `${step.key}: ${firstLine.slice(0, 300)}`).catch(() => {});
    }
    throw error;
  }
}

async function runStep(context: ActivityContext, step: Step, request: RunRequest): Promise<StepReply> {
  const { db } = context;
  const result = await actionOf(step).perform(context, step, request);
  if ('split' in result) {
    await saveSplit(db, step.id, result.split);
    const shares = result.split.shares.flatMap(({ output }, index) => (output ? [] : index));
    return { split: { stepId: step.id, shares } };
  }
  await endStep(db, step.id, result);
  if (result.state === 'missing') await skipReading(db, step);
  return { state: result.state, rows: result.rows };
}

async function runShare(context: ActivityContext, step: Step, index: number): Promise<StepReply> {
  const { id, split } = step;
  const share = split?.shares[index];
  // The step was split anew meanwhile, or this is a retry of a share that has run.
  if (!share || share.output) return { state: 'unchanged' };
  const output = await actionOf(step).runShare?.(context, split as Split, index);
  await saveShareOutput(context.db, id, split.id, index, output);
  return { state: 'built' };
}

function actionOf(step: Step): Action {
  const stage = STAGES[step.stage as StageName];
  return isAction(stage) ? stage : UPDATE_PARTITION;
}

/** What a step does in every stage that makes partitions. */
const UPDATE_PARTITION: Action = {
  async perform(context, { runId, stage, key, month, split }, request) {
    const options = { runId, isFeedRun: isOfFeed(request), split: (split ?? undefined) as PartitionSplit | undefined };
    const result = await updatePartition(context, stage as StageName, key, options);
    if ('split' in result) return result;
    const { others = [], ...outcome } = result;
    const otherSteps = others.map((other) => ({ ...other, runId, key, month, state: 'built' as const }));
    await addSteps(context.db, otherSteps);
    return outcome;
  },
  runShare: (context, split, index) => runPartitionShare(context, split as PartitionSplit, index),
};

/** Tells the user, and drops the step's shares, which were planned with the damaged file. */
async function afterRepair(db: Database, step: Step, { file, finding }: DamagedFileError): Promise<void> {
  const note = `${finding}. It was made again.`;
  // A skipped step shows its note in the run's summary, and is not counted as work.
  await addSteps(db, [{ runId: step.runId, stage: 'repair', key: `fixed ${file}`, month: '', state: 'skipped', note }]);
  await saveSplit(db, step.id, null);
  step.split = null;
}

/** There is nothing to read after a download that failed or found no archive. */
async function skipReading(db: Database, download: Step): Promise<void> {
  const reading = await findStep(db, { ...download, stage: 'raw' });
  if (reading) await endStep(db, reading.id, { state: 'skipped' });
}
