/** Sends the alert log to listeners as server-sent events. */

import { once, setMaxListeners } from 'node:events';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { alertsAfter } from '../store/postgres/alerts.js';
import type { Database } from '../store/postgres/database.js';
import type { Notifications } from '../store/postgres/notifications.js';
import { closeSignal } from './close-signal.js';
import { sharedReads } from './shared-reads.js';

const ALERTS_A_READ = 1000;
const RETRY_MS = 2000;
const KEEP_ALIVE_MS = 25_000;
const EMPTY_COMMENT = ':\n\n';

interface Events {
  text: string;
  lastSequence: number;
  hasMore: boolean;
}

async function eventsAfter(db: Database, sequence: number): Promise<Events> {
  const alerts = await alertsAfter(db, sequence, ALERTS_A_READ);
  return {
    text: alerts.map((alert) => `id: ${alert.sequence}\ndata: ${JSON.stringify(alert)}\n\n`).join(''),
    lastSequence: alerts.at(-1)?.sequence ?? sequence,
    hasMore: alerts.length === ALERTS_A_READ,
  };
}

export class AlertStream {
  /** Listeners who have come equally far share a query. */
  private readonly read: (sequence: string) => Promise<Events>;
  readonly listeners = new Set<Writable>();
  private readonly closing = new AbortController();
  private readonly keepAlive = setInterval(() => this.sendComments(), KEEP_ALIVE_MS).unref();

  constructor(
    db: Database,
    private readonly notifications: Notifications,
    onFailedRead: (error: unknown) => void,
  ) {
    const closed = this.closing.signal;
    // Listeners who have come differently far each wait on it.
    setMaxListeners(0, closed);
    // A listener stays connected while Postgres is away, and goes on from the same alert.
    this.read = sharedReads((sequence) =>
      eventsAfter(db, Number(sequence)).catch(async (error: unknown) => {
        // A server that stops takes its connections to Postgres with it.
        if (!closed.aborted) onFailedRead(error);
        await sleep(RETRY_MS, undefined, { signal: closed }).catch(() => {});
        return { text: '', lastSequence: Number(sequence), hasMore: !closed.aborted };
      }),
    );
  }

  /** Writes each alert after the given one as it is announced, until the listener has gone. */
  async send(listener: Writable, after: number): Promise<void> {
    const gone = closeSignal(listener);
    let events: Events = { text: '', lastSequence: after, hasMore: false };
    this.listeners.add(listener);
    for await (const _ of this.notifications.follow('alerts', gone)) {
      do {
        events = await this.read(String(events.lastSequence));
        const hasRoom = events.text === '' || gone.aborted || listener.write(events.text);
        if (!hasRoom) await once(listener, 'drain', { signal: gone }).catch(() => {});
      } while (events.hasMore && !gone.aborted);
    }
    this.listeners.delete(listener);
  }

  close(): void {
    this.closing.abort();
    clearInterval(this.keepAlive);
  }

  /** Proxies cut a connection that stays silent. */
  private sendComments(): void {
    for (const listener of this.listeners) if (!listener.writableNeedDrain) listener.write(EMPTY_COMMENT);
  }
}
