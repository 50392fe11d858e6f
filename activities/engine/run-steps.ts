/** Runs the steps that were planned for a run, and records in Postgres how each one ended. */

import type { DamagedFileError } from '../../store/damage.js';
import type { Database } from '../../store/postgres/database.js';
import {
  addSteps,
  beginSteps,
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
import { labelOf } from './plan-steps.js';
import type { Split, StepResult } from './shares.js';
import { isAction } from './stage.js';
import { type PartitionSplit, runPartitionShare, updatePartitions } from './update-partition.js';

/** A finished run that is reset in Temporal is refused: it would bring back data that the user has unloaded since. */
export const RUN_HAS_ENDED = 'Refused: this run has been done already. Use its command to start it again.';

/** Several steps are small days of one stage. Those that are done are skipped, so a retry does no harm. */
export async function runSteps(context: ActivityContext, { stepIds, share }: StepCall): Promise<StepReply> {
  const steps = await beginSteps(context.db, stepIds);
  const run = await requireRun(context.db, steps[0].runId);
  if (run.finishedAt) throw new InputError(RUN_HAS_ENDED);
  const due = steps.filter(({ state }) => state === 'pending' || state === 'failed');
  if (due.length === 0) return { state: steps[0].state };

  const work = (): Promise<StepReply> =>
    share === undefined ? perform(context, due, run.request as RunRequest) : runShare(context, due[0], share);
  try {
    return await withRepairs(context, work, (damage) => afterRepair(context.db, due, damage));
  } catch (error) {
    await recordFault(context, due, error);
    throw error;
  }
}

async function recordFault({ db, signal }: ActivityContext, steps: Step[], error: unknown): Promise<void> {
  const [step] = steps;
  if (error instanceof InputError) {
    // The workflow then runs them one by one, which shows the one that is at fault.
    if (steps.length > 1) return;
    await endStep(db, step.id, { state: 'failed', note: messageOf(error) });
    if (step.stage === 'download') await skipReading(db, step);
  } else if (!signal.aborted) {
    const [firstLine] = causeText(error).split('\n');
    await noteRetry(db, step.id, `${labelOf(steps)}: ${firstLine.slice(0, 300)}`).catch(() => {});
  }
}

/** Replies for the first step that was split, or else for the first. */
async function perform(context: ActivityContext, steps: Step[], request: RunRequest): Promise<StepReply> {
  const stage = STAGES[steps[0].stage as StageName];
  const results = isAction(stage)
    ? [await stage.perform(context, steps[0], request)]
    : await buildPartitions(context, steps, request);
  const replies: StepReply[] = [];
  for (const [index, result] of results.entries()) replies.push(await recordResult(context.db, steps[index], result));
  return replies.find(({ split }) => split) ?? replies[0];
}

async function buildPartitions(context: ActivityContext, steps: Step[], request: RunRequest): Promise<StepResult[]> {
  const [{ runId, stage, month }] = steps;
  const wanted = steps.map(({ key, split }) => ({ key, split: (split ?? undefined) as PartitionSplit | undefined }));
  const results = await updatePartitions(context, stage as StageName, wanted, { runId, isFeedRun: isOfFeed(request) });
  const others = results.flatMap((result) => ('others' in result && result.others) || []);
  const otherSteps = others.map((other) => ({ ...other, runId, month, state: 'built' as const }));
  await addSteps(context.db, otherSteps);
  return results;
}

async function recordResult(db: Database, step: Step, result: StepResult): Promise<StepReply> {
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
  const stage = STAGES[step.stage as StageName];
  const output = isAction(stage)
    ? await stage.runShare?.(context, split as Split, index)
    : await runPartitionShare(context, split as PartitionSplit, index);
  await saveShareOutput(context.db, id, split.id, index, output);
  return { state: 'built' };
}

/** Tells the user, and drops the steps' shares, which were planned with the damaged file. */
async function afterRepair(db: Database, steps: Step[], { file, finding }: DamagedFileError): Promise<void> {
  const [{ runId }] = steps;
  const note = `${finding}. It was made again.`;
  // A skipped step shows its note in the run's summary, and is not counted as work.
  await addSteps(db, [{ runId, stage: 'repair', key: `fixed ${file}`, month: '', state: 'skipped', note }]);
  for (const step of steps) {
    await saveSplit(db, step.id, null);
    step.split = null;
  }
}

/** There is nothing to read after a download that failed or found no archive. */
async function skipReading(db: Database, download: Step): Promise<void> {
  const reading = await findStep(db, { ...download, stage: 'raw' });
  if (reading) await endStep(db, reading.id, { state: 'skipped' });
}
