/**
 * "Now" is where the reports end. A lake may hold several stretches of days, of different waters and years, and each
 * has its own present: who was at anchor then, and who was on the way.
 */

import { addDays, HOUR } from '../ais/calendar.js';
import type { Catalogue } from '../store/postgres/catalogue.js';

/** A vessel that was not heard for this long before is no part of it. */
const PRESENT_WITHIN_SECONDS = 6 * HOUR;
const MAX_PRESENTS = 5;

/** The time of the last report of each of the latest stretches, earliest first. */
export async function presentsOf(catalogue: Catalogue): Promise<number[]> {
  const days = await catalogue.list('pieces');
  return days
    .filter(({ key, counts }, index) => counts.newest && days[index + 1]?.key !== addDays(key, 1))
    .slice(-MAX_PRESENTS)
    .map(({ counts }) => counts.newest as number);
}

export const isPresent = (time: number, presents: number[]): boolean =>
  presents.some((present) => time <= present && time > present - PRESENT_WITHIN_SECONDS);
