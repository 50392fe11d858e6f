/** The activities that workflows call. Each stage has its own name for taking a step, so the Temporal UI reads well. */

import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ApplicationFailure, Context } from '@temporalio/activity';
import type { Month } from '../ais/calendar.js';
import { InputError } from '../ais/errors.js';
import { foldBatches, settleBatches } from '../live/lake-writer.js';
import { deliverAlert } from '../live/webhook-delivery.js';
import { requireLake } from '../store/lake-mark.js';
import { removeRetiredFiles } from '../store/postgres/catalogue.js';
import { finishRun, pruneRepeatedRuns, type StepOutcome, startRun } from '../store/postgres/runs.js';
import { abandonDelivery } from '../store/postgres/webhooks.js';
import type { Attempt, WorkerContext } from './engine/context.js';
import { announceRun } from './engine/notices.js';
import { adoptActiveModel, nextSteps, planFiles, planMonths, requestOf, requireData } from './engine/planning.js';
import type {
  Failure,
  RunRequest,
  RunSummary,
  ScheduleSpec,
  StageName,
  StepKind,
  StepQuery,
  StepRef,
} from './engine/run-types.js';
import { catchUpRequest, dueTraining } from './engine/schedules.js';
import { takeStep } from './engine/steps.js';
import { summariseRun } from './engine/summary.js';

export interface PlanningActivities {
  openRun(runId: string, workflowId: string, request: RunRequest): Promise<void>;
  planFiles(runId: string): Promise<Month[]>;
  requireData(runId: string): Promise<void>;
  planMonths(runId: string, stages: StageName[]): Promise<Month[]>;
  nextSteps(query: StepQuery, afterId: number, limit: number): Promise<StepRef[]>;
  adoptActiveModel(runId: string): Promise<void>;
  catchUpRequest(spec: ScheduleSpec): Promise<RunRequest>;
  dueTraining(spec: ScheduleSpec): Promise<RunRequest | undefined>;
  closeRun(runId: string, state: RunSummary['state'], failures: Failure[]): Promise<RunSummary>;
}

export interface FeedActivities {
  foldBatches(through: number): Promise<RunRequest[]>;
  settleBatches(through: number): Promise<void>;
}

export interface AlertActivities {
  deliverAlert(deliveryId: string): Promise<void>;
  abandonAlert(deliveryId: string): Promise<void>;
}

export type StepActivities = Record<StepKind, (step: StepRef) => Promise<Pick<StepOutcome, 'state' | 'rows'>>>;

const HEARTBEAT_MS = 1000;

export function createActivities(
  worker: WorkerContext,
): PlanningActivities & StepActivities & FeedActivities & AlertActivities {
  const { db, lake } = worker;

  /** Heartbeats while the work runs, and keeps Temporal from retrying what no retry can mend. */
  const activity =
    <Args extends unknown[], Result>(work: (attempt: Attempt, ...args: Args) => Promise<Result>) =>
    async (...args: Args): Promise<Result> => {
      const context = Context.current();
      const beat = setInterval(() => context.heartbeat(), HEARTBEAT_MS);
      const held = join(worker.scratchFolder, `held-${randomBytes(6).toString('hex')}`);
      try {
        return await work({ ...worker, lake: lake.holdingIn(held), signal: context.cancellationSignal }, ...args);
      } catch (error) {
        if (context.cancellationSignal.aborted) await context.cancelled;
        throw error instanceof InputError ? ApplicationFailure.nonRetryable(error.message, error.name) : error;
      } finally {
        clearInterval(beat);
        await rm(held, { recursive: true, force: true });
      }
    };

  const step = activity(async (attempt, { id, label }: StepRef) => {
    await requireLake(db, worker.lakeId);
    const began = Date.now();
    const { state, rows } = await takeStep(attempt, id);
    Context.current().log.info('A step ended', { label, state, rows, seconds: (Date.now() - began) / 1000 });
    return { state, rows };
  });

  return {
    openRun: activity((_, runId, workflowId, request) => startRun(db, { runId, workflowId, request })),
    planFiles: activity((_, runId) => planFiles(db, runId)),
    requireData: activity((_, runId) => requireData(db, runId)),
    planMonths: activity((_, runId, stages) => planMonths(db, runId, stages)),
    nextSteps: activity(nextSteps),
    adoptActiveModel: activity((_, runId) => adoptActiveModel(db, runId)),
    closeRun: activity(async (attempt, runId, state, failures) => {
      await removeRetiredFiles(db, lake);
      const [request, summary] = [await requestOf(db, runId), await summariseRun(attempt, runId, state, failures)];
      await announceRun(db, request, summary);
      await finishRun(db, runId, summary);
      if (request.onlyChanges) await pruneRepeatedRuns(db, request.source);
      return summary;
    }),
    catchUpRequest: activity(async (_, spec) => catchUpRequest(spec)),
    dueTraining: activity((_, spec) => dueTraining(db, spec)),
    foldBatches: activity((attempt, through) =>
      requireLake(db, worker.lakeId).then(() => foldBatches(attempt, through)),
    ),
    settleBatches: activity((_, through) => settleBatches(db, through)),
    deliverAlert: activity(deliverAlert),
    abandonAlert: activity((_, id) => abandonDelivery(db, id)),
    download: step,
    raw: step,
    curated: step,
    vessels: step,
    pieces: step,
    trajectories: step,
    'month-ends': step,
    routes: step,
    marts: step,
    'month-marts': step,
    sample: step,
    events: step,
    drift: step,
    passages: step,
    autoencoder: step,
    'travel-time': step,
    scores: step,
    anomalies: step,
  };
}
