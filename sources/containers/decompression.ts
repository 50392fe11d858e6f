/** gzip by Node, and zstd, xz and bzip2 by their reference libraries, which compress-utils builds as WebAssembly. */

import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import * as bzip2 from 'compress-utils/bz2/decompress';
import * as xz from 'compress-utils/xz/decompress';
import * as zstd from 'compress-utils/zstd/decompress';
import { InputError, messageOf } from '../../util/errors.js';
import { CHUNK_BYTES } from '../limits.js';

/** Is told how many packed bytes have been taken, so that a bomb is told by its first megabytes. */
export type OnInput = (bytes: number) => void;

type Decompress = (chunks: AsyncIterable<Buffer>, onInput: OnInput) => AsyncIterable<Buffer>;

/** A library unpacks all that it is given at once. A slice of this size grows to about 100 MB at the most. */
const SLICE_BYTES = { gzip: 64 * 1024, xz: 16 * 1024, zstd: 2 * 1024, bzip2: 64 };

export function* slicesOf(chunk: Buffer, bytes: number): Generator<Buffer> {
  for (let start = 0; start < chunk.length; start += bytes) yield chunk.subarray(start, start + bytes);
}

export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

const gunzip: Decompress = (chunks, onInput) => {
  async function* slices(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      for (const slice of slicesOf(chunk, SLICE_BYTES.gzip)) {
        onInput(slice.length);
        yield slice;
      }
    }
  }
  return pipeline(Readable.from(slices(), { highWaterMark: 1 }), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
};

type Decoder = Pick<zstd.DecompressStream, 'write' | 'finish' | 'destroy'>;

const decompressWith = (createDecoder: () => Promise<Decoder>, sliceBytes: number): Decompress =>
  async function* (chunks, onInput) {
    const decoder = await createDecoder();
    try {
      for await (const chunk of chunks) {
        for (const slice of slicesOf(chunk, sliceBytes)) {
          onInput(slice.length);
          const unpacked = decoder.write(slice);
          if (unpacked.length > 0) yield asBuffer(unpacked);
        }
      }
      yield asBuffer(decoder.finish());
    } catch (error) {
      throw explained(error);
    } finally {
      decoder.destroy();
    }
  };

/** A valid file may ask for more memory than the libraries allow. */
function explained(error: unknown): unknown {
  if (/^zstd: Frame requires too much memory/.test(messageOf(error)))
    return new InputError('It was packed with a window of over 128 MB. Unpack it first with "zstd -d --long=31".');
  if (/^xz: lzma_ret [68]$/.test(messageOf(error)))
    return new InputError('It was packed with unusual options of xz. Unpack it first with "xz -d".');
  return error;
}

/** Parallel compressors write one bzip2 stream after another, and libbzip2 reads only one. */
async function createBzip2Decoder(): Promise<Decoder> {
  let stream = await bzip2.createDecompressStream({ singleStream: true });
  return {
    write(slice) {
      const unpacked: Uint8Array[] = [];
      for (let rest = slice; rest.length > 0; rest = stream.unusedData) {
        if (stream.eof) {
          stream.destroy();
          stream = bzip2.createDecompressStreamSync({ singleStream: true });
        }
        unpacked.push(stream.write(rest));
      }
      return Buffer.concat(unpacked);
    },
    finish: () => stream.finish(),
    destroy: () => stream.destroy(),
  };
}

export const DECOMPRESSORS = {
  gzip: gunzip,
  zstd: decompressWith(zstd.createDecompressStream, SLICE_BYTES.zstd),
  xz: decompressWith(xz.createDecompressStream, SLICE_BYTES.xz),
  bzip2: decompressWith(createBzip2Decoder, SLICE_BYTES.bzip2),
};

/** Decompressors give small pieces, and each piece has a cost further on. */
export async function* gathered(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let bytes = 0;
  for await (const piece of pieces) {
    held.push(piece);
    bytes += piece.length;
    if (bytes < CHUNK_BYTES) continue;
    yield held.length === 1 ? piece : Buffer.concat(held);
    held = [];
    bytes = 0;
  }
  if (bytes > 0) yield Buffer.concat(held);
}
