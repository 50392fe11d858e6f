import { CancellationScope, executeChild, workflowInfo } from '@temporalio/workflow';
import type { RunRequest, ScheduleSpec } from '../activities/run/types.js';
import { backfill, train } from './backfill.js';
import { planning } from './steps.js';

/** What a schedule starts: take in what is new, then train if that is due. */
export async function scheduled(spec: ScheduleSpec): Promise<void> {
  const { workflowId } = workflowInfo();
  const run = async (workflow: typeof backfill, name: string, request?: RunRequest): Promise<unknown> =>
    request && executeChild(workflow, { workflowId: `${name}-of-${workflowId}`, args: [request] });
  try {
    if (spec.source !== undefined) await run(backfill, 'backfill', await planning.catchUpRequest(spec));
  } finally {
    // One corrupt file, which fails every run until it is fixed, must not stop the models from being trained.
    if (spec.train && !CancellationScope.current().consideredCancelled)
      await run(train, 'train', await planning.dueTraining(spec));
  }
}
