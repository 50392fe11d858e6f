/**
 * "Now" is where the reports end. A lake may hold several stretches of days, of different waters and years, and each
 * has its own present: who was at anchor then, and who was on the way. A few reports from a wrong clock do not move it.
 */

import { addDays, dayPeriod, HOUR } from '../ais/calendar.js';
import { isInFuture } from '../ais/report-time.js';
import { type Catalogue, type Partition, rowsIn } from '../store/postgres/catalogue.js';

export interface Present {
  /** The start of its stretch's first day. */
  since: number;
  /** Of its last report, strays aside. */
  time: number;
}

/** A vessel that was not heard for this long before is no part of it. */
const PRESENT_WITHIN_SECONDS = 6 * HOUR;
const MAX_PRESENTS = 5;

/** Reports are strays if they are this few, follow such a silence of the whole lake, and are this small a share of it. */
const STRAYS = { most: 10, afterSeconds: HOUR, share: 0.1 };

/** A lake that is heard only now and then, as by satellite, is silent for hours. An odd silence is so many times those before it. */
const ODD_SILENCE_FACTOR = 3;

/** So many of a day's latest times tell whether it ends in strays, and which silences were usual before. */
export const LAST_TIMES_KEPT = 2 * (STRAYS.most + 1);

/** Those of the latest stretches, earliest first. */
export async function presentsOf(catalogue: Catalogue): Promise<Present[]> {
  const curated = await catalogue.list('curated');
  const mostStrays = Math.min(STRAYS.most, STRAYS.share * rowsIn(curated));
  // Earlier releases took reports from the future.
  const days = (await catalogue.list('pieces')).filter(
    ({ key, counts }) => counts.newest && !isInFuture(dayPeriod(key).start),
  );

  const presents: Present[] = [];
  for (const stretch of consecutive(days)) {
    const times = stretch.slice(-LAST_TIMES_KEPT).flatMap(({ counts }) => counts.lastTimes as number[]);
    // Further back, the days have gaps between the times that they keep.
    const time = endWithoutStrays(times.slice(-LAST_TIMES_KEPT), mostStrays);
    if (time !== undefined) presents.push({ since: dayPeriod(stretch[0].key).start, time });
  }
  return presents.slice(-MAX_PRESENTS);
}

function consecutive(days: Partition[]): Partition[][] {
  const stretches: Partition[][] = [];
  for (const [index, day] of days.entries()) {
    if (days[index - 1]?.key !== addDays(day.key, -1)) stretches.push([]);
    stretches[stretches.length - 1].push(day);
  }
  return stretches;
}

/** `times` are ascending. Undefined if all are strays. */
function endWithoutStrays(times: number[], mostStrays: number): number | undefined {
  if (times.length <= mostStrays) return undefined;
  let longestSilence = 0;
  for (const [index, next] of times.slice(1).entries()) {
    const silence = next - times[index];
    const isOdd = silence > Math.max(STRAYS.afterSeconds, ODD_SILENCE_FACTOR * longestSilence);
    if (isOdd && times.length - 1 - index <= mostStrays) return times[index];
    longestSilence = Math.max(longestSilence, silence);
  }
  return times.at(-1);
}

export const isPresent = (time: number, present: number): boolean =>
  time <= present && time > present - PRESENT_WITHIN_SECONDS;
