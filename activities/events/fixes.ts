/** Fixes are found a vessel at a time, and compared in order of time. In between they are in the table `fixes`. */

import type { Fix } from '../../ais/detection/rule.js';
import { rowPicker, sortIntoBuckets } from '../../ais/report-columns.js';
import type { ColumnFile } from '../../store/lake/column-file.js';
import { readInRanges } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { TABLES } from '../../store/lake/tables.js';

/** Bounds the memory, on a day with more. */
const ROWS_AT_ONCE = 1_500_000;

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
    const order = rowPicker(inOrderOfTime(columns[1], columns[2]), columns[0].length);
    const [key, second, fraction, lat, lon, east, north, lostKnots, turnRate, checks] = columns.map(order);
    for (let i = 0; i < key.length; i++)
      visit({
        key: key[i],
        time: second[i] + fraction[i],
        lat: lat[i],
        lon: lon[i],
        east: east[i],
        north: north[i],
        lostKnots: lostKnots[i],
        turnRate: turnRate[i],
        checks: checks[i] | 0,
      });
  }
}

function inOrderOfTime(second: Float64Array, fraction: Float64Array): Int32Array {
  let [first, last, hasFractions] = [second[0], second[0], false];
  for (let row = 0; row < second.length; row++) {
    if (second[row] < first) first = second[row];
    if (second[row] > last) last = second[row];
    if (fraction[row] > 0) hasFractions = true;
  }
  const offsets = new Int32Array(second.length);
  for (let row = 0; row < second.length; row++) offsets[row] = second[row] - first;
  const { rows, starts } = sortIntoBuckets(offsets, last - first + 1);
  for (let at = 1; hasFractions && at < starts.length; at++)
    rows.subarray(starts[at - 1], starts[at]).sort((a, b) => fraction[a] - fraction[b] || a - b);
  return rows;
}
