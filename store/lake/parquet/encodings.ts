/** Two of Parquet's encodings, straight from typed arrays. Libraries take a JavaScript value a cell. */

import type { ByteWriter } from 'hyparquet-writer';

/** The least that the format allows, so that one jump widens few of its neighbours. */
export const MINIBLOCK = 32;
export const MINIBLOCKS = 4;
const BLOCK = MINIBLOCK * MINIBLOCKS;

const steps = new Int32Array(BLOCK);

/** DELTA_BINARY_PACKED, of `origin` plus each value. No two values may differ by 2³¹ or more. */
export function packDeltas(out: ByteWriter, values: Int32Array, origin = 0): void {
  out.appendVarInt(BLOCK);
  out.appendVarInt(MINIBLOCKS);
  out.appendVarInt(values.length);
  out.appendZigZag(BigInt(origin + (values[0] ?? 0)));
  for (let first = 1; first < values.length; first += BLOCK) {
    const count = Math.min(BLOCK, values.length - first);
    let least = 2 ** 31 - 1;
    for (let i = 0; i < count; i++) {
      const step = (values[first + i] - values[first + i - 1]) | 0;
      steps[i] = step;
      if (step < least) least = step;
    }
    steps.fill(least, count);
    out.appendZigZag(least);
    packBlock(out, least, count);
  }
}

function packBlock(out: ByteWriter, least: number, count: number): void {
  out.ensure(MINIBLOCKS + 4 * BLOCK);
  const { view, index: widths } = out;
  let at = widths + MINIBLOCKS;
  for (let mini = 0; mini < MINIBLOCKS; mini++) {
    const first = mini * MINIBLOCK;
    let all = 0;
    if (first < count) for (let i = first; i < first + MINIBLOCK; i++) all |= steps[i] - least;
    const width = 32 - Math.clz32(all);
    view.setUint8(widths + mini, width);
    for (let i = first, word = 0, bits = 0; width > 0 && i < first + MINIBLOCK; i++) {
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
  out.offset += at - widths;
  out.index = at;
}

/** One run of the RLE hybrid, of a value that takes `bytes` bytes. */
export function appendRun(out: ByteWriter, length: number, value: number, bytes = 1): void {
  out.appendVarInt(length << 1);
  for (let byte = 0; byte < bytes; byte++) out.appendUint8(value >> (8 * byte));
}

/** Which rows have a value, as bits: nulls may come and go at every row. */
export function packPresence(out: ByteWriter, values: Float64Array): void {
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
