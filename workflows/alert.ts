import { CancellationScope, proxyActivities } from '@temporalio/workflow';
import type { AlertActivities } from '../activities/index.js';

const { deliverAlert, abandonAlert } = proxyActivities<AlertActivities>({
  startToCloseTimeout: '30 seconds',
  // Long enough for a receiver that is down over a weekend.
  scheduleToCloseTimeout: '3 days',
  retry: { initialInterval: '1 second', backoffCoefficient: 2, maximumInterval: '2 hours' },
});

/** One alert to one webhook. */
export async function sendAlert(deliveryId: string): Promise<void> {
  try {
    await deliverAlert(deliveryId);
  } catch (error) {
    await CancellationScope.nonCancellable(() => abandonAlert(deliveryId));
    throw error;
  }
}
