/** Translates the JSON that passes between the Temporal UI and its server, so that the owner never meets a seal. */

import { isSealed, type JsonPayload, payloadFromJson, payloadToJson, type Sealer, workflowScope } from './sealing.js';

interface JsonNode {
  metadata?: { encoding?: unknown };
  /** A failure's message and stack. */
  encodedAttributes?: JsonPayload;
  workflowId?: unknown;
  input?: { payloads?: JsonPayload[] };
}

const isPayload = (node: JsonNode | null): node is JsonPayload => typeof node?.metadata?.encoding === 'string';

function opened(json: JsonPayload, sealer: Sealer): JsonPayload {
  const payload = payloadFromJson(json);
  const plain = isSealed(payload) && sealer.open(payload);
  return plain ? payloadToJson(plain) : json;
}

function withMessage(node: JsonNode): object {
  const { encodedAttributes, ...failure } = node;
  try {
    const { message, stack_trace } = JSON.parse(Buffer.from(encodedAttributes?.data ?? '', 'base64').toString());
    return { ...failure, message, stackTrace: stack_trace };
  } catch {
    return node;
  }
}

export function openAnswer(json: string, sealer: Sealer): string {
  // The innermost values come first, so a failure's attributes are open by the time that it is met.
  const answer = JSON.parse(json, (_, node: JsonNode | null) => {
    if (isPayload(node)) return opened(node, sealer);
    return node?.encodedAttributes ? withMessage(node) : node;
  });
  return JSON.stringify(answer);
}

/** The arguments of a workflow that the owner starts, or of a schedule that the owner saves. */
export function sealRequest(json: string, sealer: Sealer): string {
  const request = JSON.parse(json, (_, node: JsonNode | null) => {
    if (typeof node?.workflowId !== 'string' || !node.input?.payloads) return node;
    const scope = workflowScope(node.workflowId);
    const payloads = node.input.payloads.map((payload) => payloadToJson(sealer.seal(payloadFromJson(payload), scope)));
    return { ...node, input: { payloads } };
  });
  return JSON.stringify(request);
}
