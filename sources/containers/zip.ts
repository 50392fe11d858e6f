import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Readable } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { type Entry, labelOf } from './entry.js';
import { metered } from './packed-input.js';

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
  // A byte can stand for 20 kB here.
  const input = ReadableStream.from(metered(packed, () => {}, 1024));
  for await (const chunk of input.pipeThrough(new zlib.DecompressionStreamZlib('deflate64-raw')))
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
}

/** The files in a zip or Zip64 archive. */
export async function* zipEntries(path: string): AsyncGenerator<ZipEntry> {
  // Names are not decoded by the library, which would refuse the whole archive for a "../" that is only a label here.
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  const zip = await promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open)(path, options);
  const open = promisify<yauzl.Entry, object, Readable>(zip.openReadStream.bind(zip) as never);
  const nextEntry = (): Promise<yauzl.Entry | undefined> =>
    new Promise((resolve, reject) => {
      zip.removeAllListeners().once('entry', resolve).once('end', resolve).on('error', reject).readEntry();
    });
  try {
    for (let next = await nextEntry(); next; next = await nextEntry()) {
      const entry = next;
      const name = labelOf(String(next.fileName));
      if (name.endsWith('/')) continue;
      yield {
        name,
        checksum: entry.crc32,
        packedBytes: entry.compressedSize,
        declaredBytes: entry.uncompressedSize,
        async *bytes() {
          let checksum = 0;
          let bytes = 0;
          const is64 = entry.compressionMethod === DEFLATE64 && !entry.isEncrypted();
          for await (const chunk of is64
            ? inflate64(await open(entry, { decodeFileData: false }))
            : await open(entry, {})) {
            checksum = crc32(chunk, checksum);
            bytes = bytes + chunk.length;
            if (bytes > entry.uncompressedSize) throw new Error(`${name} is larger than it declares`);
            yield chunk;
          }
          if (checksum !== entry.crc32) throw new Error(`wrong checksum for ${name}`);
        },
      };
    }
  } finally {
    zip.close();
  }
}
