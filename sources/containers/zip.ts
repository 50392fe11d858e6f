/// <reference path="./zlib-streams.d.ts" />

import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { ReadableStream } from 'node:stream/web';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { asBuffer, slicesOf } from './decompression.js';
import { type Entry, labelOf } from './entry.js';

/** Its bytes fail at their end if the checksum is wrong, and as soon as they are more than it declares. */
export interface ZipEntry extends Entry {
  checksum: number;
  packedBytes: number;
  declaredBytes: number;
}

/** Node has this, but only a browser's types declare it. */
declare const WebAssembly: { instantiate(code: Uint8Array): Promise<{ instance: { exports: unknown } }> };

/** What Windows packs large files with. */
const DEFLATE64 = 9;
/** The library unpacks all that it is given at once, and a byte can stand for 20 kB. */
const DEFLATE64_SLICE_BYTES = 1024;

let zlibOnce: Promise<typeof import('zlib-streams/zlib-streams.js')> | undefined;

async function loadZlib(): NonNullable<typeof zlibOnce> {
  const zlib = await import('zlib-streams/zlib-streams.js');
  const code = await readFile(createRequire(import.meta.url).resolve('zlib-streams/zlib-streams.wasm'));
  zlib.setWasmExports((await WebAssembly.instantiate(code)).instance.exports);
  return zlib;
}

async function* inflate64(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  zlibOnce ??= loadZlib();
  const zlib = await zlibOnce;
  async function* slices(): AsyncGenerator<Buffer> {
    for await (const chunk of packed) yield* slicesOf(chunk, DEFLATE64_SLICE_BYTES);
  }
  const unpacked = ReadableStream.from(slices()).pipeThrough(new zlib.DecompressionStreamZlib('deflate64-raw'));
  for await (const chunk of unpacked) yield asBuffer(chunk);
}

async function* bytesOf(zip: yauzl.ZipFile, entry: yauzl.Entry, name: string): AsyncGenerator<Buffer> {
  const isDeflate64 = entry.compressionMethod === DEFLATE64 && !entry.isEncrypted();
  const chunks = isDeflate64
    ? inflate64(await zip.openReadStreamPromise(entry, { decodeFileData: false }))
    : await zip.openReadStreamPromise(entry);
  let checksum = 0;
  let bytes = 0;
  for await (const chunk of chunks) {
    checksum = crc32(chunk, checksum);
    bytes += chunk.length;
    if (bytes > entry.uncompressedSize) throw new Error(`${name} is larger than it declares`);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error(`wrong checksum for ${name}`);
}

/** The files in a zip or Zip64 archive. */
export async function* zipEntries(path: string): AsyncGenerator<ZipEntry> {
  // Names are not decoded by the library, which would refuse the whole archive for a "../" that is only a label here.
  const zip = await yauzl.openPromise(path, { autoClose: false, decodeStrings: false });
  try {
    for await (const entry of zip.eachEntry()) {
      const name = labelOf(String(entry.fileName));
      if (name.endsWith('/')) continue;
      yield {
        name,
        checksum: entry.crc32,
        packedBytes: entry.compressedSize,
        declaredBytes: entry.uncompressedSize,
        bytes: () => bytesOf(zip, entry, name),
      };
    }
  } finally {
    zip.close();
  }
}
