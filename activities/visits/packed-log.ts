/** A vessel's logbook in one array of numbers. All of a month's are held until its berths are known, and as objects they would take several times the memory. */

import { DOING, type LogEntry } from '../../ais/voyages/logbook.js';

const CELLS = 17;
const DOING_CELL = 8;

export class PackedLog {
  readonly length: number;
  private readonly cells: Float64Array;
  private readonly ports = new Map<number, string>();

  constructor(entries: LogEntry[]) {
    this.length = entries.length;
    this.cells = new Float64Array(CELLS * entries.length);
    for (const [at, entry] of entries.entries()) {
      const { start, end, startLat, startLon, endLat, endLon, lat, lon, doing, metres, swingMetres } = entry;
      const { allFast, cameIn, wentOut, status, draughtIn, draughtOut } = entry;
      // biome-ignore format: in the order of `at`
      this.cells.set([
        start, end, startLat, startLon, endLat, endLon, lat, lon, doing, metres, swingMetres, allFast, cameIn, wentOut, status, draughtIn, draughtOut,
      ], CELLS * at);
    }
  }

  /** A copy. */
  at(index: number): LogEntry {
    const { cells } = this;
    const at = CELLS * index;
    // biome-ignore format: in the order of the cells
    return {
      start: cells[at], end: cells[at + 1], startLat: cells[at + 2], startLon: cells[at + 3], endLat: cells[at + 4], endLon: cells[at + 5],
      lat: cells[at + 6], lon: cells[at + 7], doing: cells[at + DOING_CELL], metres: cells[at + 9], swingMetres: cells[at + 10], allFast: cells[at + 11],
      cameIn: cells[at + 12], wentOut: cells[at + 13], status: cells[at + 14], draughtIn: cells[at + 15], draughtOut: cells[at + 16],
      port: this.ports.get(index),
    };
  }

  entries(): LogEntry[] {
    return Array.from({ length: this.length }, (_, index) => this.at(index));
  }

  markBerth(index: number, port: string): void {
    this.cells[CELLS * index + DOING_CELL] = DOING.berth;
    this.ports.set(index, port);
  }
}
