/**
 * Finds where vessels pass close to each other, for the atlas. Each share of a day has only some of the vessels, so it writes
 * down where they were in every minute. The shares' files are compared at the end.
 */

import { DAY, MINUTE, type Period } from '../../ais/calendar.js';
import { type Leg, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { positionAt, type Track } from '../../ais/track.js';
import {
  cellAt,
  dayBit,
  groupAndBitOf,
  MIDDLE,
  middleOfTile,
  SUM_SCALE,
  TOPIC,
  TOPICS,
  tileOf,
} from '../../models/atlas/grid.js';
import { AtlasBuilder, type AtlasRows } from '../../models/atlas/rows.js';
import { isCoastal } from '../../reference/shore.js';
import type { ColumnFile } from '../../store/lake/column-file.js';
import { readInParts } from '../../store/lake/compact-rows.js';
import { NumberMap } from '../../util/number-map.js';
import { sortIntoBuckets } from '../../util/typed-arrays.js';

/** Two vessels under way in one such square in the same minute are about 300 m apart at most. */
const CLOSE_DEGREES = 0.003;
/** More than there are squares round the Earth, so that a row and a column make one number. */
const SQUARES_A_ROW = 262_144;
const MAX_LEG_MINUTES = 4;
const MINUTES = DAY / MINUTE + MAX_LEG_MINUTES;
/** Limits the memory that a large day needs. */
const ROWS_AT_ONCE = 4_000_000;

export function addMinutes(file: ColumnFile, vesselKey: number, segment: Track, legs: Leg[], day: Period): void {
  const vessel = file.codeOf(vesselKey);
  for (const { from, start, end, knots } of legs) {
    if (knots < UNDER_WAY_KNOTS || end - start > MAX_LEG_MINUTES * MINUTE || end < day.start || end >= day.end)
      continue;
    for (let minute = Math.floor(start / MINUTE) + 1; minute * MINUTE <= end; minute++) {
      const { lat, lon } = positionAt(segment, minute * MINUTE, from);
      const minuteIndex = minute - day.start / MINUTE + MAX_LEG_MINUTES;
      const square = Math.floor(lat / CLOSE_DEGREES) * SQUARES_A_ROW + Math.floor(lon / CLOSE_DEGREES);
      file.add(vessel).add(minuteIndex).add(square);
      file.add(cellAt(MIDDLE, lat, lon));
    }
  }
}

/** A row for each vessel and cell in which it met another, and how many of those are far from land. */
export function findClosePasses(paths: string[], day: Period): { rows: AtlasRows; atSea: number } {
  const cellsByVessel = new Map<number, Set<number>>();
  const columns = ['minute', 'square', 'vessel_key', 'cell'] as const;
  const parts = readInParts(paths, columns, ROWS_AT_ONCE);
  for (const { minute, square, vessel_key: vessel, cell } of parts) {
    const { rows, starts } = sortIntoBuckets(new Int32Array(minute), MINUTES);
    // Within one minute, each square's first row stands for the square.
    const firstRowIn = new NumberMap();
    const isShared = new Uint8Array(rows.length);
    for (let bucket = 0; bucket < MINUTES; bucket++) {
      if (starts[bucket + 1] - starts[bucket] < 2) continue;
      firstRowIn.clear();
      for (let at = starts[bucket]; at < starts[bucket + 1]; at++) {
        const row = rows[at];
        const first = firstRowIn.getOrInsert(square[row], row);
        if (vessel[first] !== vessel[row]) isShared[first] = 1;
      }
      for (let at = starts[bucket]; at < starts[bucket + 1]; at++) {
        const row = rows[at];
        if (!isShared[firstRowIn.get(square[row])]) continue;
        const cells = cellsByVessel.get(vessel[row]);
        if (cells) cells.add(cell[row]);
        else cellsByVessel.set(vessel[row], new Set([cell[row]]));
      }
    }
  }
  const atlas = new AtlasBuilder();
  let atSea = 0;
  for (const [key, cells] of cellsByVessel) {
    const { group, bit } = groupAndBitOf(key);
    const row = Float64Array.of(0, group, bit, dayBit(day), SUM_SCALE, 0, 0, 0, 0);
    for (const cell of cells) {
      row[0] = cell * TOPICS + TOPIC.closePasses;
      atlas.add(row);
      if (!isCoastal(middleOfTile(tileOf(cell)))) atSea++;
    }
  }
  return { rows: atlas.build(), atSea };
}
