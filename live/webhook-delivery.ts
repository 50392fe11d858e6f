/** Sends one alert to one webhook. Its address and secret are read here, so they stay out of workflow histories. */

import { createHmac } from 'node:crypto';
import type { Attempt } from '../activities/engine/context.js';
import { InputError } from '../ais/errors.js';
import { packageVersion } from '../reference/package-files.js';
import type { Database } from '../store/postgres/database.js';
import {
  abandonDelivery,
  claimDeliveries,
  markSending,
  pendingDelivery,
  recordAttempt,
} from '../store/postgres/webhooks.js';
import type { WorkflowStarter } from './host.js';

const TIMEOUT_MS = 10_000;
const GONE = 410;
const LEASE_SECONDS = 15;

/** Slack reads these three as markup, which would let a vessel's name mention a channel. */
const forSlack = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** By the Standard Webhooks scheme, so that its libraries can check it. */
function signatureHeaders(secret: string, id: string, body: string): Record<string, string> {
  const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice('whsec_'.length), 'base64') : secret;
  const now = String(Math.floor(Date.now() / 1000));
  const signature = createHmac('sha256', key).update(`${id}.${now}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': now, 'webhook-signature': `v1,${signature}` };
}

export async function deliverAlert({ db, signal }: Pick<Attempt, 'db' | 'signal'>, id: string): Promise<void> {
  const pending = await pendingDelivery(db, id);
  if (!pending) return;
  const { webhook, alert } = pending;
  const body = JSON.stringify(webhook.format === 'slack' ? { text: forSlack(alert.message) } : alert);
  const url = new URL(webhook.url);
  const login = url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64');
  [url.username, url.password] = ['', ''];

  const outcome = await fetch(url, {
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
    signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
  }).then(
    async (response) => {
      await response.body?.cancel().catch(() => {});
      return response.status;
    },
    // An error's message may quote the address.
    (error: Error) => (error.cause as NodeJS.ErrnoException | undefined)?.code ?? error.name,
  );

  const isDelivered = typeof outcome === 'number' && outcome >= 200 && outcome < 300;
  const said = typeof outcome === 'number' ? `HTTP ${outcome}` : outcome;
  await recordAttempt(db, id, said, isDelivered);
  if (!isDelivered)
    throw new (outcome === GONE ? InputError : Error)(`The webhook "${webhook.name}" did not take the alert: ${said}`);
}

/** Nearly every alert gets through at once, and a workflow costs far more than sending does. So only one that fails gets a workflow, to retry it. */
export async function beginDeliveries(
  db: Database,
  { client, taskQueue }: WorkflowStarter,
  most: number,
  signal: AbortSignal,
): Promise<Promise<void>[]> {
  const retry = async (id: string): Promise<void> => {
    const options = {
      workflowId: `alert-${id}`,
      workflowIdConflictPolicy: 'USE_EXISTING',
      startDelay: '1 second',
    } as const;
    await client.withAbortSignal(signal, () =>
      client.workflow.start('sendAlert', { ...options, taskQueue, args: [id] }),
    );
    await markSending(db, id);
  };
  return (await claimDeliveries(db, most, LEASE_SECONDS)).map((id) =>
    deliverAlert({ db, signal }, id).catch((error: unknown) =>
      error instanceof InputError ? abandonDelivery(db, id) : retry(id),
    ),
  );
}
