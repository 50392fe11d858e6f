import {
  ApplicationFailure,
  CancellationScope,
  isCancellation,
  proxyActivities,
  proxyLocalActivities,
  sleep,
} from '@temporalio/workflow';
import type { AlertActivities } from '../activities/index.js';

const { deliverAlert, abandonAlert } = proxyActivities<AlertActivities>({
  startToCloseTimeout: '30 seconds',
  // Long enough for a receiver that is down over a weekend.
  scheduleToCloseTimeout: '3 days',
  retry: { initialInterval: '1 second', backoffCoefficient: 1.5, maximumInterval: '1 minute' },
});

/** Nearly every alert gets through at once, and a local activity costs Temporal a third as much. */
const once = proxyLocalActivities<AlertActivities>({
  startToCloseTimeout: '30 seconds',
  retry: { maximumAttempts: 1 },
});

async function isDeliveredAtOnce(deliveryId: string): Promise<boolean> {
  try {
    await once.deliverAlert(deliveryId);
    return true;
  } catch (error) {
    if (isCancellation(error) || (error instanceof ApplicationFailure && error.nonRetryable)) throw error;
    await sleep('1 second');
    return false;
  }
}

/** One alert to one webhook. Release 0.1.0 started it without `triesLocally`. */
export async function sendAlert(deliveryId: string, triesLocally = false): Promise<void> {
  try {
    if (triesLocally && (await isDeliveredAtOnce(deliveryId))) return;
    await deliverAlert(deliveryId);
  } catch (error) {
    await CancellationScope.nonCancellable(() => abandonAlert(deliveryId));
    throw error;
  }
}
