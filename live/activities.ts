import { activityOn } from '../activities/engine/activity.js';
import type { WorkerContext } from '../activities/engine/context.js';
import type { AlertActivities, FeedActivities } from '../activities/index.js';
import { requireLake } from '../store/lake-mark.js';
import { abandonDelivery } from '../store/postgres/webhooks.js';
import { foldBatches, settleBatches } from './lake-writer.js';
import { deliverAlert } from './webhook-delivery.js';

export function createLiveActivities(worker: WorkerContext): FeedActivities & AlertActivities {
  const [{ db }, activity] = [worker, activityOn(worker)];
  return {
    foldBatches: activity((attempt, through) =>
      requireLake(db, worker.lakeId).then(() => foldBatches(attempt, through)),
    ),
    settleBatches: activity((_, through) => settleBatches(db, through)),
    deliverAlert: activity(deliverAlert),
    abandonAlert: activity((_, id) => abandonDelivery(db, id)),
  };
}
