/** Local copies of files that never change. The least recently used go first. Several processes may share the folder. */

import { randomBytes } from 'node:crypto';
import { link, mkdir, readdir, rename, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { unlessMissing } from '../../ais/errors.js';
import { syncFile } from './lake.js';

const FETCHES_AT_ONCE = 8;

export interface CacheOptions {
  folder: string;
  limitBytes: number;
  /** On the same disk, and cleared after a crash. */
  scratchFolder: string;
  /** How long a file that is read in place stays, whatever the limit. */
  leaseSeconds: number;
}

export class FileCache {
  private readonly fetching = pLimit(FETCHES_AT_ONCE);
  private readonly underWay = new Map<string, Promise<void>>();
  private addedBytes = Number.POSITIVE_INFINITY;

  constructor(private readonly options: CacheOptions) {}

  /** With a `holder`, the path is a link in that folder, which outlasts the copy in the cache. */
  async get(key: string, fetchTo: (path: string) => Promise<void>, holder?: string): Promise<string> {
    const cached = join(this.options.folder, key);
    const path = holder ? join(holder, key) : cached;
    if (holder) await mkdir(holder, { recursive: true });
    for (;;) {
      try {
        // A time in the future is a lease.
        const until = Math.max(
          (await stat(cached)).mtimeMs,
          Date.now() + (holder ? 0 : this.options.leaseSeconds * 1000),
        );
        await utimes(cached, until / 1000, until / 1000);
        if (holder) await link(cached, path);
        await this.trimIfDue();
        return path;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EEXIST') return path;
        unlessMissing(error);
      }
      if (!this.underWay.has(key))
        this.underWay.set(
          key,
          this.fetching(() => this.fetch(key, fetchTo)).finally(() => this.underWay.delete(key)),
        );
      await this.underWay.get(key);
    }
  }

  /** Takes over a local file. */
  async add(key: string, path: string): Promise<void> {
    await this.moveIn(key, path);
    await this.trimIfDue();
  }

  async remove(key: string, holder?: string): Promise<void> {
    for (const folder of [this.options.folder, ...(holder ? [holder] : [])])
      await rm(join(folder, key), { force: true });
  }

  private async fetch(key: string, fetchTo: (path: string) => Promise<void>): Promise<void> {
    await mkdir(this.options.scratchFolder, { recursive: true });
    const draft = join(this.options.scratchFolder, `fetch-${randomBytes(6).toString('hex')}`);
    try {
      await fetchTo(draft);
      await this.moveIn(key, draft);
    } finally {
      await rm(draft, { force: true });
    }
  }

  private async moveIn(key: string, path: string): Promise<void> {
    await mkdir(this.options.folder, { recursive: true });
    const { size } = await stat(path);
    await syncFile(path);
    await rename(path, join(this.options.folder, key));
    // Only now, or a trim under way would reset the count without having seen the file.
    this.addedBytes += size;
  }

  /** To nine tenths of the limit, and again once a tenth has been added. */
  private async trimIfDue(): Promise<void> {
    const { folder, limitBytes } = this.options;
    if (this.addedBytes < limitBytes / 10) return;
    this.addedBytes = 0;
    const look = async (path: string): Promise<{ path: string; size: number; mtimeMs: number }> => ({
      path,
      size: 0,
      mtimeMs: 0,
      ...(await stat(path).catch(unlessMissing)),
    });
    const files = await Promise.all((await readdir(folder)).map((name) => look(join(folder, name))));
    let total = files.reduce((sum, { size }) => sum + size, 0);
    for (const { path, size } of files.sort((a, b) => a.mtimeMs - b.mtimeMs)) {
      if (total <= 0.9 * limitBytes) return;
      if ((await look(path)).mtimeMs > Date.now() + 1000) continue;
      await rm(path, { force: true });
      total -= size;
    }
  }
}
