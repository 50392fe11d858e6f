/** A station with a wrong clock dates its reports in 1970, or in the future. Such a report must not be taken for the latest. */

import { dayPeriod, FIRST_YEAR } from './calendar.js';
import { CLOCK_SLACK_SECONDS } from './report.js';

const EARLIEST = dayPeriod(`${FIRST_YEAR}-01-01`).start;

export const isInFuture = (time: number): boolean => time > Date.now() / 1000 + CLOCK_SLACK_SECONDS;

/** The reason to reject a report of this time, if there is one. Old reports are welcome: a feed may be a replay. */
export function timeFault(time: number): string | undefined {
  if (isInFuture(time)) return 'time in the future';
  return time >= EARLIEST ? undefined : 'unreadable time';
}
