/**
 * What goes on by itself in a worker that stays up: checking the feed, having it written to the lake, noticing its
 * silence, and sending alerts. Of all such workers, the one that holds the lock does it.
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
/** Once no feed has been heard or followed for this long, it looks for work less often: looking takes a twentieth of a core. */
const DOZE_AFTER_MS = 600_000;

export function startSupervisor(host: Host): void {
  const closing = new AbortController();
  const keeping = (async () => {
    for (const backOff = new BackOff(); !closing.signal.aborted; ) {
      try {
        await (await host.store()).whileLocked('keeper', (lost) =>
          keep(host, AbortSignal.any([closing.signal, lost]), () => backOff.reset()),
        );
        await pause(UPKEEP_MS, closing.signal);
      } catch (error) {
        host.log.warn({ cause: causeText(error) }, 'Live detection broke off, and starts again');
        await backOff.wait(closing.signal);
      }
    }
  })();
  host.onClose(() => {
    closing.abort();
    return keeping;
  });
}

async function keep(host: Host, stop: AbortSignal, onSuccess: () => void): Promise<void> {
  const store = await host.store();
  const temporal = await host.temporal();
  const loop = await DetectionLoop.resume(store, ({ message }) =>
    host.log.warn({ cause: message }, 'Live detection goes on without a damaged file'),
  );
  const ended = new AbortController();
  const signal = AbortSignal.any([stop, ended.signal]);
  let dozeAt = Date.now() + 5 * UPKEEP_MS;
  const paced = (ms: number): number => (Date.now() < dozeAt ? ms : Math.min(10 * ms, 3 * UPKEEP_MS));
  const warn = (error: unknown): void => {
    if (!signal.aborted) host.log.warn({ cause: causeText(error) }, 'Upkeep failed, and will be tried again');
  };
  /** For work that needs Temporal, whose absence must not hold up detection. */
  const repeat = async (ms: number, work: () => Promise<unknown>): Promise<void> => {
    for (; !signal.aborted; await pause(paced(ms), signal)) {
      await work().catch((error: unknown) => {
        warn(error);
        return pause(5 * UPKEEP_MS, signal);
      });
    }
  };
  const writing = new LakeWriting(store.db, temporal, signal);
  const sending = new Set<Promise<void>>();
  const chores = [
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
      dozeAt = Date.now() + DOZE_AFTER_MS;
      await noticeSilence(store.db, followed);
    }),
  ];
  try {
    while (!stop.aborted) {
      if (await loop.takeRound()) dozeAt = Date.now() + DOZE_AFTER_MS;
      else await pause(paced(IDLE_MS), stop);
      onSuccess();
    }
    await loop.save();
  } finally {
    ended.abort();
    await Promise.all([...chores, loop.close()]);
    await Promise.all(sending);
  }
}

async function noticeSilence(db: Database, followed: Feed[]): Promise<void> {
  const minutes = (await loadSettings(db)).alerts.silentMinutes;
  for (const { name, heardAt } of followed.filter(
    (feed) => Date.now() - Number(feed.heardAt) > minutes * MINUTE * 1000,
  ))
    await announce(
      db,
      'feed_silent',
      `${name}/${Number(heardAt)}`,
      `The feed ${name} has brought no report since ${isoTime(heardAt)}.`,
    );
}
