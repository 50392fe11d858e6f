/**
 * Local copies of files that never change. The least recently used go first. Several processes may share the folder.
 *
 * A copy is never touched, because that would alter its stamp, and it would have to be checked again. Its use is noted
 * on an empty marker beside it: a time in the future is a lease, and a link from another folder is a hold.
 */

import { randomBytes } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fstatSync,
  futimesSync,
  linkSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { mkdir, readdir, rename, rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import pLimit from 'p-limit';
import { unlessMissing } from '../../util/errors.js';
import { sumOf } from '../../util/statistics.js';
import { syncFile } from './lake.js';

const FETCHES_AT_ONCE = 8;
const MARKER_ENDING = '.used';
/** A lease that is about to end counts as ended, since clocks differ a little. */
const LEASE_MARGIN_MS = 1000;

export interface CacheOptions {
  folder: string;
  limitBytes: number;
  /** On the same disk, and cleared after a crash. */
  scratchFolder: string;
  /** How long a file that is read without a hold stays, whatever the limit. */
  leaseSeconds: number;
}

export class FileCache {
  private readonly fetching = pLimit(FETCHES_AT_ONCE);
  private readonly underWay = new Map<string, Promise<void>>();
  private addedBytes = Number.POSITIVE_INFINITY;
  private isOverLimit = false;

  constructor(private readonly options: CacheOptions) {}

  /** With a `holder`, the copy stays for as long as that folder does. */
  async get(key: string, fetchTo: (path: string) => Promise<void>, holder?: string): Promise<string> {
    const path = this.pathOf(key);
    // The use is noted before the copy is looked for; `evict` goes the other way round.
    while (!(this.noteUse(key, holder) && existsSync(path))) {
      if (!this.underWay.has(key))
        this.underWay.set(
          key,
          this.fetching(() => this.fetch(key, fetchTo)).finally(() => this.underWay.delete(key)),
        );
      await this.underWay.get(key);
    }
    await this.trimIfDue();
    return path;
  }

  /** Takes over a local file. */
  async add(key: string, path: string): Promise<void> {
    await this.moveIn(key, path);
    await this.trimIfDue();
  }

  /** Whoever holds the key also holds the copy that is fetched next. */
  async remove(key: string): Promise<void> {
    await rm(this.pathOf(key), { force: true });
    if (!this.isInUse(key)) await rm(this.markerOf(key), { force: true });
  }

  /** Gives back what holds have kept beyond the limit. Call it once they have ended. */
  async close(): Promise<void> {
    if (this.isOverLimit) await this.trim();
  }

  private pathOf(key: string): string {
    return join(this.options.folder, key);
  }

  private markerOf(key: string): string {
    return this.pathOf(key) + MARKER_ENDING;
  }

  /** False if another process evicted the marker meanwhile. */
  private noteUse(key: string, holder?: string): boolean {
    mkdirSync(this.options.folder, { recursive: true });
    const marker = openSync(this.markerOf(key), 'a');
    try {
      const { ino, mtimeMs } = fstatSync(marker);
      const until = new Date(Math.max(mtimeMs, Date.now() + (holder ? 0 : this.options.leaseSeconds * 1000)));
      futimesSync(marker, until, until);
      if (!holder) return true;
      const hold = join(holder, `${key}-${ino}`);
      mkdirSync(holder, { recursive: true });
      if (!existsSync(hold)) linkSync(this.markerOf(key), hold);
      return true;
    } catch (error) {
      return unlessMissing(error) ?? false;
    } finally {
      closeSync(marker);
    }
  }

  private isInUse(key: string): boolean {
    const marker = statSync(this.markerOf(key), { throwIfNoEntry: false });
    return marker !== undefined && (marker.nlink > 1 || marker.mtimeMs > Date.now() + LEASE_MARGIN_MS);
  }

  private draftPath(): string {
    mkdirSync(this.options.scratchFolder, { recursive: true });
    return join(this.options.scratchFolder, `copy-${randomBytes(6).toString('hex')}`);
  }

  private async fetch(key: string, fetchTo: (path: string) => Promise<void>): Promise<void> {
    const draft = this.draftPath();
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
    await rename(path, this.pathOf(key));
    // Only now, or a trim under way would reset the count without having seen the file.
    this.addedBytes += size;
  }

  private async trimIfDue(): Promise<void> {
    if (this.addedBytes >= this.options.limitBytes / 10) await this.trim();
  }

  /** To nine tenths of the limit, so that it is due again only when a tenth has been added. */
  private async trim(): Promise<void> {
    const { folder, limitBytes } = this.options;
    this.addedBytes = 0;
    const keys = new Set((await readdir(folder)).map((name) => basename(name, MARKER_ENDING)));
    const entries = await Promise.all(
      [...keys].map(async (key) => {
        const copy = await stat(this.pathOf(key)).catch(unlessMissing);
        const marker = await stat(this.markerOf(key)).catch(unlessMissing);
        return { key, bytes: copy?.size ?? 0, usedAt: (marker ?? copy)?.mtimeMs ?? 0 };
      }),
    );
    let excess = sumOf(entries.map(({ bytes }) => bytes)) - 0.9 * limitBytes;
    for (const { key, bytes } of entries.sort((a, b) => a.usedAt - b.usedAt))
      if (excess > 0 && (await this.evict(key))) excess -= bytes;
    this.isOverLimit = excess > 0;
  }

  /** False if the copy is in use. */
  private async evict(key: string): Promise<boolean> {
    if (this.isInUse(key)) return false;
    const aside = this.draftPath();
    try {
      renameSync(this.pathOf(key), aside);
      // Another process may have taken it since the first look. From here on, it would find the copy gone.
      if (this.isInUse(key)) {
        renameSync(aside, this.pathOf(key));
        return false;
      }
    } catch (error) {
      unlessMissing(error);
    }
    rmSync(this.markerOf(key), { force: true });
    await rm(aside, { force: true });
    return true;
  }
}
