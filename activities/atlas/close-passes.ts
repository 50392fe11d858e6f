/** Where vessels pass close to each other. Shares note where each was every minute, and those are compared at the end. */

import { DAY, MINUTE, type Period } from '../../ais/calendar.js';
import { type Leg, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { NumberMap } from '../../ais/number-map.js';
import { sortIntoBuckets } from '../../ais/report-columns.js';
import { positionAt, type Track } from '../../ais/track.js';
import {
  ATLAS_COLUMNS,
  cellAt,
  dayBit,
  MIDDLE,
  markOf,
  SUM_SCALE,
  TOPIC,
  TOPICS,
  tileOf,
} from '../../models/atlas/grid.js';
import type { ColumnFile } from '../../store/lake/column-file.js';
import { NumberTable, readInRanges } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';

/** Two vessels under way in one such square in the same minute are about 300 m apart at most. */
const CLOSE_DEGREES = 0.003;
const MAX_LEG_MINUTES = 4;
const MINUTES = DAY / MINUTE + MAX_LEG_MINUTES;
/** Bounds the memory, on a day with more. */
const ROWS_AT_ONCE = 4_000_000;

export function addMinutes(file: ColumnFile, vesselKey: number, segment: Track, legs: Leg[], day: Period): void {
  const vessel = file.placeOf(vesselKey);
  for (const { start, end, knots } of legs) {
    if (knots < UNDER_WAY_KNOTS || end - start > MAX_LEG_MINUTES * MINUTE || end < day.start || end >= day.end)
      continue;
    for (let minute = Math.floor(start / MINUTE) + 1; minute * MINUTE <= end; minute++) {
      const { lat, lon } = positionAt(segment, minute * MINUTE);
      file.add(vessel).add(minute - day.start / MINUTE + MAX_LEG_MINUTES);
      file
        .add(Math.floor(lat / CLOSE_DEGREES))
        .add(Math.floor(lon / CLOSE_DEGREES))
        .add(cellAt(MIDDLE, lat, lon));
    }
  }
}

/** Returns a table of atlas rows: one for each vessel and cell in which it met another. */
export async function writeClosePasses(duck: Duck, paths: string[], day: Period): Promise<string> {
  const met = new Map<number, Set<number>>();
  const columns = ['minute', 'square_row::BIGINT * 262144 + square_column', 'vessel_key', 'cell'];
  for await (const [minute, square, vessel, cell] of readInRanges(
    duck,
    scan('minutes', paths),
    'minute',
    columns,
    ROWS_AT_ONCE,
  )) {
    const { rows, starts } = sortIntoBuckets(new Int32Array(minute), MINUTES);
    const note = (row: number): unknown =>
      met.get(vessel[row])?.add(cell[row]) ?? met.set(vessel[row], new Set([cell[row]]));
    for (let at = 0; at < MINUTES; at++)
      forEachMeeting(rows.subarray(starts[at], starts[at + 1]), square, vessel, note);
  }
  const table = await NumberTable.create(duck, 'close_passes', ['tile', ...ATLAS_COLUMNS]);
  for (const [key, cells] of met) {
    const { group, bit } = markOf(key);
    for (const cell of cells)
      table.addAll([tileOf(cell), cell * TOPICS + TOPIC.closePasses, group, bit, dayBit(day), SUM_SCALE, 0, 0, 0, 0]);
  }
  table.close();
  return 'close_passes';
}

/** Visits those of one minute's rows whose square has another vessel in it. */
function forEachMeeting(
  rows: Int32Array,
  square: Float64Array,
  vessel: Float64Array,
  visit: (row: number) => void,
): void {
  const firsts = new NumberMap(rows.length);
  const isShared = new Uint8Array(rows.length);
  const firstOf = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    firstOf[at] = firsts.placeOf(square[rows[at]], at);
    if (vessel[rows[firstOf[at]]] !== vessel[rows[at]]) isShared[firstOf[at]] = 1;
  }
  for (let at = 0; at < rows.length; at++) if (isShared[firstOf[at]]) visit(rows[at]);
}
