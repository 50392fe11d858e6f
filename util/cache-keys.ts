/**
 * The keys of a fixed-size cache, each a pair of whole numbers. A key hashes to one slot, and displaces the key that was
 * there. The caller keeps the cached values in an array of its own, indexed by slot, so that nothing is allocated.
 */
export class CacheKeys {
  readonly size: number;
  private readonly keys: Float64Array;

  /** It has 2 to the power of `bits` slots. */
  constructor(private readonly bits: number) {
    this.size = 1 << bits;
    this.keys = new Float64Array(2 * this.size).fill(Number.NaN);
  }

  /** `first` is below 2⁵³, and `second` below 2³¹. */
  slotOf(first: number, second: number): number {
    const mixed = (first | 0) ^ Math.imul((first / 2 ** 32) ^ (second << 9), 0x85ebca6b);
    return Math.imul(mixed ^ (mixed >>> 15), 0x9e3779b1) >>> (32 - this.bits);
  }

  holds(slot: number, first: number, second: number): boolean {
    return this.keys[2 * slot] === first && this.keys[2 * slot + 1] === second;
  }

  set(slot: number, first: number, second: number): void {
    this.keys[2 * slot] = first;
    this.keys[2 * slot + 1] = second;
  }
}
