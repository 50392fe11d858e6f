/**
 * Wakes whoever waits for new rows. A notification carries nothing: the woken read the table from where they left off.
 * One may be lost, as while Postgres restarts or behind a pooler in transaction mode. So everybody is also woken after
 * a new connection, and when a look at the database shows that anything in it has changed.
 */

import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { CONNECT_MS, PostgresClient } from './client.js';
import type { Database } from './database.js';

const TOPICS = ['alerts', 'feed'] as const;
export type Topic = (typeof TOPICS)[number];

const CHANNEL = 'wakeline';
const LOOK_MS = 3000;
const RECONNECT_MS = 1000;

/** Postgres sends it when the transaction commits. */
export async function notify(transaction: Database, topic: Topic): Promise<void> {
  await transaction.execute(sql`SELECT pg_notify(${CHANNEL}, ${topic})`);
}

/** One connection for all who wait in a process. The first of them opens it. */
export class Notifications {
  private readonly wakeUps = new EventEmitter().setMaxListeners(0);
  private readonly closing = new AbortController();
  private listening?: Promise<void>;
  private client?: PostgresClient;

  constructor(
    private readonly url: string,
    private readonly lookMs = LOOK_MS,
  ) {}

  /** Yields at once, and then whenever there may be rows that came after the last yield. Ends when `stop` aborts. */
  async *follow(topic: Topic, stop: AbortSignal): AsyncGenerator<void> {
    this.listening ??= this.keepListening();
    let isDue = true;
    let endWait = (): void => {};
    const wake = (): void => {
      isDue = true;
      endWait();
    };
    this.wakeUps.on(topic, wake);
    stop.addEventListener('abort', wake);
    try {
      while (!stop.aborted) {
        isDue = false;
        yield;
        if (!isDue) await new Promise<void>((resolve) => (endWait = resolve));
      }
    } finally {
      this.wakeUps.off(topic, wake);
      stop.removeEventListener('abort', wake);
    }
  }

  async close(): Promise<void> {
    this.closing.abort();
    // A polite end would wait for a server that is frozen.
    this.client?.connection.stream.destroy();
  }

  private wakeAll(): void {
    for (const topic of TOPICS) this.wakeUps.emit(topic);
  }

  private async keepListening(): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      // The woken may still have a connection to read with. If not, they report the fault.
      await this.listenUntilCut().catch(() => {
        if (!signal.aborted) this.wakeAll();
      });
      await sleep(RECONNECT_MS, undefined, { signal }).catch(() => {});
    }
  }

  private async listenUntilCut(): Promise<void> {
    const client = new PostgresClient({
      connectionString: this.url,
      connectionTimeoutMillis: CONNECT_MS,
      query_timeout: CONNECT_MS,
    });
    this.client = client;
    const cut = new AbortController();
    client.once('end', () => cut.abort());
    client.on(
      'notification',
      ({ payload }) => TOPICS.includes(payload as Topic) && this.wakeUps.emit(payload as Topic),
    );
    try {
      await client.connect();
      await client.query(`LISTEN ${CHANNEL}`);
      let lastSnapshot: string | undefined;
      while (true) {
        const { snapshot } = (await client.query('SELECT pg_current_snapshot()::text AS snapshot')).rows[0];
        if (snapshot !== lastSnapshot) this.wakeAll();
        lastSnapshot = snapshot;
        await sleep(this.lookMs, undefined, { signal: cut.signal });
      }
    } finally {
      client.connection.stream.destroy();
    }
  }
}
