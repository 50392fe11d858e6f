/** Starts, watches and cancels runs, for the CLI and the API alike. */
import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { WorkflowExecutionAlreadyStartedError, WorkflowNotFoundError } from '@temporalio/client';
import { describeRange, isoTime } from '../ais/calendar.js';
import { slug } from '../ais/ports/port.js';
import { fingerprintOf } from '../store/fingerprint.js';
import { sizeOfMonths } from '../store/postgres/catalogue.js';
import type { Database } from '../store/postgres/database.js';
import { workOfStages } from '../store/postgres/run-work.js';
import { findRun, latestRuns, type RunRecord, sourceNameOf, stageProgress, startRun } from '../store/postgres/runs.js';
import { NotFoundError } from '../util/errors.js';
import type { RunStatus, Runs } from '../web-api/services.js';
import type { RunRequest, RunSummary, RunWorkflow } from '../workflows/contract.js';
import { estimateRun } from './run-estimate.js';
import type { Temporal } from './temporal-client.js';

export class TemporalRuns implements Runs {
  constructor(
    private readonly db: Database,
    private readonly temporal: Temporal,
  ) {}

  /** The id comes from the request, so asking again for a run that is under way attaches to it. */
  async start(
    workflow: RunWorkflow,
    request: RunRequest,
    distinction?: unknown,
  ): Promise<RunStatus & { attached: boolean }> {
    const { client, taskQueue } = this.temporal;
    const range = request.isWholeSource ? '' : describeRange(request);
    // An id cannot be sealed, so it does not name the source.
    const name = slug(`${workflow.replace(/[A-Z]/, ' $&')} ${range}`);
    const workflowId = `${name}-${fingerprintOf(taskQueue, request, distinction).slice(0, 6)}`;
    const asked = { ...request, nonce: randomUUID() };
    let runId: string;
    let attached = false;
    try {
      const source = request.source ? ` from ${basename(request.source)}` : '';
      const staticSummary = `${workflow} ${range}${source}`;
      runId = (await client.workflow.start(workflow, { workflowId, taskQueue, args: [asked], staticSummary }))
        .firstExecutionRunId;
    } catch (error) {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
      runId = (await client.workflow.getHandle(workflowId).describe()).runId;
      attached = true;
    }
    await startRun(this.db, { runId, workflowId, request: asked });
    return { ...(await this.statusOfRun(runId)), attached };
  }

  async status(id: string): Promise<RunStatus> {
    const [run] = await latestRuns(this.db, id);
    if (!run) throw new NotFoundError(`There is no run "${id}". "wakeline status" and GET /v1/backfills list them.`);
    return this.describe(run);
  }

  async statusOfRun(runId: string): Promise<RunStatus> {
    return this.describe((await findRun(this.db, runId)) as RunRecord);
  }

  /** The same for a run that was under way, without asking Temporal, which costs ten times as much. It misses a termination. */
  async progressOf(status: RunStatus): Promise<RunStatus> {
    const run = (await findRun(this.db, status.runId)) as RunRecord;
    return run.summary ? this.describe(run) : { ...status, ...(await this.progress(run)) };
  }

  async cancel(id: string): Promise<RunStatus> {
    const status = await this.status(id);
    if (status.state === 'running')
      await this.temporal.client.workflow.getHandle(id, status.runId).cancel().catch(unlessGone);
    return status;
  }

  async isReachable(): Promise<boolean> {
    const { client } = this.temporal;
    const answer = client.withDeadline(Date.now() + 3000, () => client.workflowService.getSystemInfo({}));
    return answer.then(Boolean, () => false);
  }

  private async progress({
    runId,
    request,
    startedAt,
  }: RunRecord): Promise<Pick<RunStatus, 'stages' | 'shareDone' | 'secondsLeft'>> {
    const stages = await stageProgress(this.db, runId);
    const seconds = Math.max(0, Date.now() - Number(startedAt)) / 1000;
    const { source, from, to, train } = request as RunRequest;
    const work = await workOfStages(this.db, runId);
    // As when a cancelled run is started again, after all its files were read.
    const hasNoNewFile = work.some(({ stage, due }) => stage === 'raw' && due === 0);
    const alreadyLoaded = source === undefined || hasNoNewFile ? await sizeOfMonths(this.db, from, to) : undefined;
    return { stages, ...estimateRun({ stages: work, seconds, train, alreadyLoaded }) };
  }

  private async describe(run: RunRecord): Promise<RunStatus> {
    const { client, uiUrl, namespace } = this.temporal;
    const { workflowId: id, runId } = run;
    const { from, to } = run.request as RunRequest;
    const execution = await client.workflow.getHandle(id, runId).describe().catch(unlessGone);
    const isRunning = execution?.status.name === 'RUNNING';
    // Read again, as it may have ended meanwhile. One that was terminated from outside has no summary.
    const summary = isRunning ? null : ((await findRun(this.db, runId))?.summary as RunSummary | null);
    return {
      id,
      runId,
      from,
      to,
      source: sourceNameOf(run),
      state: isRunning ? 'running' : (summary?.state ?? 'terminated'),
      startedAt: isoTime(run.startedAt),
      temporalUi: uiUrl ? `${uiUrl}/namespaces/${namespace}/workflows/${id}/${runId}` : null,
      ...(isRunning
        ? await this.progress(run)
        : {
            stages: summary?.stages ?? (await stageProgress(this.db, runId)),
            shareDone: summary?.state === 'completed' ? 1 : null,
            secondsLeft: null,
          }),
      summary,
    };
  }
}

export function unlessGone(error: unknown): undefined {
  if (error instanceof WorkflowNotFoundError) return undefined;
  throw error;
}
