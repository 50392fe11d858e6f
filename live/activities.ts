/** The Temporal activities that write a feed to the lake and retry its alerts. */

import { ApplicationFailure } from '@temporalio/activity';
import { wrapActivities } from '../activities/engine/activity.js';
import type { WorkerContext } from '../activities/engine/context.js';
import type { AlertActivities, FeedActivities } from '../activities/index.js';
import { withRepairs } from '../activities/repair/rebuild.js';
import { requireLake } from '../store/lake-mark.js';
import { abandonDelivery } from '../store/postgres/webhooks.js';
import { foldBatches, settleBatches } from './lake-writer.js';
import { DeliveryFailedError, deliverAlert } from './webhook-delivery.js';

export function createLiveActivities(worker: WorkerContext): FeedActivities & AlertActivities {
  const { db } = worker;
  const activity = wrapActivities(worker);
  return {
    foldBatches: activity(async (context, through) => {
      await requireLake(db, worker.lakeId);
      return withRepairs(context, () => foldBatches(context, through));
    }),
    settleBatches: activity(settleBatches),
    deliverAlert: activity((context, id) =>
      deliverAlert(context, id).catch((error: unknown) => {
        if (!(error instanceof DeliveryFailedError && error.seconds)) throw error;
        throw ApplicationFailure.create({ message: error.message, nextRetryDelay: Math.ceil(error.seconds) * 1000 });
      }),
    ),
    abandonAlert: activity((_, id) => abandonDelivery(db, id)),
  };
}
