import { executeChild, workflowInfo } from '@temporalio/workflow';
import type { FeedActivities } from '../activities/index.js';
import { backfill } from './backfill.js';
import { onQueue } from './steps.js';

/** Brings the lake up to date with a feed's batches up to this one, and redoes what depends on them. */
export async function foldFeed(through: number): Promise<void> {
  const requests = await onQueue<FeedActivities>('compute').foldBatches(through);
  for (const request of requests) {
    await executeChild(backfill, { workflowId: `${request.from}-of-${workflowInfo().workflowId}`, args: [request] });
  }
  await onQueue<FeedActivities>('workflow').settleBatches(through);
}
