/**
 * The background work of a long-running worker: checking the feed, having it written to the lake, noticing when it falls
 * silent, and sending alerts. Of all such workers, only the one that holds a lock in Postgres does it.
 */

import { isoTime, MINUTE } from '../ais/calendar.js';
import { announce } from '../store/postgres/alerts.js';
import type { Database } from '../store/postgres/database.js';
import { type Feed, listFeeds } from '../store/postgres/feed.js';
import { loadSettings } from '../store/postgres/settings.js';
import { causeText } from '../util/errors.js';
import { BackOff, pause } from './back-off.js';
import { DetectionLoop } from './detection-loop.js';
import type { Host } from './host.js';
import { LakeWriting } from './lake-writing.js';
import { beginDeliveries } from './webhook-delivery.js';

const IDLE_MS = 100;
/** Enough that webhooks which hang do not hold up the others. */
const MAX_SENDING = 64;
const UPKEEP_MS = 1000;
/** Once no feed has been heard or followed for this long, it polls for work less often. Polling takes a twentieth of a core. */
const SLOW_DOWN_AFTER_MS = 600_000;

export function startSupervisor(host: Host): void {
  const closing = new AbortController();
  const running = superviseWhenLocked(host, closing.signal);
  host.onClose(() => {
    closing.abort();
    return running;
  });
}

/** Keeps trying for the lock, and starts again after any failure. */
async function superviseWhenLocked(host: Host, closing: AbortSignal): Promise<void> {
  const backOff = new BackOff();
  while (!closing.aborted) {
    try {
      const store = await host.store();
      await store.whileLocked('keeper', (lockLost) => {
        const stop = AbortSignal.any([closing, lockLost]);
        return supervise(host, stop, () => backOff.reset());
      });
      await pause(UPKEEP_MS, closing);
    } catch (error) {
      host.log.warn({ cause: causeText(error) }, 'Live detection broke off, and starts again');
      await backOff.wait(closing);
    }
  }
}

async function supervise(host: Host, stop: AbortSignal, onSuccess: () => void): Promise<void> {
  const store = await host.store();
  const temporal = await host.temporal();
  const loop = await DetectionLoop.resume(store, ({ message }) =>
    host.log.warn({ cause: message }, 'Live detection goes on without a damaged file'),
  );
  const ended = new AbortController();
  const signal = AbortSignal.any([stop, ended.signal]);
  let slowDownAt = Date.now() + 5 * UPKEEP_MS;
  const pollInterval = (ms: number): number => (Date.now() < slowDownAt ? ms : Math.min(10 * ms, 3 * UPKEEP_MS));
  const warn = (error: unknown): void => {
    if (!signal.aborted) host.log.warn({ cause: causeText(error) }, 'Upkeep failed, and will be tried again');
  };
  /** Repeats a task beside the detection loop. Such tasks need Temporal, whose absence must not hold up detection. */
  const repeat = async (ms: number, work: () => Promise<unknown>): Promise<void> => {
    while (!signal.aborted) {
      try {
        await work();
      } catch (error) {
        warn(error);
        await pause(5 * UPKEEP_MS, signal);
      }
      await pause(pollInterval(ms), signal);
    }
  };
  const writing = new LakeWriting(store.db, temporal, signal);
  const sending = new Set<Promise<void>>();
  const tasks = [
    repeat(IDLE_MS, async () => {
      for (const delivery of await beginDeliveries(store.db, temporal, MAX_SENDING - sending.size, signal)) {
        const ended = delivery.catch(warn).finally(() => sending.delete(ended));
        sending.add(ended);
      }
    }),
    repeat(UPKEEP_MS / 2, () => writing.foldIfDue()),
    repeat(UPKEEP_MS, () => writing.storeIfDue()),
    repeat(UPKEEP_MS, async () => {
      const followed = (await listFeeds(store.db)).filter((feed) => feed.followed);
      if (followed.length === 0) return;
      slowDownAt = Date.now() + SLOW_DOWN_AFTER_MS;
      await noticeSilence(store.db, followed);
    }),
  ];
  try {
    while (!stop.aborted) {
      const hadBatches = await loop.takeRound();
      if (hadBatches) slowDownAt = Date.now() + SLOW_DOWN_AFTER_MS;
      else await pause(pollInterval(IDLE_MS), stop);
      onSuccess();
    }
    await loop.save();
  } finally {
    ended.abort();
    await Promise.all([...tasks, loop.close()]);
    await Promise.all(sending);
  }
}

async function noticeSilence(db: Database, followed: Feed[]): Promise<void> {
  const { alerts } = await loadSettings(db);
  const silent = followed.filter((feed) => Date.now() - Number(feed.heardAt) > alerts.silentMinutes * MINUTE * 1000);
  for (const { name, heardAt } of silent) {
    const message = `The feed ${name} has brought no report since ${isoTime(heardAt)}.`;
    await announce(db, 'feed_silent', `${name}/${Number(heardAt)}`, message);
  }
}
