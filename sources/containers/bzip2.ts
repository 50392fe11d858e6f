import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type OnInput, piecesOf } from './packed-input.js';

type Bits = ((count: number | null) => number) & { bytesRead: number };

interface Decoder {
  /** Returns the size of a block, in 100 kB. */
  header(bits: Bits): number;
  /** One block. Returns the stream's checksum so far, or null at its end. */
  decompress(bits: Bits, emit: (byte: number) => void, work: Int32Array, size: number, checksum: number): number | null;
}

// The package's own stream unpacks a megabyte of input at a time, whatever that grows to. Its parts go block by block.
const require = createRequire(import.meta.url);
const decoder: Decoder = require('unbzip2-stream/lib/bzip2.js');
const bitsOf: (next: () => Buffer) => Bits = require('unbzip2-stream/lib/bit_iterator.js');

export async function* bunzip2(path: string, onInput: OnInput): AsyncGenerator<Buffer> {
  const pieces = piecesOf(path, onInput);
  const { size } = statSync(path);
  let output = Buffer.allocUnsafe(1 << 20);
  let length = 0;
  const emit = (byte: number): void => {
    if (length === output.length) output = Buffer.concat([output], 2 * length);
    output[length++] = byte;
  };
  try {
    const bits = bitsOf(() => {
      const { value } = pieces.next();
      if (!value) throw new Error('unexpected end of bzip2 data');
      return value;
    });
    // Parallel compressors write stream after stream.
    while (bits.bytesRead < size) {
      const work = new Int32Array(100_000 * decoder.header(bits));
      for (let checksum: number | null = 0; checksum !== null; length = 0) {
        checksum = decoder.decompress(bits, emit, work, work.length, checksum);
        yield Buffer.from(output.subarray(0, length));
      }
    }
  } finally {
    pieces.return(undefined);
  }
}
