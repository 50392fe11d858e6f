import { createReadStream } from 'node:fs';
import { crc32 } from 'node:zlib';

export interface Digest {
  bytes: number;
  /** CRC-32. It tells damage, not forgery, and costs a tenth of a cryptographic hash. */
  checksum: number;
}

/** `ending` is the file's last four bytes. */
export type Measured = Digest & { ending: string };

export const chunksOf = (path: string): AsyncIterable<Buffer> => createReadStream(path, { highWaterMark: 1 << 20 });

export async function measure(chunks: AsyncIterable<Buffer>): Promise<Measured> {
  let bytes = 0;
  let checksum = 0;
  let ending = '';
  for await (const chunk of chunks) {
    bytes += chunk.length;
    checksum = crc32(chunk, checksum);
    ending = (ending + chunk.subarray(-4).toString('latin1')).slice(-4);
  }
  return { bytes, checksum, ending };
}

export const MISSING = 'is missing';

/** What is wrong with a file, if anything. Release 0.1.0 kept no checksums, and of its files only a cut can be told. */
export function faultOf(name: string, found: Measured | undefined, expected: Partial<Digest> = {}): string | undefined {
  if (!found) return MISSING;
  const { bytes = found.bytes, checksum = found.checksum } = expected;
  const lacksEnd = expected.checksum === undefined && name.endsWith('.parquet') && found.ending !== 'PAR1';
  if (found.bytes < bytes || lacksEnd) return 'is cut short';
  return found.bytes === bytes && found.checksum === checksum ? undefined : 'has changed since it was written';
}
