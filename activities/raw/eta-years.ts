/** An ETA as AIS sends it has no year. Rows that repeat one text may so mean different times. */

import { DAY } from '../../ais/calendar.js';
import type { StaticRow } from '../../ais/report-columns.js';
import { resolveEta } from '../../sources/nmea/messages.js';

/** No other year can put an ETA nearer than this. */
const SURELY_NEAREST_SECONDS = 182 * DAY;

export class EtaYears {
  /** By staged line: what its ETA last meant, and the static row that has that. */
  private readonly latestEtas: Float64Array;
  private readonly latestIndexes: Int32Array;
  private readonly added = new Map<string, number>();

  /** `yearless` has each staged line's ETA in some year, or NaN if it lacks none. Rows are added to `staticRows`. */
  constructor(
    private readonly yearless: Float64Array,
    private readonly staticRows: StaticRow[],
  ) {
    this.latestEtas = new Float64Array(yearless.length).fill(Number.NaN);
    this.latestIndexes = new Int32Array(yearless.length);
  }

  /** The static row for a report at `time` that repeats the staged line, whose own static row is `index`. */
  staticIndexAt(time: number, stagedLine: number, index: number): number {
    if (Number.isNaN(this.yearless[stagedLine])) return index;
    if (Math.abs(time - this.latestEtas[stagedLine]) < SURELY_NEAREST_SECONDS) return this.latestIndexes[stagedLine];
    const date = new Date(1000 * this.yearless[stagedLine]);
    const eta = resolveEta([date.getUTCMonth() + 1, date.getUTCDate(), date.getUTCHours(), date.getUTCMinutes()], time);
    this.latestEtas[stagedLine] = eta ?? Number.NaN;
    this.latestIndexes[stagedLine] = this.withEta(index, eta);
    return this.latestIndexes[stagedLine];
  }

  private withEta(index: number, seconds: number | undefined): number {
    const eta = seconds === undefined ? null : String(seconds * 1e6);
    if (this.staticRows[index].eta === eta) return index;
    const key = `${index} ${eta}`;
    if (!this.added.has(key)) {
      this.added.set(key, this.staticRows.length);
      this.staticRows.push({ ...this.staticRows[index], eta });
    }
    return this.added.get(key) as number;
  }
}
