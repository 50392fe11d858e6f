/** Opens a file by what its first bytes say, not its name, and gives the data files inside it. */

import { randomBytes } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline as pipe, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { InputError, messageOf, NotAisError } from '../../ais/errors.js';
import { isLitter } from '../file-names.js';
import { EXPANSION_ALLOWANCE_BYTES, MAX_ARCHIVE_DEPTH, MAX_EXPANSION_RATIO, MAX_MEMBERS } from '../limits.js';
import { zipEntries } from './zip.js';
import { unzstd } from './zstd.js';

export interface Member {
  /** Only ever a label: nothing is written under it. */
  name: string;
  /** Unpacked, from the start, each time it is called. */
  bytes(): AsyncIterable<Buffer>;
  /** The same as a file, for formats that cannot be streamed. */
  path(): Promise<string>;
}

export const CHUNK_BYTES = 1024 * 1024;

export function packingOf(head: Buffer): 'gzip' | 'zip' | 'zstd' | undefined {
  const magic = head.toString('hex', 0, 4);
  if (magic.startsWith('1f8b')) return 'gzip';
  if (magic === '504b0304' || magic === '504b0506') return 'zip';
  // The second is a skippable frame, with which parallel compressors begin.
  return /^(28b52ffd|5.2a4d18)$/.test(magic) ? 'zstd' : undefined;
}

export const plainFile = (path: string, name: string): Member => ({
  name,
  bytes: () => createReadStream(path, { highWaterMark: CHUNK_BYTES }),
  path: async () => path,
});

/** A member is valid until the next is asked for. Temporary files go into `folder`. */
export async function* openMembers(path: string, name: string, folder: string): AsyncGenerator<Member> {
  const allowance = Math.max(EXPANSION_ALLOWANCE_BYTES, MAX_EXPANSION_RATIO * (await stat(path)).size);
  yield* new Unpacker(folder, allowance).open(plainFile(path, name), 0);
}

class Unpacker {
  private unpackedBytes = 0;
  private members = 0;

  constructor(
    private readonly folder: string,
    private readonly allowedBytes: number,
  ) {}

  async *open(member: Member, depth: number): AsyncGenerator<Member> {
    const packing = packingOf(await headOf(member.bytes(), 4));
    if (!packing) return yield member;
    if (depth === MAX_ARCHIVE_DEPTH)
      throw new InputError(`It has archives inside archives over ${depth} deep, which is the limit. Unpack it first.`);
    if (packing === 'gzip') {
      const gunzipped = () => pipe(Readable.from(member.bytes()), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
      return yield* this.openInner(member.name, gunzipped, depth);
    }
    const path = await member.path();
    if (packing === 'zstd') return yield* this.openInner(member.name, () => unzstd(path), depth);
    for await (const entry of sound(zipEntries(path))) {
      if (++this.members > MAX_MEMBERS)
        throw new InputError(`It holds over ${MAX_MEMBERS} files, which is the limit. Unpack it first.`);
      if (entry.name === '[Content_Types].xml' || entry.name === 'mimetype') {
        throw new NotAisError('It is an office document. Save a spreadsheet as CSV.');
      }
      if (!isLitter(entry.name)) yield* this.openInner(`${member.name}/${entry.name}`, entry.bytes, depth);
    }
  }

  private async *openInner(name: string, unpack: () => AsyncIterable<Buffer>, depth: number): AsyncGenerator<Member> {
    let furthest = 0;
    const charge = (position: number): void => {
      this.unpackedBytes += Math.max(0, position - furthest);
      furthest = Math.max(furthest, position);
      if (this.unpackedBytes <= this.allowedBytes) return;
      throw new InputError(
        `It expands more than ${MAX_EXPANSION_RATIO} times, which is the limit. If it is sound, unpack it first.`,
      );
    };
    const bytes = async function* (): AsyncGenerator<Buffer> {
      let position = 0;
      for await (const chunk of sound(gathered(unpack()))) {
        position += chunk.length;
        charge(position);
        yield chunk;
      }
    };
    const copy = join(this.folder, `member-${randomBytes(6).toString('hex')}`);
    let copied: Promise<string> | undefined;
    const path = (): Promise<string> => {
      copied ??= pipeline(bytes(), createWriteStream(copy)).then(() => copy);
      return copied;
    };
    try {
      yield* this.open({ name, bytes, path }, depth + 1);
    } finally {
      await rm(copy, { force: true });
    }
  }
}

/** Decompressors give small pieces, and each piece has a cost further on. */
async function* gathered(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let bytes = 0;
  for await (const piece of pieces) {
    held.push(piece);
    bytes += piece.length;
    if (bytes < CHUNK_BYTES) continue;
    yield held.length === 1 ? piece : Buffer.concat(held);
    [held, bytes] = [[], 0];
  }
  if (bytes > 0) yield Buffer.concat(held);
}

/** An error of the archive is for the user to mend; one of the disk is worth a retry. */
async function* sound<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    if (error instanceof InputError || (error as NodeJS.ErrnoException).syscall) throw error;
    if (/encrypted|unsupported compression/.test(messageOf(error)))
      throw new InputError(`Cannot unpack it (${messageOf(error)}). Unpack it first.`);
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
