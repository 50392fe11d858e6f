/** A feed adds to its day every minute. Duplicates have the same time, so each time of day can be cleaned by itself. */

import { DAY, dayPeriod, MINUTE } from '../../ais/calendar.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { type Partition, rowsIn } from '../../store/postgres/catalogue.js';
import type { Slice } from '../engine/stage.js';

/** A feed's raw partition counts its rows in each such time, as `byTime`. */
export const SLICE_STEP_SECONDS = 5 * MINUTE;
const SLICE_STEPS = DAY / SLICE_STEP_SECONDS;

/** They are filled from midnight on, so later reports do not move the earlier ones. None for a small day, or one without a feed. */
export function slicesOf(raw: Partition[], shareRows: number): Slice[] {
  if (!raw.some(({ counts }) => counts.byTime) || rowsIn(raw) < shareRows / 2) return [];
  const rowsAt = ({ counts }: Partition, step: number): number =>
    (counts.byTime as number[] | undefined)?.[step] ?? counts.rows / SLICE_STEPS;
  const { start: midnight } = dayPeriod(raw[0].key.slice(0, 10));
  const slices: Slice[] = [];
  for (let step = 0, first = 0, rows = 0, inputs = new Set<string>(); step < SLICE_STEPS; step++) {
    for (const partition of raw.filter((each) => rowsAt(each, step) > 0)) {
      rows += rowsAt(partition, step);
      inputs.add(partition.fingerprint);
    }
    if (rows < shareRows / 2 && !(step === SLICE_STEPS - 1 && rows > 0)) continue;
    const [start, end] = [first, step + 1].map((edge) => midnight + edge * SLICE_STEP_SECONDS);
    slices.push({ start, end, rows, fingerprint: fingerprintOf(start, end, [...inputs].sort()) });
    first = step + 1;
    rows = 0;
    inputs = new Set();
  }
  return slices;
}
