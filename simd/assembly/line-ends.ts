/** The inner loops of sources/line-ends.ts, which count and normalise line ends sixteen bytes at a time. */

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;

export const MAX_BYTES = 1 << 16;
export const input: usize = heap.alloc(MAX_BYTES + 32);
export const output: usize = heap.alloc(MAX_BYTES + 32);

/** One bit for each of the sixteen bytes that equals `byte`. */
const maskOf = (bytes: v128, byte: u8): i32 => i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(byte)));

export function countLineFeeds(length: usize): i32 {
  let count = 0;
  v128.store(input + length, i8x16.splat(0));
  for (let at = input; at < input + length; at += 16) count += popcnt(maskOf(v128.load(at), LF));
  return count;
}

/** Makes every CR, and every CR LF, an LF. Returns the length of the output. */
export function replaceReturns(length: usize): usize {
  const end = input + length;
  let at = input;
  let to = output;
  // Every run of bytes then ends with a CR, though the last is not written.
  store<u16>(end, CR);
  while (true) {
    const bytes = v128.load(at);
    const run = ctz(maskOf(bytes, CR) | (1 << 16));
    v128.store(to, bytes);
    at += run;
    to += run;
    if (run === 16) continue;
    if (at === end) return to - output;
    store<u8>(to++, LF);
    at += load<u8>(at, 1) === LF ? 2 : 1;
  }
}
