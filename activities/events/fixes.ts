/** Fixes are found a vessel at a time, and compared in order of time. In between they are in the table `fixes`. */

import type { Fix } from '../../ais/detection/rule.js';
import { sortIntoBuckets } from '../../ais/report-columns.js';
import type { ColumnFile } from '../../store/lake/column-file.js';
import { readInRanges } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { TABLES } from '../../store/lake/tables.js';

/** Bounds the memory, on a day with more. */
const ROWS_AT_ONCE = 4_000_000;

export function addFix(file: ColumnFile, vessel: number, fix: Fix): void {
  file
    .add(vessel)
    .add(Math.floor(fix.time))
    .add(fix.time % 1)
    .add(fix.lat)
    .add(fix.lon)
    .add(fix.east)
    .add(fix.north);
  file.add(fix.lostKnots).add(fix.turnRate).add(fix.checks);
}

/** In order of time, and then of vessel, as the files are. */
export async function forEachFix(duck: Duck, paths: string[], visit: (fix: Fix) => void): Promise<void> {
  for await (const columns of readInRanges(
    duck,
    scan('fixes', paths),
    'second',
    Object.keys(TABLES.fixes),
    ROWS_AT_ONCE,
  )) {
    const [key, second, fraction, lat, lon, east, north, lostKnots, turnRate, checks] = columns;
    const first = second.reduce((least, value) => Math.min(least, value));
    const offsets = new Int32Array(second.length).map((_, row) => second[row] - first);
    const { rows, starts } = sortIntoBuckets(offsets, offsets.reduce((most, value) => Math.max(most, value)) + 1);
    if (fraction.some((value) => value > 0))
      for (let at = 1; at < starts.length; at++)
        rows.subarray(starts[at - 1], starts[at]).sort((a, b) => fraction[a] - fraction[b] || a - b);
    for (const i of rows)
      visit({
        key: key[i],
        time: second[i] + fraction[i],
        lat: lat[i],
        lon: lon[i],
        east: east[i],
        north: north[i],
        lostKnots: lostKnots[i],
        turnRate: turnRate[i],
        checks: checks[i],
      });
  }
}
