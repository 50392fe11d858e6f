/**
 * Holds the lake's files against their checksums. A file that was found intact is remembered by its stamp, which any
 * change alters, so every command and worker can skip it until it changes.
 */

import pLimit from 'p-limit';
import { InputError, NotFoundError, unlessMissing } from '../util/errors.js';
import { chunksOf, faultOf, MISSING, measure } from './lake/checksum.js';
import { type FileState, stateOf } from './lake/file-state.js';
import type { Lake, Storage } from './lake/lake.js';
import { listedFiles } from './postgres/catalogue.js';
import type { Database } from './postgres/database.js';
import { holdingFiles } from './postgres/file-holds.js';
import {
  forgetStamps,
  type LakeFile,
  lakeFilesNamed,
  saveVerifiedFiles,
  type VerifiedFile,
} from './postgres/lake-files.js';
import type { Store } from './store.js';

const READS_AT_ONCE = 4;

export const REPAIR_ADVICE = 'Run "wakeline repair".';

export class DamagedFileError extends InputError {
  /** The message without the way out. */
  readonly finding: string;

  constructor(
    /** Its name in the lake. */
    readonly file: string,
    lake: Pick<Storage, 'locationOf'>,
    readonly fault: string,
  ) {
    const finding = `${lake.locationOf(file)} ${fault}`;
    super(`${finding}. ${REPAIR_ADVICE}`);
    this.finding = finding;
  }
}

export const unlessGone = (error: unknown): undefined =>
  error instanceof NotFoundError ? undefined : unlessMissing(error);

const isVerified = (state?: FileState, record?: LakeFile): boolean =>
  state?.stamp !== undefined && (record?.verifiedStamps ?? []).includes(state.stamp);

/** A file is either faulty, or intact with this checksum and stamp. */
type Verdict = { fault: string; intact?: undefined } | { fault?: undefined; intact: VerifiedFile };

/** Reads a file or a copy of it. `state` is from before the reading. */
async function verify(
  db: Database,
  name: string,
  read: () => AsyncIterable<Buffer>,
  state?: FileState,
  record?: LakeFile,
): Promise<Verdict> {
  const found = state && (await measure(read()).catch(unlessGone));
  if (!found) return { fault: MISSING };
  // Every file gets a checksum when it is written, or from the upgrade if that finds it intact.
  if (!record) return { fault: 'is damaged' };
  const fault = faultOf(found, record);
  if (!fault) return { intact: { ...found, name, stamp: state.stamp } };
  // A disk can lose a bit without changing the stamp.
  await forgetStamps(db, name);
  return { fault };
}

/** Looks at the lake's own files, never at a cache. With `isQuick`, one that has not changed since its last check is not read. */
export async function findDamage(
  { db, lake: { storage } }: Store,
  names: string[],
  { isQuick = false, signal }: { isQuick?: boolean; signal?: AbortSignal } = {},
): Promise<DamagedFileError[]> {
  const states = await storage.statFiles(names);
  const records = await lakeFilesNamed(db, names);
  const found = await pLimit(READS_AT_ONCE).map(names, async (name) => {
    signal?.throwIfAborted();
    if (isQuick && isVerified(states.get(name), records.get(name))) return [];
    const { fault, intact } = await verify(db, name, () => storage.read(name), states.get(name), records.get(name));
    if (intact && !isVerified(states.get(name), records.get(name))) await saveVerifiedFiles(db, [intact]);
    return fault ? new DamagedFileError(name, storage, fault) : [];
  });
  return found.flat();
}

/** Every file that the catalogue lists. They are held meanwhile, or one that is cleared away would look lost. */
export function examineLake(
  store: Store,
  choices?: Parameters<typeof findDamage>[2],
): Promise<{ listed: string[]; damaged: DamagedFileError[] }> {
  return holdingFiles(store.db, async () => {
    const listed = await listedFiles(store.db);
    return { listed, damaged: await findDamage(store, listed, choices) };
  });
}

/** The lake that every reader is given. It hands out no file that has not been checked since it last changed. */
export class CheckedLake implements Lake {
  constructor(
    private readonly db: Database,
    readonly storage: Storage,
    private readonly reading = pLimit(READS_AT_ONCE),
    /** By path and stamp, so that requests which come together read a file once. */
    private readonly underWay = new Map<string, Promise<Verdict>>(),
    /** By name. Kept only for one piece of work, since a server's would grow without end. */
    private readonly handedOut?: Map<string, { path: string; stamp?: string }>,
  ) {}

  async localPath(name: string): Promise<string> {
    const [path] = await this.localPaths([name]);
    return path;
  }

  async localPaths(names: string[]): Promise<string[]> {
    const records = await lakeFilesNamed(this.db, names);
    const checked = await Promise.all(
      names.map((name) =>
        this.fetchAndCheck(name, records.get(name)).catch(async (error: unknown) => {
          // Perhaps only this machine's copy is damaged.
          if (!(error instanceof DamagedFileError && (await this.storage.dropCopy(name)))) throw error;
          return this.fetchAndCheck(name, records.get(name));
        }),
      ),
    );
    const newlyRead = checked.flatMap(({ intact }) => intact ?? []);
    await saveVerifiedFiles(this.db, newlyRead);
    return checked.map(({ path }) => path);
  }

  holdingIn(folder: string): Lake {
    return new CheckedLake(this.db, this.storage.holdingIn(folder), this.reading, this.underWay, new Map());
  }

  async confirm(): Promise<void> {
    for (const [name, { path, stamp }] of this.handedOut ?? []) {
      const state = stateOf(path);
      // A file that has gone was read whole or not at all.
      if (!state || (stamp !== undefined && state.stamp === stamp)) continue;
      this.handedOut?.delete(name);
      await this.check(name, path, (await lakeFilesNamed(this.db, [name])).get(name));
    }
  }

  private async fetchAndCheck(name: string, record?: LakeFile): Promise<{ path: string; intact?: VerifiedFile }> {
    const path = await this.storage.pathWithoutDamageCheck(name).catch(unlessGone);
    if (path === undefined) throw new DamagedFileError(name, this, MISSING);
    return { path, intact: await this.check(name, path, record) };
  }

  /** Returns what it found if it had to read the file. */
  private async check(name: string, path: string, record?: LakeFile): Promise<VerifiedFile | undefined> {
    const state = stateOf(path);
    const verdict = isVerified(state, record) ? undefined : await this.verifyOnce(name, path, state, record);
    if (verdict?.fault) throw new DamagedFileError(name, this, verdict.fault);
    this.handedOut?.set(name, { path, stamp: state?.stamp });
    return verdict?.intact;
  }

  private verifyOnce(name: string, path: string, state?: FileState, record?: LakeFile): Promise<Verdict> {
    const begin = (): Promise<Verdict> =>
      this.reading(() => verify(this.db, name, () => chunksOf(path), state, record));
    if (state?.stamp === undefined) return begin();
    const key = `${path} ${state.stamp}`;
    const verdict = this.underWay.get(key) ?? begin().finally(() => this.underWay.delete(key));
    this.underWay.set(key, verdict);
    return verdict;
  }

  put = (localPath: string, name: string): Promise<string | undefined> => this.storage.put(localPath, name);
  readText = (name: string): Promise<string | undefined> => this.storage.readText(name);
  sizes = (): Promise<Map<string, number>> => this.storage.sizes();
  locationOf = (name: string): string => this.storage.locationOf(name);
  remove = (name: string): Promise<void> => this.storage.remove(name);
}
