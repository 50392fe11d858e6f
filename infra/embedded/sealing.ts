/**
 * The embedded Temporal has no login, so every user of the machine can read it and write to it. What Wakeline gives it
 * is therefore sealed with the home's key, for one workflow or activity. Anything else reads as no value at all, and
 * workers refuse work without an argument.
 */

import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { Payload, PayloadCodec, SerializationContext } from '@temporalio/common';

const CIPHER = 'aes-256-gcm';
const IV_BYTES = 12;
const TAG_BYTES = 16;
const SEALED = 'binary/sealed-by-wakeline';
const NOTHING: Payload = { metadata: { encoding: Buffer.from('binary/null') } };
/** A schedule adds the time to the id that its argument was sealed for. */
const FIRING_TIME = /-\d{4}-\d\d-\d\dT[\d:.]+Z$/;

export const keyPath = (homeFolder: string): string => join(homeFolder, 'temporal.key');

const textOf = (bytes?: Uint8Array | null): string => Buffer.from(bytes ?? []).toString();

export const isSealed = (payload: Payload): boolean => textOf(payload.metadata?.encoding) === SEALED;

/** A payload as Temporal's HTTP API writes it, in base64. */
export interface JsonPayload {
  metadata: Record<string, string>;
  data?: string;
}

export function payloadToJson({ metadata, data }: Payload): JsonPayload {
  const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');
  const entries = Object.entries(metadata ?? {}).map(([name, value]) => [name, base64(value)]);
  return { metadata: Object.fromEntries(entries), data: data?.length ? base64(data) : undefined };
}

export function payloadFromJson({ metadata, data = '' }: JsonPayload): Payload {
  const entries = Object.entries(metadata).map(([name, value]) => [name, Buffer.from(value, 'base64')]);
  return { metadata: Object.fromEntries(entries), data: Buffer.from(data, 'base64') };
}

export const workflowScope = (workflowId: string): string => JSON.stringify([workflowId]);

function scopeOf(context?: SerializationContext): string {
  if (context?.type === 'workflow') return workflowScope(context.workflowId);
  if (context?.type === 'activity') return JSON.stringify([context.workflowId, context.activityId]);
  return '';
}

export class Sealer implements PayloadCodec {
  private readonly key: Buffer;

  constructor(secret: string) {
    this.key = createHash('sha256').update(secret).digest();
  }

  async encode(payloads: Payload[], context?: SerializationContext): Promise<Payload[]> {
    return payloads.map((payload) => this.seal(payload, scopeOf(context)));
  }

  /** It never throws, or one forged signal would stall a run for good. */
  async decode(payloads: Payload[], context?: SerializationContext): Promise<Payload[]> {
    return payloads.map((payload) => {
      if (isSealed(payload)) return (this.isSealedFor(payload, context) && this.open(payload)) || NOTHING;
      // Only a schedule's memo has no context. It says when the schedule fires, and no worker reads it.
      return context ? NOTHING : payload;
    });
  }

  seal(payload: Payload, scope: string): Payload {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv(CIPHER, this.key, iv).setAAD(Buffer.from(scope));
    const body = Buffer.concat([cipher.update(JSON.stringify(payloadToJson(payload))), cipher.final()]);
    return {
      metadata: { encoding: Buffer.from(SEALED), scope: Buffer.from(scope) },
      data: Buffer.concat([iv, cipher.getAuthTag(), body]),
    };
  }

  /** Whatever it was sealed for. Undefined unless this key sealed it. */
  open(payload: Payload): Payload | undefined {
    const data = Buffer.from(payload.data ?? []);
    try {
      const decipher = createDecipheriv(CIPHER, this.key, data.subarray(0, IV_BYTES), { authTagLength: TAG_BYTES });
      decipher.setAAD(Buffer.from(textOf(payload.metadata?.scope)));
      decipher.setAuthTag(data.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
      const text = Buffer.concat([decipher.update(data.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]);
      return payloadFromJson(JSON.parse(text.toString()));
    } catch {
      return undefined;
    }
  }

  private isSealedFor(payload: Payload, context?: SerializationContext): boolean {
    const scope = textOf(payload.metadata?.scope);
    if (scope === scopeOf(context)) return true;
    return context?.type === 'workflow' && scope === workflowScope(context.workflowId.replace(FIRING_TIME, ''));
  }
}
