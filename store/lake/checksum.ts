import { createReadStream } from 'node:fs';
import { crc32 } from 'node:zlib';

export interface Digest {
  bytes: number;
  /** CRC-32. It tells damage, not forgery, and costs a tenth of a cryptographic hash. */
  checksum: number;
}

/** Each read allocates a whole chunk, and most files are small. */
const CHUNK_BYTES = 128 * 1024;

export const chunksOf = (path: string): AsyncIterable<Buffer> => createReadStream(path, { highWaterMark: CHUNK_BYTES });

export async function measure(chunks: AsyncIterable<Buffer>): Promise<Digest> {
  let bytes = 0;
  let checksum = 0;
  for await (const chunk of chunks) {
    bytes += chunk.length;
    checksum = crc32(chunk, checksum);
  }
  return { bytes, checksum };
}

export const MISSING = 'is missing';

/** What is wrong with a file, if anything, judged by as much as is expected of it. */
export function faultOf(found: Digest | undefined, expected: Partial<Digest>): string | undefined {
  if (!found) return MISSING;
  const { bytes = found.bytes, checksum = found.checksum } = expected;
  if (found.bytes < bytes) return 'is cut short';
  return found.bytes === bytes && found.checksum === checksum ? undefined : 'has changed since it was written';
}
