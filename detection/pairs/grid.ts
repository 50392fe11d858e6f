/** Keeps the latest fix of each vessel by cell, so that a fix is compared only with those around it. */

import { METRES_PER_DEGREE, RADIANS } from '../../ais/geodesy.js';
import { NumberMap } from '../../util/number-map.js';
import type { Fix, PairCheck } from './fixes.js';

/** In smaller cells, a vessel that swings at anchor would keep changing hers. */
const MIN_CELL_DEGREES = 0.003;
const CELLS_A_ROW = Math.ceil(360 / MIN_CELL_DEGREES);
/** The middle one of the nine cells around a vessel. */
const OWN_CELL = 4;
/** Each needs nine. The rest are those that she has left behind. */
const MAX_CELLS_A_VESSEL = 64;

/** Most vessels in a harbour are idle, and need not be compared with each other. */
interface Cell {
  key: number;
  active: Occupant[];
  idle: Occupant[];
}

interface Occupant {
  fix: Fix;
  /** The list that she is in. There is none once her fix has been found stale. */
  list: Occupant[] | undefined;
  /** Her row, and her column in it and in the rows on either side. They seldom change. */
  row: number;
  south: number;
  middle: number;
  north: number;
  around: Cell[];
}

/** Cells widen towards the poles, so that they stay as wide as they are high. */
export class Grid {
  private cells: Cell[] = [];
  private readonly cellIndexes = new NumberMap();
  private readonly occupants = new Map<number, Occupant>();
  private readonly degrees: number;
  /** By a row's distance from the equator; 0 until it is known. */
  private readonly columns: Int32Array;

  constructor(private readonly check: Pick<PairCheck<never>, 'reachMetres' | 'maxAgeSeconds' | 'isIdle'>) {
    this.degrees = Math.max(MIN_CELL_DEGREES, check.reachMetres / METRES_PER_DEGREE);
    this.columns = new Int32Array(Math.ceil(90 / this.degrees) + 3);
  }

  /** Visits the fresh fixes of other vessels that may be within reach, then keeps this one. */
  meet(fix: Fix, visit: (other: Fix) => void): void {
    const occupant = this.occupantAt(fix);
    const isIdle = this.check.isIdle?.(fix) === true;
    for (const { active, idle } of occupant.around) {
      if (active.length > 0) this.visitFresh(active, occupant, visit);
      if (!isIdle && idle.length > 0) this.visitFresh(idle, occupant, visit);
    }
    const cell = occupant.around[OWN_CELL];
    const list = isIdle ? cell.idle : cell.active;
    if (list === occupant.list) return;
    if (occupant.list) removeAt(occupant.list, occupant.list.indexOf(occupant));
    list.push(occupant);
    occupant.list = list;
  }

  /** Gives the fix's vessel this fix, and the cells around it. */
  private occupantAt(fix: Fix): Occupant {
    const row = Math.floor(fix.lat / this.degrees) | 0;
    const south = this.columnOf(row - 1, fix);
    const middle = this.columnOf(row, fix);
    const north = this.columnOf(row + 1, fix);
    let occupant = this.occupants.get(fix.key);
    if (!occupant) {
      occupant = { fix, list: undefined, row, south, middle, north, around: [] };
      this.occupants.set(fix.key, occupant);
    }
    occupant.fix = fix;
    const isInSameCells =
      occupant.row === row && occupant.south === south && occupant.middle === middle && occupant.north === north;
    if (isInSameCells && occupant.around.length > 0) return occupant;

    if (this.cells.length > MAX_CELLS_A_VESSEL * this.occupants.size) this.dropDesertedCells();
    occupant.row = row;
    occupant.south = south;
    occupant.middle = middle;
    occupant.north = north;
    for (let east = -1; east <= 1; east++) {
      occupant.around[3 * (east + 1)] = this.cellAt(row - 1, south + east);
      occupant.around[3 * (east + 1) + 1] = this.cellAt(row, middle + east);
      occupant.around[3 * (east + 1) + 2] = this.cellAt(row + 1, north + east);
    }
    return occupant;
  }

  private columnOf(row: number, { lon }: Fix): number {
    return Math.floor(((lon + 180) / 360) * this.columnsIn(row)) | 0;
  }

  private cellAt(row: number, column: number): Cell {
    const columns = this.columnsIn(row);
    const key = row * CELLS_A_ROW + ((column + columns) % columns);
    const index = this.cellIndexes.getOrInsert(key, this.cells.length);
    if (index === this.cells.length) this.cells.push({ key, active: [], idle: [] });
    return this.cells[index];
  }

  /** Or the grid would grow with the sea that has been crossed. */
  private dropDesertedCells(): void {
    this.cells = [];
    this.cellIndexes.clear();
    for (const { around } of this.occupants.values()) {
      for (const cell of around) {
        const isNew = this.cellIndexes.getOrInsert(cell.key, this.cells.length) === this.cells.length;
        if (isNew) this.cells.push(cell);
      }
    }
  }

  private columnsIn(row: number): number {
    const { columns, degrees } = this;
    const at = Math.abs(row);
    columns[at] ||= Math.max(3, Math.floor((360 * Math.cos((at + 1) * degrees * RADIANS)) / degrees));
    return columns[at];
  }

  /** Drops the stale ones on the way. */
  private visitFresh(list: Occupant[], own: Occupant, visit: (other: Fix) => void): void {
    const { fix } = own;
    const { maxAgeSeconds } = this.check;
    for (let index = list.length - 1; index >= 0; index--) {
      const other = list[index];
      const age = fix.time - other.fix.time;
      if (age > maxAgeSeconds) {
        removeAt(list, index);
        other.list = undefined;
      } else if (other !== own && -age <= maxAgeSeconds) {
        // A feed may bring one vessel's reports well after another's.
        visit(other.fix);
      }
    }
  }
}

/** The last takes its place. */
function removeAt(list: Occupant[], index: number): void {
  list[index] = list[list.length - 1];
  list.pop();
}
