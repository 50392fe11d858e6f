/** A WebSocket that sends messages, as aisstream.io's does once it has been told what is wanted. */

import { on } from 'node:events';
import WebSocket from 'ws';
import { Deadline } from '../../ais/deadline.js';
import { InputError } from '../../ais/errors.js';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { isObject, parseJson } from '../../sources/json/values.js';
import { MAX_JSON_VALUE_BYTES } from '../../sources/limits.js';
import type { Intake } from './intake.js';
import { IDLE_MS } from './sockets.js';

export interface Subscription {
  url: string;
  /** Sent on each connection. */
  message?: string;
}

/** One connection, until it ends. While the intake is full it is not read. */
export async function followWebSocket(
  { url, message }: Subscription,
  intake: Intake,
  stop: AbortSignal,
  onData: () => void,
): Promise<void> {
  const socket = new WebSocket(url, { handshakeTimeout: 15_000, maxPayload: MAX_JSON_VALUE_BYTES }).on(
    'error',
    () => {},
  );
  socket.once('open', () => {
    if (message) socket.send(message);
    intake.say(`Connected to ${intake.name}.`);
  });
  const [decoder, silence] = [new FeedDecoder(intake), new Deadline(IDLE_MS, stop)];
  let isFirst = true;
  try {
    for await (const [data] of on(socket, 'message', { signal: silence.signal, close: ['close'] })) {
      const text = String(data);
      const answer = isFirst ? parseJson(text) : undefined;
      if (isObject(answer) && typeof answer.error === 'string' && /key|malformed/i.test(answer.error))
        throw new InputError(
          `${intake.name} refuses the subscription: ${answer.error.slice(0, 200)}. Check --subscribe.`,
        );
      isFirst = false;
      decoder.pushMessage(text, Date.now() / 1000);
      silence.extend();
      onData();
      if (!intake.isFull) continue;
      socket.pause();
      await intake.flush();
      socket.resume();
    }
    if (isFirst)
      throw new Error(
        message
          ? 'it hung up without sending anything, perhaps over --subscribe'
          : 'it hung up without sending anything, and may want --subscribe',
      );
  } finally {
    silence.end();
    socket.terminate();
    decoder.end();
  }
}
