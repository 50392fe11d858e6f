/** Opens a file by what its first bytes say, not its name, and gives the data files inside it. */

import { randomBytes } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { CorruptFileError, InputError, messageOf, NotAisError } from '../../util/errors.js';
import { isLitter } from '../file-names.js';
import {
  CHUNK_BYTES,
  EXPANSION_ALLOWANCE_BYTES,
  MAX_ARCHIVE_DEPTH,
  MAX_EXPANSION_RATIO,
  MAX_MEMBERS,
} from '../limits.js';
import { CONVERT_GEODATABASE } from '../providers.js';
import { DECOMPRESSORS, gathered, type OnInput } from './decompression.js';
import type { Entry } from './entry.js';
import { type ZipEntry, zipEntries } from './zip.js';
import { MIN_BYTES_FOR_THREAD, unzstdAhead } from './zstd-ahead.js';

export interface Member {
  /** Only ever a label: nothing is written under it. */
  name: string;
  /** Unpacked, from the start, each time it is called. */
  bytes(): AsyncIterable<Buffer>;
  /** The same as a file, for formats that cannot be streamed. */
  path(): Promise<string>;
  /** Whether it is a database's table or a workbook's sheet, as CSV. */
  isTable?: boolean;
}

/** How many of a file's first bytes `packingOf` needs. */
export const HEAD_BYTES = 262;

/** On those bytes in hexadecimal. */
const PACKINGS = {
  gzip: /^1f8b/,
  zip: /^504b0(304|506)/,
  // The second is a skippable frame, with which parallel compressors begin.
  zstd: /^(28b52ffd|5.2a4d18)/,
  bzip2: /^425a683[1-9](314159|177245)/,
  xz: /^fd377a585a00/,
  tar: /^.{514}7573746172/,
  sqlite: /^53514c69746520666f726d61742033/,
};

export const packingOf = (head: Buffer): keyof typeof PACKINGS | undefined =>
  (Object.keys(PACKINGS) as (keyof typeof PACKINGS)[]).find((name) =>
    PACKINGS[name].test(head.toString('hex', 0, HEAD_BYTES)),
  );

export const plainFile = (path: string, name: string): Member => ({
  name,
  bytes: () => createReadStream(path, { highWaterMark: CHUNK_BYTES }),
  path: async () => path,
});

/** A member is valid until the next is asked for. Temporary files go into `folder`. `only` picks one file of a zip archive. */
export async function* openMembers(path: string, name: string, folder: string, only?: string): AsyncGenerator<Member> {
  yield* new Unpacker(folder, (await stat(path)).size, only).open(plainFile(path, name), 0);
}

/** The files of a zip archive; none for any other file. */
export async function listMembers(path: string): Promise<{ name: string; checksum: number }[]> {
  if (packingOf(await headOf(createReadStream(path), HEAD_BYTES)) !== 'zip') return [];
  const entries = await directoryOf(path);
  return entries.flatMap(({ name, checksum }) => (isLitter(name) ? [] : { name, checksum }));
}

function requireModestExpansion(unpackedBytes: number, packedBytes: number): void {
  if (unpackedBytes <= Math.max(EXPANSION_ALLOWANCE_BYTES, MAX_EXPANSION_RATIO * packedBytes)) return;
  throw new InputError(
    `It expands more than ${MAX_EXPANSION_RATIO} times, which is the limit. If you trust it, unpack it first.`,
  );
}

function requireFewMembers(count: number): void {
  if (count > MAX_MEMBERS)
    throw new InputError(`It holds over ${MAX_MEMBERS} files, which is the limit. Unpack it first.`);
}

/** A zip archive declares its sizes, so a bomb is refused before any of it is unpacked. */
async function directoryOf(path: string): Promise<Omit<ZipEntry, 'bytes'>[]> {
  const entries: ZipEntry[] = [];
  for await (const entry of explainingErrors(zipEntries(path))) {
    requireFewMembers(entries.push(entry));
    requireModestExpansion(entry.declaredBytes, entry.packedBytes);
  }
  requireModestExpansion(
    entries.reduce((sum, { declaredBytes }) => sum + declaredBytes, 0),
    (await stat(path)).size,
  );
  return entries;
}

interface Unpacking {
  name: string;
  /** Without `onInput` being called, only the size of the whole file limits it. */
  unpack(onInput: OnInput): AsyncIterable<Buffer>;
  /** For what is slow to unpack, or can be unpacked only once: it is read from a temporary file. */
  isOnce?: boolean;
  isTable?: boolean;
}

class Unpacker {
  private unpackedBytes = 0;
  private members = 0;

  constructor(
    private readonly folder: string,
    private readonly fileBytes: number,
    private readonly only?: string,
  ) {}

  async *open(member: Member, depth: number): AsyncGenerator<Member> {
    const packing = packingOf(await headOf(member.bytes(), HEAD_BYTES));
    if (!packing) return yield member;
    if (depth === MAX_ARCHIVE_DEPTH)
      throw new InputError(`It has archives inside archives over ${depth} deep, which is the limit. Unpack it first.`);
    for await (const inner of this.contentsOf(member, packing, depth)) yield* this.openInner(inner, depth);
  }

  /** The libraries for rare packings are loaded when one is met. */
  private async *contentsOf(member: Member, packing: keyof typeof PACKINGS, depth: number): AsyncGenerator<Unpacking> {
    if (packing === 'zstd' && depth === 0 && this.fileBytes >= MIN_BYTES_FOR_THREAD) {
      const path = await member.path();
      return yield { name: member.name, unpack: (onInput) => unzstdAhead(path, onInput) };
    }
    if (packing === 'gzip' || packing === 'zstd' || packing === 'xz' || packing === 'bzip2') {
      const unpack = (onInput: OnInput): AsyncIterable<Buffer> => DECOMPRESSORS[packing](member.bytes(), onInput);
      return yield { name: member.name, unpack, isOnce: packing === 'xz' || packing === 'bzip2' };
    }
    if (packing === 'tar') return yield* this.each(member, (await import('./tar.js')).tarEntries(member.bytes()), true);
    const path = await member.path();
    if (packing === 'sqlite')
      return yield* this.tables(member, (await import('./geopackage.js')).tablesOf(path, this.newPath()));
    yield* this.zipContents(member, path, depth === 0 ? this.only : undefined);
  }

  private async *zipContents(member: Member, path: string, only?: string): AsyncGenerator<Unpacking> {
    const names = (await directoryOf(path)).map(({ name }) => name);
    if (names.includes('xl/workbook.xml'))
      return yield* this.tables(member, (await import('./workbook.js')).sheetsOf(path));
    if (names.some((name) => name.endsWith('.gdbtable')))
      throw new InputError(`It is an Esri geodatabase. Unpack it. ${CONVERT_GEODATABASE}`);
    if (names.includes('[Content_Types].xml') || names.includes('mimetype'))
      throw new NotAisError('It is an office document. Save a spreadsheet as .xlsx or CSV.');
    for await (const inner of this.each(member, zipEntries(path)))
      if (only === undefined || inner.name === `${member.name}/${only}`) yield inner;
  }

  private async *each(member: Member, entries: AsyncIterable<Entry>, isOnce = false): AsyncGenerator<Unpacking> {
    for await (const { name, bytes } of explainingErrors(entries)) {
      requireFewMembers(++this.members);
      if (!isLitter(name)) yield { name: `${member.name}/${name}`, unpack: bytes, isOnce };
    }
  }

  private async *tables(member: Member, entries: AsyncIterable<Entry>): AsyncGenerator<Unpacking> {
    for await (const table of this.each(member, entries, true)) yield { ...table, isTable: true };
  }

  private async *openInner({ name, unpack, isOnce, isTable }: Unpacking, depth: number): AsyncGenerator<Member> {
    let furthest = 0;
    const charge = (position: number, packedBytes?: number): void => {
      this.unpackedBytes += Math.max(0, position - furthest);
      furthest = Math.max(furthest, position);
      requireModestExpansion(this.unpackedBytes, this.fileBytes);
      if (packedBytes) requireModestExpansion(position, packedBytes);
    };
    const bytes = async function* (): AsyncGenerator<Buffer> {
      let position = 0;
      let packedBytes = 0;
      for await (const chunk of explainingErrors(gathered(unpack((taken) => (packedBytes += taken))))) {
        position += chunk.length;
        charge(position, packedBytes);
        yield chunk;
      }
    };
    const copy = this.newPath();
    let copied: Promise<string> | undefined;
    const path = (): Promise<string> => {
      copied ??= pipeline(bytes(), createWriteStream(copy)).then(() => copy);
      return copied;
    };
    try {
      const inner = isOnce ? plainFile(await path(), name) : { name, bytes, path };
      yield* this.open({ ...inner, isTable }, depth + 1);
    } finally {
      await rm(copy, { force: true });
    }
  }

  private newPath(): string {
    return join(this.folder, `member-${randomBytes(6).toString('hex')}`);
  }
}

/** An error of the archive is for the user to fix; one of the disk is worth a retry. */
async function* explainingErrors<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    if (error instanceof InputError || (error as NodeJS.ErrnoException).syscall) throw error;
    if (/encrypted|unsupported compression/i.test(messageOf(error)))
      throw new InputError(`Cannot unpack it (${messageOf(error)}). Unpack it first.`);
    throw new CorruptFileError(`The archive is cut short or corrupt (${messageOf(error)}). Fetch it again.`);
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
