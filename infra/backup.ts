/** A backup is a folder: the tables at one moment, the lake's files that they list, and the schedules. */

import { createWriteStream } from 'node:fs';
import { chmod, mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { drizzle } from 'drizzle-orm/node-postgres';
import { inScratchFolder } from '../activities/engine/job.js';
import { isoTime } from '../ais/calendar.js';
import { DamagedFileError, findDamage, REPAIR_ADVICE, unlessGone } from '../store/damage.js';
import { chunksOf, type Digest, faultOf, measure } from '../store/lake/checksum.js';
import { FolderLake, putText, type Storage } from '../store/lake/lake.js';
import { MARK_PATTERN, markName } from '../store/lake-mark.js';
import { listedFiles } from '../store/postgres/catalogue.js';
import { openDatabase } from '../store/postgres/database.js';
import { type Dump, dumpTables, filledTables, inSnapshot, loadTables } from '../store/postgres/dump.js';
import { holdingFiles } from '../store/postgres/file-holds.js';
import { lakeFilesNamed } from '../store/postgres/lake-files.js';
import { listPendingUpgrades } from '../store/postgres/pending-upgrades.js';
import { InputError, requireFormat } from '../util/errors.js';
import { type ScheduleStatus, Schedules } from './schedules.js';
import type { Stack } from './stack.js';

const BACKUP_FORMAT = 1;
const MANIFEST = 'backup.json';
const OWN_ENTRY = /^(backup\.json|lake|tables-\d+|draft-.*)$/;
const OWNER_ONLY = 0o700;
const OTHER_USERS = 0o077;

interface Manifest {
  format: number;
  installationId: string;
  takenAt: string;
  dumpFolder: string;
  dump: Dump;
  /** The size of each. */
  files: Record<string, number>;
  /** A file that has none here is judged by its size. */
  checksums?: Record<string, number>;
  schedules: ScheduleStatus[];
}

export interface Copied {
  takenAt: string;
  files: number;
  /** Those that were not there yet. */
  copied: number;
}

async function readManifest(folder: string): Promise<Manifest | undefined> {
  const text = await new FolderLake(folder).readText(MANIFEST);
  if (text === undefined) return undefined;
  const manifest = await Promise.resolve(text)
    .then(JSON.parse)
    .catch(() => undefined);
  requireFormat('This backup', manifest?.format, BACKUP_FORMAT);
  const isInside = (name: string): boolean => !name.split(/[\\/]/).includes('..');
  if (!manifest?.files || ![manifest.dumpFolder, ...Object.keys(manifest.files)].every(isInside))
    throw new InputError(`${join(folder, MANIFEST)} is damaged, or is not Wakeline's. Use another folder.`);
  return manifest;
}

async function requireManifest(folder: string): Promise<Manifest> {
  const manifest = await readManifest(folder);
  if (!manifest)
    throw new InputError(`${folder} holds no finished backup. Name a folder that "wakeline backup" wrote.`);
  return manifest;
}

type Contents = Pick<Manifest, 'files' | 'checksums'>;

const digestIn = ({ files, checksums }: Contents, name: string): Partial<Digest> => ({
  bytes: files[name],
  checksum: checksums?.[name],
});

const faultIn = async (lake: Storage, name: string, expected: Partial<Digest>): Promise<string | undefined> =>
  faultOf(await measure(lake.read(name)).catch(unlessGone), expected);

/** A damaged file never takes the place of another. */
function copyFile(
  from: Storage,
  to: Storage,
  name: string,
  expected: Partial<Digest>,
  scratchFolder: string,
): Promise<void> {
  return inScratchFolder({ scratchFolder }, async (scratch) => {
    const path = join(scratch, 'copy');
    await pipeline(from.read(name), createWriteStream(path));
    const fault = faultOf(await measure(chunksOf(path)), expected);
    if (fault) throw new DamagedFileError(name, from, fault);
    await to.put(path, name);
  });
}

/** Copies those of which `to` has no intact copy yet, and returns how many. */
async function copyFiles(
  from: Storage,
  to: Storage,
  contents: Contents,
  scratchFolder: string,
  stop: AbortSignal,
): Promise<number> {
  let copied = 0;
  for (const name of Object.keys(contents.files)) {
    stop.throwIfAborted();
    if (MARK_PATTERN.test(name)) await putText(to, name, (await from.readText(name)) ?? '', scratchFolder);
    else if (await faultIn(to, name, digestIn(contents, name)))
      await copyFile(from, to, name, digestIn(contents, name), scratchFolder);
    else continue;
    copied++;
  }
  return copied;
}

/** Where neither has a checksum from when it was written, nothing tells which of two that differ is the intact one. */
async function requireAgreement(saved: Storage, earlier: Contents, now: Contents): Promise<void> {
  for (const name of Object.keys(earlier.files).filter((each) => now.checksums?.[each] !== undefined)) {
    if (earlier.checksums?.[name] === now.checksums?.[name]) continue;
    const isSavedDamaged = await faultIn(saved, name, digestIn(earlier, name));
    if (isSavedDamaged) continue;
    if (await faultIn(saved, name, digestIn(now, name)))
      throw new InputError(
        `${saved.locationOf(name)} differs from the lake's file, and may be the intact one. It was left as it is. Back up into another folder.`,
      );
  }
}

/** A backup holds secrets, and its folder may have been made for all to read. */
async function makePrivate(folder: string): Promise<void> {
  // Some file systems refuse, and some ignore it. The mode afterwards tells of both.
  await chmod(folder, OWNER_ONLY).catch(() => {});
  if ((await stat(folder)).mode & OTHER_USERS)
    throw new InputError(
      `${folder} cannot be closed to other users, and a backup holds secrets. Name a new folder inside it, or on a disk without permissions, mount that with umask=077.`,
    );
}

/** Runs may go on meanwhile. An earlier backup in the folder stays whole until this one is. */
export async function backUp(stack: Stack, folder: string, stop: AbortSignal): Promise<Copied> {
  const { db, installationId } = await stack.store();
  await mkdir(folder, { recursive: true, mode: OWNER_ONLY });
  const earlier = await readManifest(folder);
  if (!earlier && !(await readdir(folder)).every((name) => OWN_ENTRY.test(name)))
    throw new InputError(`${folder} holds other files. Name an empty folder, or one with an earlier backup.`);
  if (earlier && earlier.installationId !== installationId)
    throw new InputError(`${folder} holds the backup of another installation. Name another folder.`);
  await makePrivate(folder);
  return holdingFiles(db, () => writeBackup(stack, folder, earlier, stop));
}

async function writeBackup(
  stack: Stack,
  folder: string,
  earlier: Manifest | undefined,
  stop: AbortSignal,
): Promise<Copied> {
  const { db, lake, installationId } = await stack.store();
  const { scratchFolder } = stack.home;
  const takenAt = isoTime(new Date());
  const dumpFolder = `tables-${Date.now()}`;
  await mkdir(join(folder, dumpFolder), { mode: OWNER_ONLY });
  const [names, dump] = await inSnapshot(
    await stack.databaseUrl(),
    async (client) => [await listedFiles(drizzle(client)), await dumpTables(client, join(folder, dumpFolder))] as const,
  );
  const refuse = (error: unknown): never => {
    if (!(error instanceof DamagedFileError)) throw error;
    throw new InputError(`${error.finding}, so no backup was made, and any earlier one stays whole. ${REPAIR_ADVICE}`);
  };
  (await findDamage({ db, lake }, names, { isQuick: true, signal: stop })).forEach(refuse);
  const digests = [...(await lakeFilesNamed(db, names)).values()];
  const mark = markName(installationId);
  const files = {
    ...Object.fromEntries(digests.map(({ name, bytes }) => [name, bytes])),
    [mark]: Buffer.byteLength((await lake.readText(mark)) ?? ''),
  };
  const checksums = Object.fromEntries(digests.map(({ name, checksum }) => [name, checksum]));
  const saved = new FolderLake(join(folder, 'lake'));
  if (earlier) await requireAgreement(saved, earlier, { files, checksums });
  const copied = await copyFiles(lake.storage, saved, { files, checksums }, scratchFolder, stop).catch(refuse);
  const schedules = await new Schedules(await stack.temporal()).list();
  const manifest: Manifest = {
    format: BACKUP_FORMAT,
    installationId,
    takenAt,
    dumpFolder,
    dump,
    files,
    checksums,
    schedules,
  };
  await putText(new FolderLake(folder), MANIFEST, JSON.stringify(manifest), scratchFolder);

  for (const name of Object.keys(earlier?.files ?? {})) if (!(name in files)) await saved.remove(name);
  for (const name of await readdir(folder))
    if (/^tables-\d+$/.test(name) && name !== dumpFolder) await rm(join(folder, name), { recursive: true });
  return { takenAt, files: Object.keys(files).length, copied };
}

/** Into an empty installation, which becomes the one that was backed up. The tables appear whole or not at all. */
export async function restore(stack: Stack, folder: string, stop: AbortSignal): Promise<Copied> {
  const manifest = await requireManifest(folder);
  const { takenAt, files, dump, dumpFolder } = manifest;
  const saved = new FolderLake(join(folder, 'lake'));
  for (const name of Object.keys(files)) {
    stop.throwIfAborted();
    const fault = await faultIn(saved, name, digestIn(manifest, name));
    if (fault) throw new InputError(`The backup's ${name} ${fault}. Nothing was restored; use another backup.`);
  }
  if (stack.home.visitors().length > 1)
    throw new InputError('Other commands are running in this home. Stop them first.');

  const url = await stack.databaseUrl();
  await (await openDatabase(url)).close();
  const copied = await inSnapshot(url, async (client) => {
    const filled = await filledTables(client);
    if (filled.length > 0)
      throw new InputError(
        `This installation is not empty (${filled.join(', ')}). Restore into a new WAKELINE_HOME or database.`,
      );
    await loadTables(client, dump, join(folder, dumpFolder));
    return copyFiles(saved, await stack.storage(), manifest, stack.home.scratchFolder, stop);
  });

  const schedules = new Schedules(await stack.temporal());
  const present = (await schedules.list()).map(({ name }) => name);
  for (const { name, when, paused, lastRun, nextRun, ...spec } of manifest.schedules)
    if (!present.includes(name)) await schedules.add(name, when, spec, paused);
  // Opening the store upgrades what an earlier release backed up.
  await stack.store();
  return { takenAt, files: Object.keys(files).length, copied };
}

/** Puts one file back into the lake. False if the backup has no intact copy. */
export async function takeFromBackup(stack: Stack, folder: string, name: string): Promise<boolean> {
  const store = await stack.store();
  const { db, lake } = store;
  const manifest = await requireManifest(folder);
  const saved = new FolderLake(join(folder, 'lake'));
  const expected = (await lakeFilesNamed(db, [name])).get(name) ?? digestIn(manifest, name);
  if (await faultIn(saved, name, expected)) return false;
  await copyFile(saved, lake.storage, name, expected, stack.home.scratchFolder);
  // It may be a file that the upgrade had to leave out, and that the backup holds in its old form.
  await stack.upgrade(store);
  return !(await listPendingUpgrades(db)).some((pending) => pending.name === name);
}
