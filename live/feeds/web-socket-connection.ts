/** Opens and closes a WebSocket in the way that providers require, for plain messages and for MQTT alike. */

import type { IncomingMessage } from 'node:http';
import WebSocket from 'ws';
import { secondsAsked } from '../../activities/download/retry-after.js';
import { packageVersion } from '../../reference/package-files.js';
import { MAX_JSON_VALUE_BYTES } from '../../sources/limits.js';
import { ThrottledError } from './reconnecting.js';

export const CONNECT_MS = 15_000;
/** How long a server has to acknowledge that the connection is closing. */
export const CLOSE_MS = 2000;

const TOO_MANY_REQUESTS = 429;
/** After a 429 that does not say how long to wait, as aisstream.io's does not. */
const THROTTLED_SECONDS = 60;
const NORMAL_CLOSURE = 1000;

export class WebSocketConnection {
  readonly socket: WebSocket;
  /** Why the handshake failed, or the socket broke. */
  fault?: Error;

  constructor(url: string, protocols: string[] = []) {
    const application = `wakeline/${packageVersion()}`;
    this.socket = new WebSocket(url, protocols, {
      handshakeTimeout: CONNECT_MS,
      maxPayload: MAX_JSON_VALUE_BYTES,
      // Digitraffic asks applications to name themselves, and throttles those that do not. Other servers ignore its header.
      headers: { 'User-Agent': application, 'Digitraffic-User': application },
    });
    this.socket.on('error', (error) => {
      this.fault ??= error;
    });
    this.socket.on('unexpected-response', (_request, response) => {
      this.fault = refusalOf(response);
      this.socket.terminate();
    });
  }

  /** Sends a close frame. Without one, aisstream.io may count the connection against the user's limit for days. */
  async close(): Promise<void> {
    const { socket } = this;
    if (socket.readyState === WebSocket.CLOSED) return;
    const closed = new Promise((resolve) => socket.once('close', resolve));
    const timeout = setTimeout(() => socket.terminate(), CLOSE_MS);
    // A socket that is paused would not read the answer.
    socket.resume();
    socket.close(NORMAL_CLOSURE);
    await closed;
    clearTimeout(timeout);
  }
}

function refusalOf({ statusCode, statusMessage, headers }: IncomingMessage): Error {
  const answer = `it answers ${statusCode} ${statusMessage}`.trim();
  const asked = secondsAsked(headers['retry-after']);
  const seconds = asked ?? (statusCode === TOO_MANY_REQUESTS ? THROTTLED_SECONDS : 0);
  return seconds > 0 ? new ThrottledError(answer, seconds) : new Error(answer);
}
