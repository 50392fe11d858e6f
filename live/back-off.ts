import { setTimeout as sleep } from 'node:timers/promises';

export interface Pace {
  firstMs: number;
  longestMs: number;
}

export const QUICK: Pace = { firstMs: 250, longestMs: 15_000 };

/** A longer timer would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Exponential back-off. Each wait is up to half longer at random, so that many clients do not return at once. */
export class BackOff {
  private failures = 0;

  constructor(private readonly pace: Pace = QUICK) {}

  reset(): void {
    this.failures = 0;
  }

  /** Ends early, without an error, when `stop` aborts. */
  wait(stop?: AbortSignal, atLeastMs = 0): Promise<void> {
    const doubled = this.pace.firstMs * 2 ** this.failures;
    this.failures++;
    const ms = Math.min(this.pace.longestMs, doubled) * (1 + Math.random() / 2);
    return pause(Math.max(ms, atLeastMs), stop);
  }
}

export const pause = (ms: number, signal?: AbortSignal): Promise<void> =>
  sleep(Math.min(ms, MAX_TIMER_MS), undefined, { signal }).catch(() => {});
