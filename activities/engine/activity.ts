import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ApplicationFailure, Context } from '@temporalio/activity';
import { causeText, InputError, isDiskFull } from '../../util/errors.js';
import type { ActivityContext, WorkerContext } from './context.js';

const HEARTBEAT_MS = 1000;
/** Long enough for another job to clear its scratch files away. */
const FULL_DISK_PATIENCE_MS = 45_000;

/** When each activity first found this worker's disk full. */
const fullSince = new Map<string, number>();

function isDiskStillFull(error: unknown, { info }: Context): boolean {
  if (!isDiskFull(error)) return false;
  const key = `${info.workflowExecution?.runId}/${info.activityId}`;
  if (!fullSince.has(key)) fullSince.set(key, Date.now());
  return Date.now() - Number(fullSince.get(key)) > FULL_DISK_PATIENCE_MS;
}

/** Heartbeats while the work runs, and keeps Temporal from retrying what no retry can fix. */
export const wrapActivities =
  (worker: WorkerContext) =>
  <Args extends unknown[], Result>(work: (context: ActivityContext, ...args: Args) => Promise<Result>) =>
  async (...args: Args): Promise<Result> => {
    const activity = Context.current();
    // A local activity has no heartbeat.
    const beat = activity.info.isLocal ? undefined : setInterval(() => activity.heartbeat(), HEARTBEAT_MS);
    // Files that it reads from the lake are pinned in this folder, so that a cache cannot drop them meanwhile.
    const held = join(worker.scratchFolder, `held-${randomBytes(6).toString('hex')}`);
    try {
      return await work({ ...worker, lake: worker.lake.holdingIn(held), signal: activity.cancellationSignal }, ...args);
    } catch (error) {
      if (activity.cancellationSignal.aborted) await activity.cancelled;
      if (isDiskStillFull(error, activity)) {
        const message = `The disk is full (${causeText(error).split('\n')[0]}). Free some space, and run the same command again: it goes on from here.`;
        throw ApplicationFailure.nonRetryable(message, 'DiskFull');
      }
      throw error instanceof InputError ? ApplicationFailure.nonRetryable(error.message, error.name) : error;
    } finally {
      clearInterval(beat);
      await rm(held, { recursive: true, force: true });
    }
  };
