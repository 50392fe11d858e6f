/**
 * Encodes and decodes Parquet's DELTA_BINARY_PACKED, for store/lake/parquet/. Each number is stored as its step from the one
 * before, in as few bits as its miniblock of 32 steps needs. The caller copies data into `values` or `bytes`, and reads the other.
 */

/** The smallest that the format allows, so that one large step makes few others take more bits. */
const MINIBLOCK = 32;
const MINIBLOCKS = 4;
const BLOCK = MINIBLOCK * MINIBLOCKS;

/** The most that one call takes. */
export const MAX_VALUES = 1 << 17;
export const MAX_BYTES = 9 * MAX_VALUES;
export const values: usize = heap.alloc(8 * (MAX_VALUES + BLOCK));
/** With room for a damaged page to be read past its end. */
export const bytes: usize = heap.alloc(MAX_BYTES + 16 * BLOCK);
const steps = heap.alloc(8 * BLOCK);

export let least: f64 = 0;
export let most: f64 = 0;
/** How often a value follows a missing one, or the other way round. */
export let turns = 0;
let cursor: usize = 0;

/** Whether each value is a multiple of 1/`scale`, or NaN. It sets `most` to the largest magnitude among them. */
export function areWhole(count: i32, scale: f64): bool {
  const scales = f64x2.splat(scale);
  let errors = f64x2.splat(0);
  let greatest = f64x2.splat(0);
  store<f64>(values + 8 * count, 0);
  for (let at = values; at < values + 8 * count; at += 16) {
    const pair = v128.load(at);
    const rounded = f64x2.div(f64x2.floor(f64x2.add(f64x2.mul(pair, scales), f64x2.splat(0.5))), scales);
    errors = f64x2.pmax(errors, f64x2.abs(f64x2.sub(rounded, pair)));
    greatest = f64x2.pmax(greatest, f64x2.abs(pair));
  }
  most = max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1));
  return !v128.any_true(errors);
}

/** Turns the values that are not NaN into integers, in units of 1/`scale`, closes the gaps, and returns how many there are. */
export function keepWholes(count: i32, scale: f64): i32 {
  let to = values;
  let low = i64.MAX_VALUE;
  let high = i64.MIN_VALUE;
  let changes = 0;
  let wasMissing = isNaN<f64>(load<f64>(values));
  for (let at = values; at < values + 8 * count; at += 8) {
    const value = floor<f64>(load<f64>(at) * scale + 0.5);
    const isMissing = isNaN<f64>(value);
    changes += <i32>(isMissing !== wasMissing);
    wasMissing = isMissing;
    if (isMissing) continue;
    const whole = <i64>value;
    store<i64>(to, whole);
    to += 8;
    low = min(low, whole);
    high = max(high, whole);
  }
  least = <f64>low;
  most = <f64>high;
  turns = changes;
  return (to - values) >> 3;
}

function appendVarInt(value: u64): void {
  let rest = value;
  for (; rest > 127; rest >>= 7) store<u8>(cursor++, <u8>rest | 128);
  store<u8>(cursor++, <u8>rest);
}

function appendZigZag(value: i64): void {
  appendVarInt((value << 1) ^ (value >> 63));
}

/**
 * Packs what `keepWholes` kept, and returns the number of bytes. With `isForGzip`, which needs a column of 64 bits, equal
 * steps get equal bytes. That takes more room before compression, and much less after it where the steps are few, as a clock's are.
 */
export function packDeltas(count: i32, isForGzip: bool): usize {
  cursor = bytes;
  appendVarInt(BLOCK);
  appendVarInt(MINIBLOCKS);
  appendVarInt(count);
  appendZigZag(count > 0 ? load<i64>(values) : 0);
  for (let first = 1; first < count; first += BLOCK) {
    const length = min(BLOCK, count - first);
    let lowest = i64.MAX_VALUE;
    for (let at = 0; at < length; at++) {
      const step = load<i64>(values + 8 * (first + at)) - load<i64>(values + 8 * (first + at - 1));
      store<i64>(steps + 8 * at, step);
      lowest = min(lowest, step);
    }
    if (isForGzip) lowest = 0;
    for (let at = length; at < BLOCK; at++) store<i64>(steps + 8 * at, lowest);
    appendZigZag(lowest);
    const widths = cursor;
    cursor += MINIBLOCKS;
    for (let mini = 0; mini < MINIBLOCKS; mini++)
      store<u8>(widths + mini, packMiniblock(steps + 8 * MINIBLOCK * mini, lowest, isForGzip));
  }
  return cursor - bytes;
}

/** Returns its width in bits. Above 56, a value and the unfinished byte before it would not fit in one word, so it takes all 64. */
function packMiniblock(start: usize, lowest: i64, isInBytes: bool): i32 {
  let all = i64x2.splat(0);
  for (let at = start; at < start + 8 * MINIBLOCK; at += 16) {
    const pair = i64x2.sub(v128.load(at), i64x2.splat(lowest));
    v128.store(at, pair);
    all = v128.or(all, pair);
  }
  const needed = 64 - <i32>clz(i64x2.extract_lane(all, 0) | i64x2.extract_lane(all, 1));
  let width = isInBytes ? (needed + 7) & ~7 : needed;
  if (needed > 56) width = 64;
  if (width === 64) memory.copy(cursor, start, 8 * MINIBLOCK);
  else if (width > 0) {
    let word: u64 = 0;
    let to = cursor;
    let bits = 0;
    for (let at = start; at < start + 8 * MINIBLOCK; at += 8) {
      word |= load<u64>(at) << bits;
      store<u64>(to, word);
      bits += width;
      to += bits >> 3;
      word >>= bits & ~7;
      bits &= 7;
    }
  }
  cursor += (MINIBLOCK >> 3) * width;
  return width;
}

function readVarInt(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 70; shift += 7) {
    const byte = load<u8>(cursor++);
    value |= (<u64>(byte & 127)) << shift;
    if (byte < 128) break;
  }
  return value;
}

function readZigZag(): i64 {
  const value = readVarInt();
  return <i64>(value >> 1) ^ -(<i64>(value & 1));
}

/** Each value is divided by `scale`. False unless these `length` bytes are `count` values as `packDeltas` writes them. */
export function unpackDeltas(length: usize, count: i32, scale: f64): bool {
  cursor = bytes;
  if (readVarInt() !== <u64>BLOCK || readVarInt() !== <u64>MINIBLOCKS || readVarInt() !== <u64>count) return false;
  let value = readZigZag();
  store<f64>(values, <f64>value);
  const end = values + 8 * count;
  let to = values + 8;
  while (to < end) {
    const lowest = readZigZag();
    const widths = cursor;
    cursor += MINIBLOCKS;
    for (let mini = 0; mini < MINIBLOCKS && to < end; mini++) {
      const width = <u32>load<u8>(widths + mini);
      const from = cursor;
      cursor += (MINIBLOCK >> 3) * width;
      if (cursor > bytes + length || (width > 56 && width !== 64)) return false;
      const mask: u64 = width === 64 ? u64.MAX_VALUE : ((<u64>1) << width) - 1;
      const last = to + 8 * MINIBLOCK;
      for (let bit: u32 = 0; to < last; bit += width) {
        value += lowest + <i64>((load<u64>(from + (bit >> 3)) >> (bit & 7)) & mask);
        store<f64>(to, <f64>value);
        to += 8;
      }
    }
  }
  for (let at = values; at < end && scale !== 1; at += 16) v128.store(at, f64x2.div(v128.load(at), f64x2.splat(scale)));
  return true;
}
