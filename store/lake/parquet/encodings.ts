/** Parquet's RLE hybrid, for a dictionary's codes and for which rows have a value. */

import type { ByteWriter } from 'hyparquet-writer';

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
