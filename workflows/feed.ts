import { executeChild, workflowInfo } from '@temporalio/workflow';
import type { FeedActivities } from '../activities/index.js';
import { backfill, curate } from './backfill.js';
import { onQueue } from './steps.js';

/** Brings the lake up to date with a feed's batches up to this one, and redoes what depends on them. */
export async function foldFeed(through: number): Promise<void> {
  const requests = await onQueue<FeedActivities>('compute').foldBatches(through);
  for (const request of requests) {
    await executeChild(backfill, { workflowId: `${request.from}-of-${workflowInfo().workflowId}`, args: [request] });
  }
  await onQueue<FeedActivities>('workflow').settleBatches(through);
}

/** While a large day's fold goes on or rests: only so far that the reports can be asked for. */
export async function storeFeed(through: number): Promise<void> {
  for (const request of await onQueue<FeedActivities>('compute').foldBatches(through)) {
    await executeChild(curate, { workflowId: `${request.from}-of-${workflowInfo().workflowId}`, args: [request] });
  }
}
