import { randomBytes } from 'node:crypto';
import { copyFile, mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { TableName } from './tables.js';

/** Where Parquet files live. A file is never changed, and counts only once the catalogue lists it. */
export interface Lake {
  /** Takes over a finished local file. */
  put(localPath: string, name: string): Promise<void>;
  /** A path at which DuckDB can read the file. */
  localPath(name: string): Promise<string>;
  /** Where other tools find it. */
  locationOf(name: string): string;
  remove(name: string): Promise<void>;
}

/** A name that no other attempt can have chosen. */
export function newFileName(table: TableName, month: string, label: string): string {
  const folder = month ? `${table}/month=${month}` : table;
  return `${folder}/${label}-${randomBytes(6).toString('hex')}.parquet`;
}

export class FolderLake implements Lake {
  constructor(private readonly root: string) {}

  async put(localPath: string, name: string): Promise<void> {
    const target = join(this.root, name);
    await mkdir(dirname(target), { recursive: true });
    await rename(localPath, target).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'EXDEV') throw error;
      return copyFile(localPath, target);
    });
    // The catalogue must not outlive the file in a power cut.
    const file = await open(target, 'r+');
    await file.sync().finally(() => file.close());
  }

  async localPath(name: string): Promise<string> {
    return this.locationOf(name);
  }

  locationOf(name: string): string {
    return join(this.root, name);
  }

  remove(name: string): Promise<void> {
    return rm(join(this.root, name), { force: true });
  }
}
