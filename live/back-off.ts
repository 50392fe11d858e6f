import { setTimeout as sleep } from 'node:timers/promises';

const FIRST_MS = 250;
const LONGEST_MS = 15_000;

/** Waits that double, a little at random so that many clients do not return at once. */
export class BackOff {
  private failures = 0;

  reset(): void {
    this.failures = 0;
  }

  /** Ends early, without an error, when `stop` aborts. */
  wait(stop?: AbortSignal): Promise<void> {
    return pause(Math.min(LONGEST_MS, FIRST_MS * 2 ** this.failures++) * (0.75 + Math.random() / 2), stop);
  }
}

export const pause = (ms: number, signal?: AbortSignal): Promise<void> =>
  sleep(ms, undefined, { signal }).catch(() => {});
