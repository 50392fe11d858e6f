import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ApplicationFailure, Context } from '@temporalio/activity';
import { InputError } from '../../ais/errors.js';
import type { Attempt, WorkerContext } from './context.js';

const HEARTBEAT_MS = 1000;

/** Heartbeats while the work runs, and keeps Temporal from retrying what no retry can mend. */
export const activityOn =
  (worker: WorkerContext) =>
  <Args extends unknown[], Result>(work: (attempt: Attempt, ...args: Args) => Promise<Result>) =>
  async (...args: Args): Promise<Result> => {
    const context = Context.current();
    const beat = setInterval(() => context.heartbeat(), HEARTBEAT_MS);
    const held = join(worker.scratchFolder, `held-${randomBytes(6).toString('hex')}`);
    try {
      return await work({ ...worker, lake: worker.lake.holdingIn(held), signal: context.cancellationSignal }, ...args);
    } catch (error) {
      if (context.cancellationSignal.aborted) await context.cancelled;
      throw error instanceof InputError ? ApplicationFailure.nonRetryable(error.message, error.name) : error;
    } finally {
      clearInterval(beat);
      await rm(held, { recursive: true, force: true });
    }
  };
