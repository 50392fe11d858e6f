/**
 * A feed adds to its day every minute, and cleaning a large day whole each time would not keep up. Duplicates have the
 * same time, so such a day is split into slices of time instead, and only those with new rows are cleaned again.
 */

import { DAY, dayPeriod, MINUTE, type Period } from '../../ais/calendar.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { type Partition, rowsIn } from '../../store/postgres/catalogue.js';
import { sumOf } from '../../util/statistics.js';

const MINUTES_A_DAY = DAY / MINUTE;

export interface Slice {
  period: Period;
  /** Of the raw partitions that have rows in the period. */
  fingerprint: string;
}

/** They are filled from midnight on, so later reports do not move the earlier ones. None for a small day, or one without a feed. */
export function slicesOf(raw: Partition[], shareRows: number): Slice[] {
  const sliceRows = shareRows / 2;
  const hasFeed = raw.some(({ counts }) => counts.byTime);
  if (!hasFeed || rowsIn(raw) < sliceRows) return [];

  const midnight = dayPeriod(raw[0].key.slice(0, 10)).start;
  const slices: Slice[] = [];
  const inputs = new Set<string>();
  let start = midnight;
  let rows = 0;
  for (let minute = 0; minute < MINUTES_A_DAY; minute++) {
    const present = raw.filter((partition) => rowsInMinute(partition, minute) > 0);
    for (const { fingerprint } of present) inputs.add(fingerprint);
    rows += sumOf(present.map((partition) => rowsInMinute(partition, minute)));
    const isRestOfDay = minute === MINUTES_A_DAY - 1 && rows > 0;
    if (rows < sliceRows && !isRestOfDay) continue;

    const end = midnight + (minute + 1) * MINUTE;
    slices.push({ period: { start, end }, fingerprint: fingerprintOf(start, end, [...inputs].sort()) });
    inputs.clear();
    start = end;
    rows = 0;
  }
  return slices;
}

/** A feed's partition counts its rows in equal parts of the day. A file's is taken as one such part. */
function rowsInMinute({ counts }: Partition, minute: number): number {
  const parts = (counts.byTime as number[] | undefined) ?? [counts.rows];
  const minutesAPart = MINUTES_A_DAY / parts.length;
  return parts[Math.floor(minute / minutesAPart)] / minutesAPart;
}
