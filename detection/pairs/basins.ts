/**
 * Splits a day's vessels into groups, called basins here, so that vessels of different groups never came within reach of each
 * other. The signals about two vessels can then run on one group at a time. It is a union-find over grid cells.
 */

import { METRES_PER_DEGREE } from '../../ais/geodesy.js';

/** Up to here a degree of longitude is over a third of one of latitude. Beyond, a row of cells is one cell. */
const POLAR_DEGREES = 70;
const MIN_CELL_DEGREES = 0.25;

export class Basins {
  private readonly degrees: number;
  private readonly columns: number;
  /** Each cell that has been visited points at another of its basin, and one of them at itself. */
  private readonly parents = new Map<number, number>();
  private readonly lastCells = new Map<number, number>();
  private last = { key: -1, cell: -1 };

  constructor(reachMetres: number) {
    this.columns = Math.floor(360 / Math.max(MIN_CELL_DEGREES, (3 * reachMetres) / METRES_PER_DEGREE));
    this.degrees = 360 / this.columns;
  }

  add(key: number, lat: number, lon: number): void {
    const row = Math.floor((lat + 90) / this.degrees);
    const column = Math.floor((lon + 180) / this.degrees);
    const cell = this.cellAt(row, column);
    if (key === this.last.key && cell === this.last.cell) return;
    this.last = { key, cell };
    if (!this.parents.has(cell)) this.parents.set(cell, cell);
    this.join(cell, this.lastCells.get(key) ?? cell);
    this.lastCells.set(key, cell);
  }

  /** By vessel, the number of its basin. Call it once all have been added. */
  numbered(): Map<number, number> {
    for (const cell of this.parents.keys())
      for (let near = 0; near < 9; near++) {
        const other = this.cellAt(
          Math.floor(cell / this.columns) + Math.floor(near / 3) - 1,
          (cell % this.columns) + (near % 3) - 1,
        );
        if (this.parents.has(other)) this.join(cell, other);
      }
    const numbers = new Map<number, number>();
    const basinOfVessel = new Map<number, number>();
    for (const [key, cell] of this.lastCells) {
      const root = this.rootOf(cell);
      if (!numbers.has(root)) numbers.set(root, numbers.size);
      basinOfVessel.set(key, numbers.get(root) as number);
    }
    return basinOfVessel;
  }

  private cellAt(row: number, column: number): number {
    const isPolar = Math.abs((row + 0.5) * this.degrees - 90) + this.degrees > POLAR_DEGREES;
    return row * this.columns + (isPolar ? 0 : (column + this.columns) % this.columns);
  }

  private join(cell: number, other: number): void {
    this.parents.set(this.rootOf(cell), this.rootOf(other));
  }

  private rootOf(cell: number): number {
    let root = cell;
    let parent = this.parents.get(root) as number;
    while (parent !== root) {
      // Pointing each cell at its grandparent shortens later searches.
      this.parents.set(root, this.parents.get(parent) as number);
      root = parent;
      parent = this.parents.get(root) as number;
    }
    return root;
  }
}
