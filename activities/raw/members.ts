/** Opens a file by what its first bytes say, not its name, and gives the data files inside it. */
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError, messageOf } from '../../ais/errors.js';
import { EXPANSION_ALLOWANCE_BYTES, MAX_EXPANSION_RATIO } from './limits.js';

export interface Member {
  /** Only ever a label: nothing is written under it. */
  name: string;
  /** Unpacked, from the start, each time it is called. */
  bytes(): AsyncIterable<Buffer>;
}

const CHUNK_BYTES = 1024 * 1024;

export async function* openMembers(path: string, name: string): AsyncGenerator<Member> {
  const file = await open(path);
  const [{ buffer: magic }, { size }] = await Promise.all([file.read(Buffer.alloc(4), 0, 4, 0), file.stat()]).finally(
    () => file.close(),
  );
  const read = () => createReadStream(path, { highWaterMark: CHUNK_BYTES });
  if (magic.readUInt16BE() !== 0x1f8b) return yield { name, bytes: read };
  yield {
    name,
    bytes: () =>
      unpacked(
        pipeline(read(), createGunzip({ chunkSize: CHUNK_BYTES }), () => {}),
        size,
      ),
  };
}

async function* unpacked(chunks: AsyncIterable<Buffer>, packedBytes: number): AsyncGenerator<Buffer> {
  let bytes = 0;
  try {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      if (bytes > Math.max(EXPANSION_ALLOWANCE_BYTES, MAX_EXPANSION_RATIO * packedBytes)) {
        throw new InputError(
          `It expands more than ${MAX_EXPANSION_RATIO} times, which is the limit. If it is sound, unpack it first.`,
        );
      }
      yield chunk;
    }
  } catch (error) {
    if (error instanceof InputError || (error as NodeJS.ErrnoException).syscall) throw error;
    throw new InputError(`The archive is cut short or corrupt (${messageOf(error)}). Fetch it again.`);
  }
}

/** The first `count` bytes, or all there are. */
export async function headOf(chunks: AsyncIterable<Buffer>, count: number): Promise<Buffer> {
  const taken: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    taken.push(chunk);
    bytes += chunk.length;
    if (bytes >= count) break;
  }
  return Buffer.concat(taken).subarray(0, count);
}
