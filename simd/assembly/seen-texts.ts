/** Remembers texts, and for each the staged line that it was first seen in. A text is padded with zeros to whole vectors. */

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
  /** Each place has a hash and where its text is kept, or 0. */
  private mask: u32 = (1 << 12) - 1;
  private places: usize = cleared(8 << 12);
  private count: u32 = 0;
  private free: usize = 0;
  private end: usize = 0;

  /** Reads the memory that `stagedLineOf` will. Many such reads in a row wait for it together. */
  touch(text: usize): u32 {
    const kept = load<u32>(this.places + 8 * (load<u32>(text) & this.mask), 4);
    return load<u32>(kept) + load<u32>(kept, 60);
  }

  /** A new text gets `next`. */
  stagedLineOf(text: usize, next: i32): i32 {
    const hash = load<u32>(text);
    let place = hash & this.mask;
    for (let kept = this.keptAt(place); kept !== 0; kept = this.keptAt(place)) {
      if (load<u32>(this.places + 8 * place) === hash && isSame(text, kept)) return load<i32>(kept, STAGED);
      place = (place + 1) & this.mask;
    }
    this.add(text, place, next);
    return next;
  }

  private keptAt(place: u32): usize {
    return load<u32>(this.places + 8 * place, 4);
  }

  private add(text: usize, place: u32, stagedLine: i32): void {
    const size = afterText(text) - text;
    if (this.free + size > this.end) {
      // With room beyond for `touch`.
      this.free = heap.alloc(ARENA + 64);
      this.end = this.free + ARENA;
    }
    memory.copy(this.free, text, size);
    store<i32>(this.free, stagedLine, STAGED);
    store<u32>(this.places + 8 * place, load<u32>(text));
    store<u32>(this.places + 8 * place, this.free, 4);
    this.free += size;
    if (++this.count > this.mask >> 1) this.spread();
  }

  private spread(): void {
    const old = this.places;
    const oldMask = this.mask;
    this.mask = 4 * oldMask + 3;
    this.places = cleared(8 * (this.mask + 1));
    for (let at: u32 = 0; at <= oldMask; at++) {
      if (load<u32>(old + 8 * at, 4) === 0) continue;
      let place = load<u32>(old + 8 * at) & this.mask;
      while (this.keptAt(place) !== 0) place = (place + 1) & this.mask;
      store<u64>(this.places + 8 * place, load<u64>(old + 8 * at));
    }
  }
}

function cleared(bytes: usize): usize {
  const start = heap.alloc(bytes);
  memory.fill(start, 0, bytes);
  return start;
}
