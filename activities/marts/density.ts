/** Counts a day's reports in each cell of the density map, by vessel class and at several zoom levels. */

import { VESSEL_CLASSES, type VesselClass } from '../../ais/codes.js';
import type { Track } from '../../ais/track.js';
import { DENSITY_LEVELS, DENSITY_SIDE, densityX, densityY, STRIP_BITS } from '../../queries/density.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { readRows } from '../../store/lake/compact-rows.js';
import { orderOf, widened } from '../../util/typed-arrays.js';
import { outputPath } from '../engine/job.js';

const CLASSES = VESSEL_CLASSES.toSorted();
const STRIP = 2 ** STRIP_BITS;
const CLASS_SLOTS = 16;
const FINEST = Math.log2(DENSITY_SIDE);

/** The counts of one zoom level. */
export class Density {
  /** Each packs a strip, a row, a column within the strip and a class into one number, which sorts as DENSITY_ORDER does. */
  private keys: Float64Array = new Float64Array(1024);
  private counts: Int32Array = new Int32Array(1024);
  private length = 0;

  addReports({ lat, lon }: Track, first: number, end: number, vesselClass: VesselClass): void {
    const classIndex = CLASSES.indexOf(vesselClass);
    for (let at = first; at < end; at++) this.add(densityX(lon[at]), densityY(lat[at]), classIndex, 1);
  }

  add(x: number, y: number, classIndex: number, count: number): void {
    const key = (((x >> STRIP_BITS) * DENSITY_SIDE + y) * STRIP + (x & (STRIP - 1))) * CLASS_SLOTS + classIndex;
    if (this.length > 0 && this.keys[this.length - 1] === key) {
      this.counts[this.length - 1] += count;
      return;
    }
    if (this.length === this.keys.length) {
      this.keys = widened(this.keys, 2 * this.length);
      this.counts = widened(this.counts, 2 * this.length);
    }
    this.keys[this.length] = key;
    this.counts[this.length] = count;
    this.length++;
  }

  /** Visits each cell and class once, in order, with its total. */
  forEachCell(visit: (x: number, y: number, classIndex: number, count: number) => void): void {
    const { keys, counts } = this;
    const order = orderOf(this.keys.subarray(0, this.length));
    let count = 0;
    for (let at = 0; at < order.length; at++) {
      const key = keys[order[at]];
      count += counts[order[at]];
      if (at + 1 < order.length && keys[order[at + 1]] === key) continue;
      const row = Math.floor(key / (STRIP * CLASS_SLOTS));
      const within = (key - row * STRIP * CLASS_SLOTS) | 0;
      const x = (row >> FINEST) * STRIP + Math.floor(within / CLASS_SLOTS);
      const y = row & (DENSITY_SIDE - 1);
      visit(x, y, within % CLASS_SLOTS, count);
      count = 0;
    }
  }
}

/** `levels` end with the finest. */
export function writeDensity(levels: Density[], table: 'density' | 'month_density', folder: string): void {
  const file = new ColumnFile(table, outputPath(folder, table));
  const classes = CLASSES.map((name) => file.codeOf(name));
  for (const [at, cells] of levels.entries()) {
    const level = DENSITY_LEVELS.at(at - levels.length) as number;
    cells.forEachCell((x, y, classIndex, count) => file.add(level).add(x).add(y).add(classes[classIndex]).add(count));
  }
  file.close();
}

/** Adds up the shares' files, which have only the finest level, and computes the coarser levels from that. */
export function sumDensity(paths: string[]): Density[] {
  const levels = DENSITY_LEVELS.map(() => new Density());
  const finest = levels[levels.length - 1];
  for (const path of paths) {
    const { numbers, staticIndex, staticRows } = readRows([path], {
      numbers: ['x', 'y', 'reports'],
      staticFields: ['vessel_class'],
    });
    const { x, y, reports } = numbers;
    const classIndexes = staticRows.map(({ vessel_class }) => CLASSES.indexOf(vessel_class as VesselClass));
    for (let row = 0; row < x.length; row++) finest.add(x[row], y[row], classIndexes[staticIndex[row]], reports[row]);
  }
  for (let at = levels.length - 1; at > 0; at--) {
    const coarser = levels[at - 1];
    const shift = DENSITY_LEVELS[at] - DENSITY_LEVELS[at - 1];
    levels[at].forEachCell((x, y, classIndex, count) => coarser.add(x >> shift, y >> shift, classIndex, count));
  }
  return levels;
}
