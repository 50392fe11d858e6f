/**
 * The signals about two vessels compare fixes in order of time, but fixes are computed one vessel at a time. In between they
 * are written to the temporary table `fixes`.
 */

import { DAY } from '../../ais/calendar.js';
import { Basins } from '../../detection/pairs/basins.js';
import { type Fix, newFix } from '../../detection/pairs/fixes.js';
import type { ColumnFile } from '../../store/lake/column-file.js';
import { readInParts, readRows } from '../../store/lake/compact-rows.js';
import { orderOf } from '../../util/typed-arrays.js';

/** Limits the memory that a large day needs. */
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
  file.add(fix.legSeconds).add(fix.lostKnots).add(fix.turnRate).add(fix.checks);
}

const COLUMNS = [
  'second',
  'fraction',
  'vessel_key',
  'lat',
  'lon',
  'east',
  'north',
  'leg_seconds',
  'lost_knots',
  'turn_rate',
  'checks',
] as const;

/**
 * Visits the fixes in order of time, and then of vessel, within each basin: a group of vessels that may come near each other.
 * One basin at a time is several times quicker than all together, since its vessels fit in the processor's cache.
 */
export function forEachFix(paths: string[], reachMetres: number, visit: (fix: Fix) => void): void {
  const basins = basinsOf(paths, reachMetres);
  for (const columns of readInParts(paths, COLUMNS, ROWS_AT_ONCE)) {
    const { second, fraction, vessel_key: key, lat, lon, east, north, lost_knots, turn_rate, checks } = columns;
    const order = inOrder(columns, basins);
    for (let at = 0; at < order.length; at++) {
      const row = order[at];
      const fix = newFix(key[row], second[row] + fraction[row], lat[row], lon[row]);
      fix.east = east[row];
      fix.north = north[row];
      fix.legSeconds = columns.leg_seconds[row];
      fix.lostKnots = lost_knots[row];
      fix.turnRate = turn_rate[row];
      fix.checks = checks[row] | 0;
      visit(fix);
    }
  }
}

function basinsOf(paths: string[], reachMetres: number): Map<number, number> {
  const basins = new Basins(reachMetres);
  for (const path of paths) {
    const { numbers } = readRows([path], { numbers: ['vessel_key', 'lat', 'lon'] });
    const { vessel_key, lat, lon } = numbers;
    for (let row = 0; row < lat.length; row++) basins.add(vessel_key[row], lat[row], lon[row]);
  }
  return basins.numbered();
}

function inOrder(
  { second, fraction, vessel_key: key }: Record<(typeof COLUMNS)[number], Float64Array>,
  basins: Map<number, number>,
): Int32Array {
  const sortKeys = new Float64Array(second.length);
  let hasFractions = false;
  let basin = 0;
  for (let row = 0; row < second.length; row++) {
    if (row === 0 || key[row] !== key[row - 1]) basin = basins.get(key[row]) as number;
    // A day's fixes all lie within two days of each other, so each basin gets a range of four days.
    sortKeys[row] = (4 * basin + 2) * DAY + second[row] - second[0];
    if (fraction[row] > 0) hasFractions = true;
  }
  const rows = orderOf(sortKeys);
  if (!hasFractions) return rows;

  // The radix sort takes whole numbers, so fixes within one second are sorted afterwards.
  let first = 0;
  while (first < rows.length) {
    let end = first + 1;
    while (sortKeys[rows[end]] === sortKeys[rows[first]]) end++;
    if (end > first + 1) rows.subarray(first, end).sort((a, b) => fraction[a] - fraction[b] || a - b);
    first = end;
  }
  return rows;
}
