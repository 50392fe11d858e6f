import { extname, posix } from 'node:path';
import { NotFoundError } from '../../util/errors.js';
import { fingerprintOf } from '../fingerprint.js';
import type { Bucket } from './bucket.js';
import type { FileCache } from './file-cache.js';
import type { FileState } from './file-state.js';
import type { Storage } from './lake.js';

/** A lake in a bucket. DuckDB reads local copies, since its own S3 reader is an extension that must be downloaded. */
export class S3Lake implements Storage {
  constructor(
    private readonly bucket: Bucket,
    private readonly cache: FileCache,
    /** Files are linked into this folder while they are read, so that the cache cannot drop them. */
    private readonly pinFolder?: string,
  ) {}

  async put(localPath: string, name: string): Promise<string | undefined> {
    const etag = await this.bucket.upload(localPath, name);
    await this.cache.add(this.keyOf(name), localPath);
    return etag;
  }

  pathWithoutDamageCheck(name: string): Promise<string> {
    return this.cache.get(this.keyOf(name), (path) => this.bucket.download(name, path), this.pinFolder);
  }

  holdingIn(folder: string): Storage {
    return new S3Lake(this.bucket, this.cache, folder);
  }

  locationOf(name: string): string {
    return this.bucket.urlOf(name);
  }

  readText(name: string): Promise<string | undefined> {
    return this.bucket
      .readText(name)
      .catch((error: unknown) => (error instanceof NotFoundError ? undefined : Promise.reject(error)));
  }

  read(name: string): AsyncIterable<Buffer> {
    return this.bucket.read(name);
  }

  async statFiles(names: string[]): Promise<Map<string, FileState>> {
    const states = new Map<string, FileState>();
    for (const folder of new Set(names.map(posix.dirname)))
      for await (const { name, etag } of this.bucket.list(folder)) states.set(name, { stamp: etag });
    return states;
  }

  async dropCopy(name: string): Promise<boolean> {
    await this.cache.remove(this.keyOf(name));
    return true;
  }

  async sizes(): Promise<Map<string, number>> {
    const sizes = new Map<string, number>();
    for await (const { name, bytes } of this.bucket.list()) sizes.set(name, bytes);
    return sizes;
  }

  async remove(name: string): Promise<void> {
    await this.bucket.remove(name);
    await this.cache.remove(this.keyOf(name));
  }

  private keyOf(name: string): string {
    return `${fingerprintOf(this.locationOf(name))}${extname(name)}`;
  }
}
