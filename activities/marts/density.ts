/** Counts a day's reports in the map's cells. */

import { VESSEL_CLASSES, type VesselClass } from '../../ais/codes.js';
import type { Track } from '../../ais/track.js';
import { DENSITY_LEVELS, DENSITY_SIDE, densityX, densityY, STRIP_BITS } from '../../queries/density.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import type { Duck } from '../../store/lake/duck.js';
import { readRows } from '../../store/lake/narrow-rows.js';
import { orderOf, widened } from '../../util/typed-arrays.js';
import { outputPath } from '../engine/job.js';

const CLASSES = VESSEL_CLASSES.toSorted();
const STRIP = 2 ** STRIP_BITS;
const CLASS_PLACES = 16;
const FINEST = Math.log2(DENSITY_SIDE);

/** The cells of one level. */
export class Density {
  /** Their order is DENSITY_ORDER. */
  private keys: Float64Array = new Float64Array(1024);
  private counts: Int32Array = new Int32Array(1024);
  private length = 0;

  addReports({ lat, lon }: Track, first: number, end: number, vesselClass: VesselClass): void {
    const kind = CLASSES.indexOf(vesselClass);
    for (let at = first; at < end; at++) this.add(densityX(lon[at]), densityY(lat[at]), kind, 1);
  }

  add(x: number, y: number, kind: number, count: number): void {
    const key = (((x >> STRIP_BITS) * DENSITY_SIDE + y) * STRIP + (x & (STRIP - 1))) * CLASS_PLACES + kind;
    if (this.length > 0 && this.keys[this.length - 1] === key) {
      this.counts[this.length - 1] += count;
      return;
    }
    if (this.length === this.keys.length) {
      this.keys = widened(this.keys, 2 * this.length);
      this.counts = widened(this.counts, 2 * this.length);
    }
    this.keys[this.length] = key;
    this.counts[this.length++] = count;
  }

  /** In order, and each once. */
  forEachCell(visit: (x: number, y: number, kind: number, count: number) => void): void {
    const { keys, counts } = this;
    const order = orderOf(this.keys.subarray(0, this.length));
    for (let at = 0, count = 0; at < order.length; at++) {
      const key = keys[order[at]];
      count += counts[order[at]];
      if (at + 1 < order.length && keys[order[at + 1]] === key) continue;
      const row = Math.floor(key / (STRIP * CLASS_PLACES));
      const within = (key - row * STRIP * CLASS_PLACES) | 0;
      visit(
        (row >> FINEST) * STRIP + Math.floor(within / CLASS_PLACES),
        row & (DENSITY_SIDE - 1),
        within % CLASS_PLACES,
        count,
      );
      count = 0;
    }
  }
}

/** `levels` end with the finest. */
export function writeDensity(levels: Density[], table: 'density' | 'month_density', folder: string): void {
  const file = new ColumnFile(table, outputPath(folder, table));
  const classes = CLASSES.map((name) => file.placeOf(name));
  for (const [at, cells] of levels.entries()) {
    const level = DENSITY_LEVELS.at(at - levels.length) as number;
    cells.forEachCell((x, y, kind, count) => file.add(level).add(x).add(y).add(classes[kind]).add(count));
  }
  file.close();
}

/** Every level, from the shares' files of the finest. */
export async function sumDensity(duck: Duck, paths: string[]): Promise<Density[]> {
  const levels = DENSITY_LEVELS.map(() => new Density());
  const finest = levels[levels.length - 1];
  for (const path of paths) {
    const { numbers, staticIndex, staticRows } = await readRows(duck, 'density', [path], {
      numbers: ['x', 'y', 'reports'],
      staticFields: ['vessel_class'],
    });
    const { x, y, reports } = numbers;
    const kinds = staticRows.map(({ vessel_class }) => CLASSES.indexOf(vessel_class as VesselClass));
    for (let row = 0; row < x.length; row++) finest.add(x[row], y[row], kinds[staticIndex[row]], reports[row]);
  }
  for (let at = levels.length - 1; at > 0; at--) {
    const coarser = levels[at - 1];
    const shift = DENSITY_LEVELS[at] - DENSITY_LEVELS[at - 1];
    levels[at].forEachCell((x, y, kind, count) => coarser.add(x >> shift, y >> shift, kind, count));
  }
  return levels;
}
