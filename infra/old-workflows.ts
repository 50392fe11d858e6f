/**
 * Temporal can go on with a workflow only under the code that began it. So the first command that uses Temporal after an upgrade
 * ends those of an earlier release. Nothing is lost: what they had built is committed, and what remains is planned again.
 */

import { setTimeout as sleep } from 'node:timers/promises';
import { ScheduleNotFoundError, ScheduleOverlapPolicy, type WorkflowExecutionInfo } from '@temporalio/client';
import { summariseRun } from '../activities/run/summary.js';
import { exclusively } from '../store/postgres/database.js';
import { findRun, finishRun } from '../store/postgres/runs.js';
import { restartDeliveries } from '../store/postgres/webhooks.js';
import { saveWorkflowVersion, workflowVersionOf } from '../store/postgres/workflow-version.js';
import type { Store } from '../store/store.js';
import { LIST_LAG_MS, WORKFLOW_VERSION } from '../workflows/contract.js';
import { unlessGone } from './runs.js';
import type { Temporal } from './temporal-client.js';

const MESSAGE =
  'An earlier release began this run, so it was ended. Give the same command again, or any backfill of its months: it goes on from there.';

export function endOldWorkflows(
  { db, lake }: Store,
  temporal: Temporal,
  say: (message: string) => void,
): Promise<void> {
  // Other commands wait here, so none starts a workflow that would be taken for an old one.
  return exclusively(db, 'old workflows', async (transaction) => {
    if ((await workflowVersionOf(transaction)) === WORKFLOW_VERSION) return;
    await sleep(LIST_LAG_MS);
    const query = `ExecutionStatus = 'Running' AND TaskQueue = '${temporal.taskQueue}'`;
    const running: WorkflowExecutionInfo[] = [];
    for await (const workflow of temporal.client.workflow.list({ query })) running.push(workflow);

    for (const workflow of running) {
      const run = await findRun(transaction, workflow.runId);
      if (run && !run.summary) {
        const summary = await summariseRun({ db, lake }, run.runId, 'failed', [{ month: '', message: MESSAGE }]);
        await finishRun(db, run.runId, summary);
        // A schedule or a feed goes on by itself.
        if (!workflow.parentExecution) say(`${workflow.workflowId}: ${MESSAGE}`);
      }
      await endWorkflow(temporal, workflow);
    }
    await restartDeliveries(transaction);
    await saveWorkflowVersion(transaction, WORKFLOW_VERSION);
  });
}

/** If a schedule began it, the schedule fires again at once, unless it is paused. */
async function endWorkflow({ client }: Temporal, workflow: WorkflowExecutionInfo): Promise<void> {
  await client.workflow.getHandle(workflow.workflowId, workflow.runId).terminate(MESSAGE).catch(unlessGone);
  const [scheduleId] = workflow.searchAttributes.TemporalScheduledById ?? [];
  if (!scheduleId) return;
  const schedule = client.schedule.getHandle(String(scheduleId));
  try {
    const { state } = await schedule.describe();
    if (!state.paused) await schedule.trigger(ScheduleOverlapPolicy.BUFFER_ONE);
  } catch (error) {
    if (!(error instanceof ScheduleNotFoundError)) throw error;
  }
}
