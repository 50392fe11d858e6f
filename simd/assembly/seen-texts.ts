/**
 * A hash table from texts to the number of the staged line (see delimited-lines.ts) in which each was first seen.
 * A text is padded with zeros to whole vectors of sixteen bytes, so that it can be compared a vector at a time.
 */

/** A text's header: its hash, its length, its staged line. */
export const HEADER: usize = 16;
const LENGTH: usize = 4;
const STAGED: usize = 8;
const ARENA: usize = 1 << 20;

export const padded = (length: usize): usize => (length + 15) & ~15;

/** Fills in the header of a text that ends at `end`, and returns where the next may start. */
export function finishText(text: usize, end: usize): usize {
  v128.store(end, i8x16.splat(0));
  let hash: u64 = 0;
  for (let at = text + HEADER; at < end; at += 8) {
    hash = (hash ^ load<u64>(at)) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  store<u32>(text, <u32>hash);
  store<u32>(text, end - text - HEADER, LENGTH);
  return text + padded(end - text);
}

export const afterText = (text: usize): usize => text + HEADER + padded(load<u32>(text, LENGTH));

function isSame(text: usize, other: usize): bool {
  if (load<u64>(text) !== load<u64>(other)) return false;
  const end = afterText(text) - text;
  for (let at = HEADER; at < end; at += 16)
    if (v128.any_true(v128.xor(v128.load(text + at), v128.load(other + at)))) return false;
  return true;
}

export class SeenTexts {
  private mask: u32 = (1 << 12) - 1;
  /** Each slot has a hash, and the address of its text or else 0. */
  private slots: usize = cleared(8 << 12);
  private count: u32 = 0;
  private free: usize = 0;
  private end: usize = 0;

  /** Prefetches the memory that `stagedLineOf` will read. The processor waits for many such reads at the same time. */
  touch(text: usize): u32 {
    const kept = load<u32>(this.slots + 8 * (load<u32>(text) & this.mask), 4);
    return load<u32>(kept) + load<u32>(kept, 60);
  }

  /** The staged line of a known text. A new text is added with the number `next`. */
  stagedLineOf(text: usize, next: i32): i32 {
    const hash = load<u32>(text);
    let slot = hash & this.mask;
    for (let kept = this.keptAt(slot); kept !== 0; kept = this.keptAt(slot)) {
      if (load<u32>(this.slots + 8 * slot) === hash && isSame(text, kept)) return load<i32>(kept, STAGED);
      slot = (slot + 1) & this.mask;
    }
    this.add(text, slot, next);
    return next;
  }

  private keptAt(slot: u32): usize {
    return load<u32>(this.slots + 8 * slot, 4);
  }

  private add(text: usize, slot: u32, stagedLine: i32): void {
    const size = afterText(text) - text;
    if (this.free + size > this.end) {
      // With room beyond for `touch`.
      this.free = heap.alloc(ARENA + 64);
      this.end = this.free + ARENA;
    }
    memory.copy(this.free, text, size);
    store<i32>(this.free, stagedLine, STAGED);
    store<u32>(this.slots + 8 * slot, load<u32>(text));
    store<u32>(this.slots + 8 * slot, this.free, 4);
    this.free += size;
    this.count++;
    if (this.count > this.mask >> 1) this.grow();
  }

  private grow(): void {
    const old = this.slots;
    const oldMask = this.mask;
    this.mask = 4 * oldMask + 3;
    this.slots = cleared(8 * (this.mask + 1));
    for (let at: u32 = 0; at <= oldMask; at++) {
      if (load<u32>(old + 8 * at, 4) === 0) continue;
      let slot = load<u32>(old + 8 * at) & this.mask;
      while (this.keptAt(slot) !== 0) slot = (slot + 1) & this.mask;
      store<u64>(this.slots + 8 * slot, load<u64>(old + 8 * at));
    }
  }
}

function cleared(bytes: usize): usize {
  const start = heap.alloc(bytes);
  memory.fill(start, 0, bytes);
  return start;
}
