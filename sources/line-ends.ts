/** What looks at every byte of a text for its line ends. simd/assembly/line-ends.ts has the loops. */

import { instantiate } from '../simd/load.js';

export const LF = 0x0a;
const CR = 0x0d;

interface Loops extends Record<'MAX_BYTES' | 'input' | 'output', { value: number }> {
  countLineFeeds(length: number): number;
  replaceReturns(length: number): number;
}

let loaded: { loops: Loops; input: Uint8Array; output: Uint8Array } | undefined;

function load(): NonNullable<typeof loaded> {
  if (loaded) return loaded;
  const loops = instantiate<Loops>('line-ends');
  const [input, output] = [loops.input, loops.output].map(
    ({ value }) => new Uint8Array(loops.memory.buffer, value, loops.MAX_BYTES.value),
  );
  loaded = { loops, input, output };
  return loaded;
}

export function countLineFeeds(bytes: Uint8Array): number {
  const { loops, input } = load();
  let count = 0;
  for (let start = 0; start < bytes.length; start += input.length) {
    const part = bytes.subarray(start, start + input.length);
    input.set(part);
    count += loops.countLineFeeds(part.length);
  }
  return count;
}

/** Lines that end in CR or CR LF come out ending in LF. */
export async function* withLineFeeds(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let before = 0;
  for await (const chunk of chunks) {
    yield before === CR || chunk.includes(CR) ? withoutReturns(chunk, before) : chunk;
    before = chunk.at(-1) ?? before;
  }
}

function withoutReturns(chunk: Buffer, before: number): Buffer {
  const { loops, input, output } = load();
  const into = Buffer.allocUnsafe(chunk.length);
  let length = 0;
  for (let start = 0; start < chunk.length; start += input.length) {
    const isSplit = (chunk[start - 1] ?? before) === CR && chunk[start] === LF;
    const part = chunk.subarray(start + Number(isSplit), start + input.length);
    input.set(part);
    const bytes = output.subarray(0, loops.replaceReturns(part.length));
    into.set(bytes, length);
    length += bytes.length;
  }
  return into.subarray(0, length);
}
