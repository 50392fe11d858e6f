/** Two of Parquet's encodings, straight from typed arrays. Libraries take a JavaScript value a cell. */

import type { ByteWriter } from 'hyparquet-writer';

/** The least that the format allows, so that one jump widens few of its neighbours. */
export const MINIBLOCK = 32;
export const MINIBLOCKS = 4;
const BLOCK = MINIBLOCK * MINIBLOCKS;
export const WORD = 2 ** 32;

const steps = new Float64Array(BLOCK);

/**
 * DELTA_BINARY_PACKED, of whole numbers below 2⁵². With `isForGzip`, which needs a column of 64 bits, equal steps get
 * equal bytes. That takes more room before compression, and much less after it where the steps are few, as a clock's are.
 */
export function packDeltas(out: ByteWriter, values: Float64Array, isForGzip = false): void {
  out.appendVarInt(BLOCK);
  out.appendVarInt(MINIBLOCKS);
  out.appendVarInt(values.length);
  out.appendZigZag(BigInt(values[0] ?? 0));
  for (let first = 1; first < values.length; first += BLOCK) {
    const count = Math.min(BLOCK, values.length - first);
    let least = Number.POSITIVE_INFINITY;
    for (let i = 0; i < count; i++) {
      const step = values[first + i] - values[first + i - 1];
      steps[i] = step;
      if (step < least) least = step;
    }
    if (isForGzip) least = 0;
    if (count < BLOCK) steps.fill(least, count);
    out.appendZigZag(Math.abs(least) < 2 ** 30 ? least : BigInt(least));
    packBlock(out, least, count, isForGzip);
  }
}

function packBlock(out: ByteWriter, least: number, count: number, isForGzip: boolean): void {
  out.ensure(MINIBLOCKS + 8 * BLOCK);
  const { view, index: widths } = out;
  let at = widths + MINIBLOCKS;
  for (let mini = 0, first = 0; mini < MINIBLOCKS; mini++, first += MINIBLOCK) {
    let bits = 0;
    let isWide = false;
    for (let i = first; i < first + MINIBLOCK && first < count; i++) {
      const step = steps[i] - least;
      bits |= step;
      if (step < 0 || step >= WORD) isWide = true;
    }
    const needed = 32 - Math.clz32(bits);
    const width = isWide ? 64 : isForGzip ? (needed + 7) & ~7 : needed;
    view.setUint8(widths + mini, width);
    if (isWide) packWide(view, at, first, least);
    else if (width > 0) packNarrow(view, at, first, least, width);
    at += (MINIBLOCK >> 3) * width;
  }
  out.offset += at - widths;
  out.index = at;
}

function packNarrow(view: DataView, start: number, first: number, least: number, width: number): void {
  for (let i = first, at = start, word = 0, bits = 0; i < first + MINIBLOCK; i++) {
    const step = (steps[i] - least) | 0;
    word |= step << bits;
    bits += width;
    if (bits < 32) continue;
    view.setInt32(at, word, true);
    at += 4;
    bits -= 32;
    word = bits === 0 ? 0 : step >>> (width - bits);
  }
}

function packWide(view: DataView, start: number, first: number, least: number): void {
  for (let i = first, at = start; i < first + MINIBLOCK; i++, at += 8) {
    view.setInt32(at, (steps[i] - least) | 0, true);
    view.setInt32(at + 4, Math.floor((steps[i] - least) / WORD), true);
  }
}

/** One run of the RLE hybrid, of a value that takes `bytes` bytes. */
export function appendRun(out: ByteWriter, length: number, value: number, bytes = 1): void {
  out.ensure(16);
  const { view, index: start } = out;
  let at = start;
  let header = length << 1;
  for (; header > 127; header >>>= 7) view.setUint8(at++, header | 128);
  view.setUint8(at++, header);
  view.setInt32(at, value, true);
  out.index = at + bytes;
  out.offset += at + bytes - start;
}

/** Which rows have a value: as runs if those are long, or else as bits. */
export function packPresence(out: ByteWriter, values: Float64Array, turns: number): void {
  if (turns < values.length / 16) {
    for (let first = 0, end = 1; first < values.length; first = end++) {
      const isMissing = Number.isNaN(values[first]);
      if (turns === 0) end = values.length;
      while (end < values.length && Number.isNaN(values[end]) === isMissing) end++;
      appendRun(out, end - first, isMissing ? 0 : 1);
    }
    return;
  }
  out.appendVarInt((Math.ceil(values.length / 8) << 1) | 1);
  for (let first = 0; first < values.length; first += 8) {
    let byte = 0;
    for (let i = Math.min(first + 8, values.length) - 1; i >= first; i--)
      byte = (byte << 1) | Number(!Number.isNaN(values[i]));
    out.appendUint8(byte);
  }
}

/** A page's definition levels come after their length. */
export function appendLevels(out: ByteWriter, write: () => void): void {
  const start = out.index;
  out.appendUint32(0);
  write();
  out.view.setUint32(start, out.index - start - 4, true);
}
