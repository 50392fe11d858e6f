import type { DamagedFileError } from '../../store/damage.js';
import type { Database } from '../../store/postgres/database.js';
import {
  addSteps,
  beginStep,
  endStep,
  findRun,
  findStep,
  noteRetry,
  type Step,
  type StepOutcome,
  saveShare,
  shareOut,
} from '../../store/postgres/runs.js';
import { causeText, InputError, messageOf } from '../../util/errors.js';
import { STAGES, type StageName } from '../pipeline.js';
import { withRepairs } from '../repair/rebuild.js';
import { isOfFeed, type StepRef } from '../run/types.js';
import type { ActivityContext } from './context.js';
import { type PartitionShare, takePartitionShare } from './cutting.js';
import { requestOf } from './planning.js';
import { type Refreshed, refreshPartition } from './refresh.js';

/** Anyone who can reach Temporal can reset a run, which would load again what has been unloaded since. */
export const RUN_HAS_ENDED = 'Refused: this run has been done already. Use its command to start it again.';

export interface StepReply extends Pick<StepOutcome, 'state' | 'rows'> {
  /** It has not ended: so many shares must be taken first, and then the step again. */
  shares?: number;
  /** How many of its followers have ended too. */
  followed?: number;
}

/** A follower that does not simply end is left to an activity of its own, which retries it and reports its fault. */
export async function takeSteps(context: ActivityContext, { followers, ...ref }: StepRef): Promise<StepReply> {
  const reply = await takeStep(context, ref);
  if (!followers || reply.shares) return reply;
  let followed = 0;
  for (const follower of followers) {
    const next = await takeStep(context, follower).catch(() => context.signal.throwIfAborted());
    if (!next || next.shares) break;
    followed++;
  }
  return { ...reply, followed };
}

/** Takes one planned step, or a share of it, and records how it went. Taking it again does no harm. */
async function takeStep(context: ActivityContext, { id, share }: Omit<StepRef, 'label'>): Promise<StepReply> {
  const { db } = context;
  let step = await beginStep(db, id);
  if ((await findRun(db, step.runId))?.finishedAt) throw new InputError(RUN_HAS_ENDED);
  const afterMending = async ({ file, finding }: DamagedFileError): Promise<void> => {
    const note = `${finding}. It was made again.`;
    await addSteps(db, [
      { runId: step.runId, stage: 'repair', key: `fixed ${file}`, month: '', state: 'skipped', note },
    ]);
    // Its shares name the old file.
    await shareOut(db, id, []);
    step = { ...step, shares: null };
  };
  try {
    return await withRepairs(context, () => takeTurn(context, step, share), afterMending);
  } catch (error) {
    if (error instanceof InputError) {
      await endStep(db, id, { state: 'failed', note: messageOf(error) });
      if (step.stage === 'download') await skipReading(db, step);
    } else if (!context.signal.aborted) {
      await noteRetry(db, id, `${step.key}: ${causeText(error).split('\n')[0].slice(0, 300)}`).catch(() => {});
    }
    throw error;
  }
}

async function takeTurn(context: ActivityContext, step: Step, share?: number): Promise<StepReply> {
  const { db } = context;
  const { id } = step;
  if (share !== undefined) return await takeShare(context, step, share);
  const name = step.stage as StageName;
  const stage = STAGES[name];
  const request = await requestOf(db, step.runId);
  const turn = await ('perform' in stage
    ? stage.perform(context, step, request)
    : refreshPartition(context, name, step.key, {
        shares: (step.shares ?? []) as PartitionShare[],
        mayLag: isOfFeed(request),
        runId: step.runId,
      }));
  if ('shares' in turn) {
    await shareOut(db, id, turn.shares);
    return { state: 'pending', shares: turn.shares.length };
  }
  const { alongside = [], ...outcome }: Refreshed = turn;
  const { runId, key, month } = step;
  await addSteps(
    db,
    alongside.map(([other, rows]) => ({ runId, stage: other, key, month, state: 'built', rows })),
  );
  await endStep(db, id, outcome);
  if (outcome.state === 'missing') await skipReading(db, step);
  return { state: outcome.state, rows: outcome.rows };
}

async function takeShare(
  context: ActivityContext,
  { id, stage: name, shares }: Step,
  share: number,
): Promise<StepReply> {
  const { input, output } = shares?.[share] ?? {};
  const stage = STAGES[name as StageName];
  if (!input || output) return { state: 'unchanged' };
  const made = await ('perform' in stage
    ? stage.takeShare?.(context, input)
    : takePartitionShare(context, shares as PartitionShare[], share));
  await saveShare(context.db, id, share, shares?.[0].input, made);
  return { state: 'built' };
}

async function skipReading(db: Database, download: Step): Promise<void> {
  const reading = await findStep(db, { ...download, stage: 'raw' });
  if (reading) await endStep(db, reading.id, { state: 'skipped' });
}
