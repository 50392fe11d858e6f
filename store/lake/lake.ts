import { randomBytes } from 'node:crypto';
import { copyFile, mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { unlessMissing } from '../../util/errors.js';
import { chunksOf } from './checksum.js';
import { type FileState, stateOf } from './file-state.js';
import { COMPACT_TABLES, type FileKind, type TableName } from './tables.js';

interface Files {
  /** Takes over a finished local file. Returns its stamp, if that can be relied on already. */
  put(localPath: string, name: string): Promise<string | undefined>;
  /** For the lake's own small notes, which have no checksum. Undefined if it is not there. */
  readText(name: string): Promise<string | undefined>;
  /** Of every file, by name. */
  sizes(): Promise<Map<string, number>>;
  /** Where other tools find it. */
  locationOf(name: string): string;
  remove(name: string): Promise<void>;
}

/** A folder or a bucket. It gives bytes as they are, damaged or not. */
export interface Storage extends Files {
  /** Of the file, or of a local copy. */
  pathWithoutDamageCheck(name: string): Promise<string>;
  /** The same storage, whose paths stay valid for as long as this folder does, however small a cache. */
  holdingIn(folder: string): Storage;
  /** Never from a cache. */
  read(name: string): AsyncIterable<Buffer>;
  /** Those of these that are there. */
  statFiles(names: string[]): Promise<Map<string, FileState>>;
  /** Forgets the local copy. False if files are read in place. */
  dropCopy(name: string): Promise<boolean>;
}

/** Where Parquet files live. A file is never changed, and counts only once the catalogue lists it. */
export interface Lake extends Files {
  /** Only for code that holds what it reads against a checksum itself. */
  readonly storage: Storage;
  /** A path at which DuckDB can read the file. A damaged file is refused. */
  localPath(name: string): Promise<string>;
  localPaths(names: string[]): Promise<string[]>;
  /** The same lake for one piece of work, whose paths stay valid for as long as this folder does, however small a cache. */
  holdingIn(folder: string): Lake;
  /** Of a lake from `holdingIn`: fails if a file was damaged after it had been handed out. */
  confirm(): Promise<void>;
}

/** It warns whoever browses the lake that other tools would misread the file's types. */
const COMPACT_ENDING = '.narrow.parquet';

/** A name that no other attempt can have chosen. */
export function newFileName(table: FileKind, month: string, prefix: string): string {
  const folder = month ? `${table}/month=${month}` : table;
  const ending = COMPACT_TABLES.includes(table as TableName) ? COMPACT_ENDING : '.parquet';
  return `${folder}/${prefix}-${randomBytes(6).toString('hex')}${ending}`;
}

/** So that it outlives a power cut, as the record of it will. */
export async function syncFile(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

export async function putText(lake: Files, name: string, text: string, scratchFolder: string): Promise<void> {
  await mkdir(scratchFolder, { recursive: true });
  const path = join(scratchFolder, `text-${randomBytes(6).toString('hex')}`);
  await writeFile(path, text);
  await lake.put(path, name).finally(() => rm(path, { force: true }));
}

export class FolderLake implements Storage {
  constructor(private readonly root: string) {}

  async put(localPath: string, name: string): Promise<undefined> {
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

  async pathWithoutDamageCheck(name: string): Promise<string> {
    return this.locationOf(name);
  }

  holdingIn(): Storage {
    return this;
  }

  readText(name: string): Promise<string | undefined> {
    return readFile(this.locationOf(name), 'utf8').catch(unlessMissing);
  }

  read(name: string): AsyncIterable<Buffer> {
    return chunksOf(this.locationOf(name));
  }

  async statFiles(names: string[]): Promise<Map<string, FileState>> {
    const states = new Map<string, FileState>();
    for (const name of names) {
      const state = stateOf(this.locationOf(name));
      if (state) states.set(name, state);
    }
    return states;
  }

  async dropCopy(): Promise<boolean> {
    return false;
  }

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
