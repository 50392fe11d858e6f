/** Holds the lake's files against their checksums. */

import { stat } from 'node:fs/promises';
import pLimit from 'p-limit';
import { InputError, NotFoundError, unlessMissing } from '../ais/errors.js';
import { chunksOf, faultOf, type Measured, measure } from './lake/checksum.js';
import type { FileState, Lake } from './lake/lake.js';
import type { Database } from './postgres/database.js';
import { type LakeFile, lakeFilesNamed, saveLakeFiles } from './postgres/lake-files.js';
import type { Store } from './store.js';

const READS_AT_ONCE = 4;
const MAX_REMEMBERED = 200_000;

export class DamagedFileError extends InputError {
  constructor(
    /** Its name in the lake. */
    readonly file: string,
    lake: Lake,
    fault: string,
  ) {
    super(`${lake.locationOf(file)} ${fault}`);
  }
}

export const unlessGone = (error: unknown): undefined =>
  error instanceof NotFoundError ? undefined : unlessMissing(error);

/** A sound file that has no checksum yet gets one. */
async function judge(
  db: Database,
  name: string,
  found?: Measured,
  known?: LakeFile,
  modified?: number,
): Promise<string | undefined> {
  const fault = faultOf(name, found, known);
  if (found && !fault && (!known || (modified !== undefined && modified !== known.modified)))
    await saveLakeFiles(db, [{ name, bytes: found.bytes, checksum: found.checksum, modified: modified ?? null }]);
  return fault;
}

/** With `isQuick`, a file that still has its size and its time of change is not read. */
export async function findDamage(
  { db, lake }: Store,
  names: string[],
  { isQuick = false, signal }: { isQuick?: boolean; signal?: AbortSignal } = {},
): Promise<DamagedFileError[]> {
  const [states, records] = [await lake.look(names), await lakeFilesNamed(db, names)];
  const found = await pLimit(READS_AT_ONCE).map(names, async (name) => {
    signal?.throwIfAborted();
    const [state, known] = [states.get(name), records.get(name)];
    const isUntouched = state && state.bytes === known?.bytes && (state.modified ?? known.modified) === known.modified;
    if (isQuick && isUntouched) return [];
    const measured = state && (await measure(lake.read(name)).catch(unlessGone));
    const fault = await judge(db, name, measured, known, state?.modified);
    return fault ? new DamagedFileError(name, lake, fault) : [];
  });
  return found.flat();
}

/** A lake that hands out no damaged file. It reads each once, and again when it has been touched. */
export class CheckedLake implements Lake {
  constructor(
    private readonly db: Database,
    private readonly lake: Lake,
    private readonly sound = new Map<string, string>(),
    private readonly reading = pLimit(READS_AT_ONCE),
  ) {}

  async localPath(name: string): Promise<string> {
    return this.checkedPath(name).catch(async (error: unknown) => {
      if (!(error instanceof DamagedFileError)) throw error;
      // Perhaps only this worker's copy is damaged.
      await this.lake.dropCopy(name);
      return this.checkedPath(name);
    });
  }

  private async checkedPath(name: string): Promise<string> {
    const path = await this.lake.localPath(name).catch(unlessGone);
    const info = path && (await stat(path).catch(unlessMissing));
    if (!info) throw new DamagedFileError(name, this.lake, faultOf(name, undefined) as string);
    // A cache changes its copies' times.
    const modified = path === this.locationOf(name) ? info.mtimeMs : undefined;
    const stamp = [info.ino, info.birthtimeMs, info.size, modified].join();
    if (this.sound.get(name) === stamp) return path;
    const fault = await this.reading(async () => {
      const known = (await lakeFilesNamed(this.db, [name])).get(name);
      return judge(this.db, name, await measure(chunksOf(path)).catch(unlessMissing), known, modified);
    });
    if (fault) throw new DamagedFileError(name, this.lake, fault);
    if (this.sound.size >= MAX_REMEMBERED) this.sound.clear();
    this.sound.set(name, stamp);
    return path;
  }

  holdingIn = (folder: string): Lake => new CheckedLake(this.db, this.lake.holdingIn(folder), this.sound, this.reading);
  put = (localPath: string, name: string): Promise<void> => this.lake.put(localPath, name);
  read = (name: string): AsyncIterable<Buffer> => this.lake.read(name);
  readText = (name: string): Promise<string | undefined> => this.lake.readText(name);
  look = (names: string[]): Promise<Map<string, FileState>> => this.lake.look(names);
  sizes = (): Promise<Map<string, number>> => this.lake.sizes();
  locationOf = (name: string): string => this.lake.locationOf(name);
  dropCopy = (name: string): Promise<void> => this.lake.dropCopy(name);
  remove = (name: string): Promise<void> => this.lake.remove(name);
}
