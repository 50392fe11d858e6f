/**
 * A hash table from whole numbers below 2⁵³ to array indexes, with linear probing. A Map allocates an object for every key
 * over 2³¹, which in a hot loop is most of the work.
 */
export class NumberMap {
  size = 0;
  private keys: Float64Array;
  /** One more than the value, so that 0 marks an empty slot. */
  private values: Int32Array;

  constructor(expected = 8) {
    // A power of two, and over twice the expected number of keys.
    const slots = 2 ** (33 - Math.clz32(expected));
    this.keys = new Float64Array(slots);
    this.values = new Int32Array(slots);
  }

  /** -1 if the key is absent. */
  get(key: number): number {
    return this.values[this.find(key)] - 1;
  }

  /** Returns the key's value. An absent key is first added, with `value`. */
  getOrInsert(key: number, value: number): number {
    const at = this.find(key);
    if (this.values[at] !== 0) return this.values[at] - 1;
    this.keys[at] = key;
    this.values[at] = value + 1;
    this.size++;
    const isOverHalfFull = this.size > this.values.length >> 1;
    if (isOverHalfFull) this.grow();
    return value;
  }

  clear(): void {
    this.values.fill(0);
    this.size = 0;
  }

  /** The slot that holds the key, or else the empty one in which it belongs. */
  private find(key: number): number {
    const { keys, values } = this;
    const mask = values.length - 1;
    const hash = Math.imul((key | 0) ^ Math.imul((key / 2 ** 32) | 0, 0x85ebca6b), 0x9e3779b1);
    let at = (hash ^ (hash >>> 15)) & mask;
    while (values[at] !== 0 && keys[at] !== key) at = (at + 1) & mask;
    return at;
  }

  private grow(): void {
    const { keys, values } = this;
    this.keys = new Float64Array(2 * keys.length);
    this.values = new Int32Array(2 * keys.length);
    for (let old = 0; old < keys.length; old++) {
      if (values[old] === 0) continue;
      const at = this.find(keys[old]);
      this.keys[at] = keys[old];
      this.values[at] = values[old];
    }
  }
}
