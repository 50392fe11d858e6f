/** The activities that workflows call. Each stage has its own activity name, so the Temporal UI reads well. */

import { Context } from '@temporalio/activity';
import type { Month } from '../ais/calendar.js';
import { requireLake } from '../store/lake-mark.js';
import { removeRetiredFiles } from '../store/postgres/catalogue.js';
import { promoteCandidates } from '../store/postgres/models.js';
import { finishRun, isNonceSpent, pruneRepeatedRuns, startRun } from '../store/postgres/runs.js';
import { InputError } from '../util/errors.js';
import { wrapActivities } from './engine/activity.js';
import type { WorkerContext } from './engine/context.js';
import { nextSteps, planMonths, type StepQuery } from './engine/plan-steps.js';
import { RUN_HAS_ENDED, runSteps } from './engine/run-steps.js';
import { type Phase, STAGES, type StageName, stagesByPhase } from './pipeline.js';
import { announceRun } from './run/alerts.js';
import { adoptActiveModel, adoptFleetModels } from './run/models.js';
import { requestOf } from './run/request.js';
import { catchUpRequest, dueTraining } from './run/schedules.js';
import { planFiles, requireData } from './run/source.js';
import { summariseRun } from './run/summary.js';
import type { Failure, RunRequest, RunSummary, ScheduleSpec, StepCall, StepPage, StepReply } from './run/types.js';

export interface PlanningActivities {
  openRun(runId: string, workflowId: string, request: RunRequest): Promise<Record<Phase, StageName[]>>;
  planFiles(runId: string): Promise<Month[]>;
  requireData(runId: string): Promise<void>;
  planMonths(runId: string, stages: StageName[]): Promise<Month[]>;
  nextSteps(query: StepQuery, afterId: number): Promise<StepPage>;
  adoptFleetModels(runId: string): Promise<void>;
  adoptActiveModel(runId: string, hasFailed: boolean): Promise<void>;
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

export type StepActivities = Record<StageName, (call: StepCall) => Promise<StepReply>>;

export function createActivities(worker: WorkerContext): PlanningActivities & StepActivities {
  const { db, lake } = worker;

  const activity = wrapActivities(worker);
  const step = activity(async (context, call: StepCall) => {
    await requireLake(db, worker.lakeId);
    const began = Date.now();
    const reply = await runSteps(context, call);
    const { label, share } = call;
    Context.current().log.info('A step ended', { label, share, ...reply, seconds: (Date.now() - began) / 1000 });
    return reply;
  });

  return {
    openRun: activity(async (_, runId, workflowId, request) => {
      if (request.nonce && (await isNonceSpent(db, request.nonce, runId))) throw new InputError(RUN_HAS_ENDED);
      await startRun(db, { runId, workflowId, request });
      return stagesByPhase(request);
    }),
    planFiles: activity((_, runId) => planFiles(db, runId)),
    requireData: activity((_, runId) => requireData(db, runId)),
    planMonths: activity((_, runId, stages) => planMonths(db, runId, stages)),
    nextSteps: activity(nextSteps),
    adoptFleetModels: activity((_, runId) => adoptFleetModels(db, runId)),
    adoptActiveModel: activity((_, runId, hasFailed) => adoptActiveModel(db, runId, hasFailed)),
    closeRun: activity(async (context, runId, state, failures) => {
      if (state === 'completed') await promoteCandidates(db, runId);
      await removeRetiredFiles(db, lake);
      const request = await requestOf(db, runId);
      const summary = await summariseRun(context, runId, state, failures);
      await announceRun(context, request, summary);
      await finishRun(db, runId, summary);
      if (request.onlyChanges) await pruneRepeatedRuns(db, request.source);
      return summary;
    }),
    catchUpRequest: activity(async (_, spec) => catchUpRequest(spec)),
    dueTraining: activity((_, spec) => dueTraining(db, spec)),

    ...(Object.fromEntries(Object.keys(STAGES).map((name) => [name, step])) as StepActivities),
  };
}
