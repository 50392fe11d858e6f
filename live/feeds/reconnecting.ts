/** Reconnects to a feed whenever its connection ends, no more often than its server allows. */

import { describeDuration } from '../../ais/calendar.js';
import { causeText, InputError } from '../../util/errors.js';
import { BackOff, type Pace, QUICK } from '../back-off.js';
import type { Intake } from './intake.js';

export interface ReconnectPace extends Pace {
  /** A connection counts as working if it brought reports and lasted this long. Only then is the back-off reset. */
  steadyMs: number;
}

/** For a receiver or broker of one's own, where a wait may cost reports. */
export const OWN_SERVER: ReconnectPace = { ...QUICK, steadyMs: 5000 };

/** At most five connections in any minute, which is Digitraffic's limit. aisstream.io also blocks clients that reconnect quickly. */
export const PROVIDER: ReconnectPace = { firstMs: 2000, longestMs: 60_000, steadyMs: 60_000 };

/** The server has asked the client to wait before it tries again. */
export class ThrottledError extends Error {
  constructor(
    message: string,
    readonly seconds: number,
  ) {
    super(`${message}, so the next try is in ${describeDuration(seconds)}`);
  }
}

/** Runs until it is stopped, or until `followOnce` throws an error that only the user can fix. */
export async function keepConnected(
  followOnce: () => Promise<void>,
  pace: ReconnectPace,
  intake: Intake,
  stop: AbortSignal,
): Promise<void> {
  const backOff = new BackOff(pace);
  let lastCause = '';
  while (!stop.aborted) {
    const began = Date.now();
    const reportsBefore = intake.reportsTaken;
    const fault = await followOnce().then(
      () => new Error('it closed the connection'),
      (error: unknown) => error,
    );
    if (stop.aborted) return;
    if (fault instanceof InputError) throw fault;

    const hasWorked = intake.reportsTaken > reportsBefore && Date.now() - began >= pace.steadyMs;
    if (hasWorked) backOff.reset();
    const cause = causeText(fault);
    if (hasWorked || cause !== lastCause) intake.say(`Lost ${intake.name}: ${cause}. Trying again until it is back.`);
    lastCause = cause;
    await backOff.wait(stop, fault instanceof ThrottledError ? fault.seconds * 1000 : 0);
  }
}
