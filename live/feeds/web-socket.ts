/** Follows a WebSocket feed, such as aisstream.io, which sends its messages once it has been sent a subscription. */

import { on } from 'node:events';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { isObject, parseJson } from '../../sources/json/values.js';
import { Deadline } from '../../util/deadline.js';
import { InputError } from '../../util/errors.js';
import type { Intake } from './intake.js';
import { IDLE_MS } from './sockets.js';
import { WebSocketConnection } from './web-socket-connection.js';

export interface Subscription {
  url: string;
  /** Sent on each connection. */
  message?: string;
}

const MAX_SHOWN_CHARACTERS = 200;

/** Follows one connection until it ends. While the intake is full, the connection is not read. */
export async function followWebSocket(
  { url, message }: Subscription,
  intake: Intake,
  stop: AbortSignal,
): Promise<void> {
  const connection = new WebSocketConnection(url);
  const { socket } = connection;
  socket.once('open', () => {
    if (message) socket.send(message);
    intake.say(`Connected to ${intake.name}.`);
  });
  let closeReason = '';
  socket.once('close', (_code, reason) => {
    closeReason = printable(String(reason));
  });
  const decoder = new FeedDecoder(intake);
  const silence = new Deadline(IDLE_MS, stop);
  const reportsBefore = intake.reportsTaken;
  const hasBroughtReports = (): boolean => intake.reportsTaken > reportsBefore;
  let lastError: string | undefined;
  try {
    for await (const [data] of on(socket, 'message', { signal: silence.signal, close: ['close'] })) {
      const text = String(data);
      const error = errorIn(text);
      if (error !== undefined) {
        if (!hasBroughtReports() && blamesSubscription(error))
          throw new InputError(`${intake.name} refuses the subscription: ${error}. Check --subscribe.`);
        if (error !== lastError) intake.say(`${intake.name} says: ${error}`);
        lastError = error;
        continue;
      }
      decoder.pushMessage(text, Date.now() / 1000);
      silence.extend();
      if (!intake.isFull) continue;
      socket.pause();
      await intake.flush();
      socket.resume();
    }
  } catch (error) {
    throw connection.fault ?? error;
  } finally {
    silence.end();
    decoder.end();
    await connection.close();
  }
  if (closeReason) throw new Error(`it closed the connection, saying "${closeReason}"`);
  if (lastError === undefined && !hasBroughtReports())
    throw new Error(
      `it hung up without sending a report, ${message ? 'perhaps over --subscribe' : 'and may want --subscribe'}`,
    );
}

/** aisstream.io sends `{"error": "…"}`, at any time, and then hangs up. */
function errorIn(text: string): string | undefined {
  const value = text.includes('"error"') ? parseJson(text) : undefined;
  if (!isObject(value) || typeof value.error !== 'string' || !value.error) return undefined;
  // A report may have a field of that name.
  return /"mmsi"/i.test(text) ? undefined : printable(value.error);
}

/** Whether trying again is useless. A wrong API key stays wrong, but a rate limit ends. */
const blamesSubscription = (error: string): boolean =>
  /key|malformed/i.test(error) && !/concurrent|exceed|limit|too many/i.test(error);

const printable = (text: string): string => text.slice(0, MAX_SHOWN_CHARACTERS).replace(/\p{Cc}/gu, ' ');
