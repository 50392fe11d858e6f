/** A station with a wrong clock dates its reports in 1970, or in the future. Such a report must not be taken for the latest. */

import { dayPeriod, FIRST_YEAR, MINUTE } from './calendar.js';

const EARLIEST = dayPeriod(`${FIRST_YEAR}-01-01`).start;
/** Right clocks differ by less. */
const CLOCK_SLACK_SECONDS = 10 * MINUTE;

/** The latest time that a report can have, if it is read at `now`. Both are seconds since 1970. */
export const latestTimeAt = (now = Date.now() / 1000): number => now + CLOCK_SLACK_SECONDS;

export const isInFuture = (time: number, now?: number): boolean => time > latestTimeAt(now);

/** The reason to reject a report of this time, if there is one. Old reports are welcome: a feed may be a replay. */
export function timeFault(time: number): string | undefined {
  if (isInFuture(time)) return 'time in the future';
  return time >= EARLIEST ? undefined : 'unreadable time';
}
