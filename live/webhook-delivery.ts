/** Sends one alert to one webhook. Its address and secret are read here, so they stay out of workflow histories. */

import { createHmac } from 'node:crypto';
import { fetchViaProxy } from '../activities/download/proxy.js';
import { secondsAsked } from '../activities/download/retry-after.js';
import type { ActivityContext } from '../activities/engine/context.js';
import { HOUR } from '../ais/calendar.js';
import { packageVersion } from '../reference/package-files.js';
import type { Database } from '../store/postgres/database.js';
import {
  abandonDelivery,
  claimDeliveries,
  markSending,
  pendingDelivery,
  recordAttempt,
  switchOff,
} from '../store/postgres/webhooks.js';
import { Deadline } from '../util/deadline.js';
import { InputError } from '../util/errors.js';
import type { WorkflowStarter } from './host.js';

const TIMEOUT_MS = 10_000;
const GONE = 410;
const LEASE_SECONDS = 15;

/** Slack reads these three as markup, which would let a vessel's name mention a channel. */
const forSlack = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Longer waits are cut to this. */
const MAX_WAIT_SECONDS = 6 * HOUR;

export const isBase64 = (text: string): boolean => text.length % 4 === 0 && /^[A-Za-z0-9+/]+={0,2}$/.test(text);

/** The Standard Webhooks libraries decode a secret as base64, with or without its prefix. Any other secret is used as text. */
function keyOf(secret: string): Buffer {
  if (secret.startsWith('whsec_')) return Buffer.from(secret.slice('whsec_'.length), 'base64');
  return Buffer.from(secret, isBase64(secret) ? 'base64' : 'utf8');
}

/** By the Standard Webhooks scheme, so that its libraries can check it. */
function signatureHeaders(secret: string, id: string, body: string): Record<string, string> {
  const now = String(Math.floor(Date.now() / 1000));
  const signature = createHmac('sha256', keyOf(secret)).update(`${id}.${now}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': now, 'webhook-signature': `v1,${signature}` };
}

/** The receiver did not accept an alert. `seconds` is how long it asked the sender to wait. */
export class DeliveryFailedError extends Error {
  constructor(
    message: string,
    readonly seconds?: number,
  ) {
    super(message);
  }
}

/** Gives only the error's code, since a library's message may quote the address, which may hold a secret. */
function describeFault({ name, cause }: Error): string {
  if (cause instanceof InputError) return cause.message;
  return (cause as NodeJS.ErrnoException | undefined)?.code ?? name;
}

export async function deliverAlert({ db, signal }: Pick<ActivityContext, 'db' | 'signal'>, id: string): Promise<void> {
  const pending = await pendingDelivery(db, id);
  if (!pending) return;
  const { webhook, alert } = pending;
  const body = JSON.stringify(webhook.format === 'slack' ? { text: forSlack(alert.message) } : alert);
  const url = new URL(webhook.url);
  const login = url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64');
  url.username = '';
  url.password = '';

  const deadline = new Deadline(TIMEOUT_MS, signal);
  let retryAfterSeconds: number | undefined;
  // The HTTP status, or else the text of the failure.
  const outcome = await fetchViaProxy(url, {
    method: 'POST',
    body,
    headers: {
      'content-type': 'application/json',
      'user-agent': `wakeline/${packageVersion()}`,
      'idempotency-key': id,
      ...signatureHeaders(webhook.secret, id, body),
      ...(login && { authorization: `Basic ${login}` }),
    },
    // Only the operator chooses where alerts go.
    redirect: 'manual',
    signal: deadline.signal,
  }).then(async (response) => {
    await response.body?.cancel().catch(() => {});
    retryAfterSeconds = secondsAsked(response.headers.get('retry-after'));
    return response.status;
  }, describeFault);
  deadline.end();

  const isDelivered = typeof outcome === 'number' && outcome >= 200 && outcome < 300;
  const result = typeof outcome === 'number' ? `HTTP ${outcome}` : outcome;
  await recordAttempt(db, id, result, isDelivered);
  if (isDelivered) return;
  const message = `The webhook "${webhook.name}" did not take the alert: ${result}`;
  if (outcome !== GONE)
    throw new DeliveryFailedError(message, retryAfterSeconds && Math.min(retryAfterSeconds, MAX_WAIT_SECONDS));
  await switchOff(db, webhook, id);
  throw new InputError(message);
}

/**
 * Starts sending up to `most` pending alerts, and returns a promise for each. Nearly every alert gets through at once, and a
 * workflow costs far more than sending does. So only one that fails gets a workflow, to retry it.
 */
export async function beginDeliveries(
  db: Database,
  { client, taskQueue }: WorkflowStarter,
  most: number,
  signal: AbortSignal,
): Promise<Promise<void>[]> {
  const retry = async (id: string, seconds?: number): Promise<void> => {
    const options = {
      workflowId: `alert-${id}`,
      workflowIdConflictPolicy: 'USE_EXISTING',
      startDelay: Math.ceil(seconds || 1) * 1000,
    } as const;
    await client.withAbortSignal(signal, () =>
      client.workflow.start('sendAlert', { ...options, taskQueue, args: [id] }),
    );
    await markSending(db, id);
  };
  const deliver = async (id: string): Promise<void> => {
    try {
      await deliverAlert({ db, signal }, id);
    } catch (error) {
      if (error instanceof InputError) await abandonDelivery(db, id);
      else await retry(id, (error as DeliveryFailedError).seconds);
    }
  };
  const ids = await claimDeliveries(db, most, LEASE_SECONDS);
  return ids.map(deliver);
}
