/**
 * The numbers of a log's entries in one array. For holding those of all vessels, which as objects would take several times the memory.
 * It keeps no port, destination or speed shares that an entry came with.
 */

import { entryFrom, LOG_NUMBERS, type LogEntry } from './entry.js';

const CELLS = LOG_NUMBERS.length;
const DOING_CELL = LOG_NUMBERS.indexOf('doing');

export class PackedLog {
  private readonly cells: Float64Array;
  private readonly ports = new Map<number, string>();

  constructor(entries: LogEntry[]) {
    this.cells = new Float64Array(CELLS * entries.length);
    let cell = 0;
    for (const entry of entries) for (const field of LOG_NUMBERS) this.cells[cell++] = entry[field];
  }

  /** A copy. */
  at(index: number): LogEntry {
    const numberAt = (field: number): number => this.cells[CELLS * index + field];
    return entryFrom(numberAt, this.ports.get(index));
  }

  entries(): LogEntry[] {
    return Array.from({ length: this.cells.length / CELLS }, (_, index) => this.at(index));
  }

  mark(index: number, doing: number, port?: string): void {
    this.cells[CELLS * index + DOING_CELL] = doing;
    if (port) this.ports.set(index, port);
  }
}
