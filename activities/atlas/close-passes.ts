/** Where vessels pass close to each other. Shares note where each was every minute, and those are compared at the end. */

import { DAY, MINUTE, type Period } from '../../ais/calendar.js';
import { type Leg, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { positionAt, type Track } from '../../ais/track.js';
import { cellAt, dayBit, groupAndBitOf, MIDDLE, SUM_SCALE, TOPIC, TOPICS } from '../../models/atlas/grid.js';
import { AtlasBuilder, type AtlasRows } from '../../models/atlas/rows.js';
import type { ColumnFile } from '../../store/lake/column-file.js';
import type { Duck } from '../../store/lake/duck.js';
import { readInParts } from '../../store/lake/narrow-rows.js';
import { NumberMap } from '../../util/number-map.js';
import { sortIntoBuckets } from '../../util/typed-arrays.js';

/** Two vessels under way in one such square in the same minute are about 300 m apart at most. */
const CLOSE_DEGREES = 0.003;
const MAX_LEG_MINUTES = 4;
const MINUTES = DAY / MINUTE + MAX_LEG_MINUTES;
/** Bounds the memory, on a day with more. */
const ROWS_AT_ONCE = 4_000_000;

export function addMinutes(file: ColumnFile, vesselKey: number, segment: Track, legs: Leg[], day: Period): void {
  const vessel = file.placeOf(vesselKey);
  for (const { from, start, end, knots } of legs) {
    if (knots < UNDER_WAY_KNOTS || end - start > MAX_LEG_MINUTES * MINUTE || end < day.start || end >= day.end)
      continue;
    for (let minute = Math.floor(start / MINUTE) + 1; minute * MINUTE <= end; minute++) {
      const { lat, lon } = positionAt(segment, minute * MINUTE, from);
      file.add(vessel).add(minute - day.start / MINUTE + MAX_LEG_MINUTES);
      file
        .add(Math.floor(lat / CLOSE_DEGREES) * 262_144 + Math.floor(lon / CLOSE_DEGREES))
        .add(cellAt(MIDDLE, lat, lon));
    }
  }
}

/** A row for each vessel and cell in which it met another. */
export async function findClosePasses(duck: Duck, paths: string[], day: Period): Promise<AtlasRows> {
  const met = new Map<number, Set<number>>();
  const columns = ['minute', 'square', 'vessel_key', 'cell'] as const;
  for await (const { minute, square, vessel_key: vessel, cell } of readInParts(
    duck,
    'minutes',
    paths,
    columns,
    ROWS_AT_ONCE,
  )) {
    const { rows, starts } = sortIntoBuckets(new Int32Array(minute), MINUTES);
    const note = (row: number): unknown =>
      met.get(vessel[row])?.add(cell[row]) ?? met.set(vessel[row], new Set([cell[row]]));
    // Of one minute: by square, the first row in it.
    const firsts = new NumberMap();
    const isShared = new Uint8Array(rows.length);
    for (let at = 0; at < MINUTES; at++) {
      if (starts[at + 1] - starts[at] < 2) continue;
      firsts.clear();
      for (let place = starts[at]; place < starts[at + 1]; place++) {
        const row = rows[place];
        const first = firsts.getOrInsert(square[row], row);
        if (vessel[first] !== vessel[row]) isShared[first] = 1;
      }
      for (let place = starts[at]; place < starts[at + 1]; place++)
        if (isShared[firsts.get(square[rows[place]])]) note(rows[place]);
    }
  }
  const atlas = new AtlasBuilder();
  for (const [key, cells] of met) {
    const { group, bit } = groupAndBitOf(key);
    const row = Float64Array.of(0, group, bit, dayBit(day), SUM_SCALE, 0, 0, 0, 0);
    for (const cell of cells) atlas.add(row.fill(cell * TOPICS + TOPIC.closePasses, 0, 1));
  }
  return atlas.build();
}
