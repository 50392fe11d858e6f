const ROWS_A_BLOCK = 8192;

/** Rows of equal width in a few large arrays: an array for each of a million rows would take several times the memory. */
export class FeatureRows {
  private readonly blocks: Float64Array[] = [];
  private count = 0;

  constructor(private readonly width: number) {}

  /** Copies the values, and returns their row's number. */
  add(values: Float64Array): number {
    if (this.count % ROWS_A_BLOCK === 0) this.blocks.push(new Float64Array(ROWS_A_BLOCK * this.width));
    const row = this.count;
    this.at(row).set(values);
    this.count++;
    return row;
  }

  at(row: number): Float64Array {
    const start = (row % ROWS_A_BLOCK) * this.width;
    return this.blocks[Math.floor(row / ROWS_A_BLOCK)].subarray(start, start + this.width);
  }
}
