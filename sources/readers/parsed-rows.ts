/**
 * Nearly every line repeats the time of the line before, and the description that its vessel sent last. So only a line
 * with a new time or description is staged for DuckDB. For the others a reader notes the numbers, and which staged
 * lines they repeat. What a text means is then still decided in one place.
 */

import { MOTION } from '../../ais/report-columns.js';

const NUMBERS = ['line', ...MOTION] as const;

export class ParsedRows {
  length = 0;
  /** Of a staged row, these hold nothing. */
  numbers = Object.fromEntries(NUMBERS.map((name) => [name, new Float64Array(0)])) as Record<
    (typeof NUMBERS)[number],
    Float64Array
  >;
  /** For each row, the staged line that has its time, and the one that has its description, counted from 0. */
  timeFrom = new Int32Array(0);
  describedFrom = new Int32Array(0);
  /** Where a row repeats only the second of that line, one more than its own microseconds; else 0. */
  micros = new Int32Array(0);
  /** The row of each staged line. */
  staged: number[] = [];

  /** Makes room for this many more. */
  reserve(rows: number): void {
    if (this.length + rows <= this.timeFrom.length) return;
    const capacity = Math.max(this.length + rows, 4 * this.length);
    const grown = <Column extends Float64Array | Int32Array>(old: Column, wider: Column): Column => {
      wider.set(old.subarray(0, this.length));
      return wider;
    };
    for (const name of NUMBERS) this.numbers[name] = grown(this.numbers[name], new Float64Array(capacity));
    this.timeFrom = grown(this.timeFrom, new Int32Array(capacity));
    this.micros = grown(this.micros, new Int32Array(capacity));
    this.describedFrom = grown(this.describedFrom, new Int32Array(capacity));
  }

  addRepeat(
    line: number,
    timeFrom: number,
    micros: number,
    describedFrom: number,
    motion?: Partial<Record<(typeof MOTION)[number], number>>,
  ): void {
    this.reserve(1);
    const { numbers } = this;
    const row = this.length++;
    this.timeFrom[row] = timeFrom;
    this.micros[row] = micros + 1;
    this.describedFrom[row] = describedFrom;
    numbers.line[row] = line;
    numbers.lat[row] = motion?.lat ?? Number.NaN;
    numbers.lon[row] = motion?.lon ?? Number.NaN;
    numbers.sog[row] = motion?.sog ?? Number.NaN;
    numbers.cog[row] = motion?.cog ?? Number.NaN;
    numbers.heading[row] = motion?.heading ?? Number.NaN;
  }

  addStaged(): void {
    this.reserve(1);
    this.timeFrom[this.length] = this.describedFrom[this.length] = this.staged.length;
    this.staged.push(this.length++);
  }

  clear(): void {
    this.micros.fill(0, 0, this.length);
    [this.length, this.staged] = [0, []];
  }
}
