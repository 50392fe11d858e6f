import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { copyFile, mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { unlessMissing } from '../../ais/errors.js';
import { chunksOf } from './checksum.js';
import { type FileKind, NARROW_TABLES, type TableName } from './tables.js';

export interface FileState {
  bytes: number;
  /** When it was last written to. A bucket's objects cannot be. */
  modified?: number;
}

/** Where Parquet files live. A file is never changed, and counts only once the catalogue lists it. */
export interface Lake {
  /** Takes over a finished local file. */
  put(localPath: string, name: string): Promise<void>;
  /** A path at which DuckDB can read the file. */
  localPath(name: string): Promise<string>;
  /** The same lake, whose local paths stay valid for as long as this folder does, however small a cache. */
  holdingIn(folder: string): Lake;
  /** Never from a cache. */
  read(name: string): AsyncIterable<Buffer>;
  /** The same as text. Undefined if it is not there. */
  readText(name: string): Promise<string | undefined>;
  /** Those of these that are there. */
  look(names: string[]): Promise<Map<string, FileState>>;
  /** Forgets any local copy. */
  dropCopy(name: string): Promise<void>;
  /** Of every file, by name. */
  sizes(): Promise<Map<string, number>>;
  /** Where other tools find it. */
  locationOf(name: string): string;
  remove(name: string): Promise<void>;
}

const NARROW_ENDING = '.narrow.parquet';

export const isNarrow = (name: string): boolean => name.endsWith(NARROW_ENDING);

/** A name that no other attempt can have chosen. */
export function newFileName(table: FileKind, month: string, label: string): string {
  const folder = month ? `${table}/month=${month}` : table;
  const ending = NARROW_TABLES.includes(table as TableName) ? NARROW_ENDING : '.parquet';
  return `${folder}/${label}-${randomBytes(6).toString('hex')}${ending}`;
}

/** So that it outlives a power cut, as the record of it will. */
export async function syncFile(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

export async function putText(lake: Lake, name: string, text: string, scratchFolder: string): Promise<void> {
  await mkdir(scratchFolder, { recursive: true });
  const path = join(scratchFolder, `text-${randomBytes(6).toString('hex')}`);
  await writeFile(path, text);
  await lake.put(path, name).finally(() => rm(path, { force: true }));
}

export class FolderLake implements Lake {
  constructor(private readonly root: string) {}

  async put(localPath: string, name: string): Promise<void> {
    const target = join(this.root, name);
    await mkdir(dirname(target), { recursive: true });
    await syncFile(localPath);
    await rename(localPath, target).catch(async (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EXDEV') throw error;
      const draft = join(dirname(target), `draft-${basename(target)}`);
      try {
        await copyFile(localPath, draft);
        await syncFile(draft);
        await rename(draft, target);
      } finally {
        await rm(draft, { force: true });
      }
    });
  }

  async localPath(name: string): Promise<string> {
    return this.locationOf(name);
  }

  holdingIn(): Lake {
    return this;
  }

  readText(name: string): Promise<string | undefined> {
    return readFile(this.locationOf(name), 'utf8').catch(unlessMissing);
  }

  read(name: string): AsyncIterable<Buffer> {
    return chunksOf(this.locationOf(name));
  }

  async look(names: string[]): Promise<Map<string, FileState>> {
    const states = new Map<string, FileState>();
    for (const name of names) {
      const info = statSync(this.locationOf(name), { throwIfNoEntry: false });
      if (info?.isFile()) states.set(name, { bytes: info.size, modified: info.mtimeMs });
    }
    return states;
  }

  async dropCopy(): Promise<void> {}

  async sizes(): Promise<Map<string, number>> {
    const sizes = new Map<string, number>();
    for (const name of (await readdir(this.root, { recursive: true }).catch(unlessMissing)) ?? []) {
      const info = await stat(this.locationOf(name)).catch(unlessMissing);
      if (info?.isFile()) sizes.set(name.replaceAll(sep, '/'), info.size);
    }
    return sizes;
  }

  locationOf(name: string): string {
    return join(this.root, name);
  }

  remove(name: string): Promise<void> {
    return rm(join(this.root, name), { force: true });
  }
}
