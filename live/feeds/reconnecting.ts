/** Connects to a feed again and again, no faster than its server will bear. */

import { describeDuration } from '../../ais/calendar.js';
import { causeText, InputError } from '../../util/errors.js';
import { BackOff, type Pace, QUICK } from '../back-off.js';
import type { Intake } from './intake.js';

export interface ReconnectPace extends Pace {
  /** A connection has worked if it brought reports and lasted this long. Only that starts the waits afresh. */
  steadyMs: number;
}

/** For a receiver or broker of one's own, where a wait may cost reports. */
export const OWN_SERVER: ReconnectPace = { ...QUICK, steadyMs: 5000 };

/** At most five connections in any minute, which is Digitraffic's limit. aisstream.io, too, blocks those who hurry. */
export const PROVIDER: ReconnectPace = { firstMs: 2000, longestMs: 60_000, steadyMs: 60_000 };

/** The server has asked to be left alone for a while. */
export class ThrottledError extends Error {
  constructor(
    message: string,
    readonly seconds: number,
  ) {
    super(`${message}, so the next try is in ${describeDuration(seconds)}`);
  }
}

/** Until it is stopped, or `followOnce` meets a fault that only the user can fix. */
export async function keepConnected(
  followOnce: () => Promise<void>,
  pace: ReconnectPace,
  intake: Intake,
  stop: AbortSignal,
): Promise<void> {
  const backOff = new BackOff(pace);
  let told = '';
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
    if (hasWorked || cause !== told) intake.say(`Lost ${intake.name}: ${cause}. Trying again until it is back.`);
    told = cause;
    await backOff.wait(stop, fault instanceof ThrottledError ? fault.seconds * 1000 : 0);
  }
}
