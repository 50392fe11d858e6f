/** A backup is a folder: the tables at one moment, the lake's files that they list, and the schedules. */

import { copyFile, mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { drizzle } from 'drizzle-orm/node-postgres';
import { inScratchFolder } from '../activities/engine/job.js';
import { isoTime } from '../ais/calendar.js';
import { InputError, requireFormat } from '../ais/errors.js';
import { FolderLake, type Lake, putText } from '../store/lake/lake.js';
import { MARK_PATTERN, markName } from '../store/lake-mark.js';
import { listedFiles } from '../store/postgres/catalogue.js';
import { openDatabase } from '../store/postgres/database.js';
import { type Dump, dumpTables, filledTables, inSnapshot, loadTables } from '../store/postgres/dump.js';
import { type ScheduleStatus, Schedules } from './schedules.js';
import type { Stack } from './stack.js';

const BACKUP_FORMAT = 1;
const MANIFEST = 'backup.json';
const OWN_ENTRY = /^(backup\.json|lake|tables-\d+|draft-.*)$/;

interface Manifest {
  format: number;
  installationId: string;
  takenAt: string;
  dumpFolder: string;
  dump: Dump;
  /** The size of each. */
  files: Record<string, number>;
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

/** Files never change, so one that has the right size is not copied again. Returns how many were. */
async function copyFiles(
  from: Lake,
  to: Lake,
  files: Manifest['files'],
  scratchFolder: string,
  stop: AbortSignal,
): Promise<number> {
  const present = await to.sizes();
  const wanted = Object.keys(files).filter((name) => present.get(name) !== files[name] || MARK_PATTERN.test(name));
  for (const name of wanted) {
    stop.throwIfAborted();
    await inScratchFolder({ scratchFolder }, async (scratch) => {
      const source = MARK_PATTERN.test(name) ? undefined : await from.holdingIn(scratch).localPath(name);
      if (source === undefined) return putText(to, name, (await from.readText(name)) ?? '', scratch);
      await copyFile(source, join(scratch, 'copy'));
      await to.put(join(scratch, 'copy'), name);
    });
  }
  return wanted.length;
}

/** Runs may go on meanwhile. An earlier backup in the folder stays whole until this one is. */
export async function backUp(stack: Stack, folder: string, stop: AbortSignal): Promise<Copied> {
  const { lake, installationId } = await stack.store();
  const { scratchFolder } = stack.home;
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const earlier = await readManifest(folder);
  if (!earlier && !(await readdir(folder)).every((name) => OWN_ENTRY.test(name)))
    throw new InputError(`${folder} holds other files. Name an empty folder, or one with an earlier backup.`);
  if (earlier && earlier.installationId !== installationId)
    throw new InputError(`${folder} holds the backup of another installation. Name another folder.`);

  const [takenAt, dumpFolder] = [isoTime(new Date()), `tables-${Date.now()}`];
  await mkdir(join(folder, dumpFolder), { mode: 0o700 });
  const [names, dump] = await inSnapshot(
    await stack.databaseUrl(),
    async (client) => [await listedFiles(drizzle(client)), await dumpTables(client, join(folder, dumpFolder))] as const,
  );
  const sizes = await lake.sizes();
  const lost = names.find((name) => !sizes.has(name));
  if (lost) throw new InputError(`The lake has lost ${lost}, so no backup was made. "wakeline doctor" tells more.`);
  const files = Object.fromEntries([...names, markName(installationId)].map((name) => [name, sizes.get(name) ?? 0]));
  const saved = new FolderLake(join(folder, 'lake'));
  const copied = await copyFiles(lake, saved, files, scratchFolder, stop);
  const schedules = await new Schedules(await stack.temporal()).list();
  const manifest: Manifest = { format: BACKUP_FORMAT, installationId, takenAt, dumpFolder, dump, files, schedules };
  await putText(new FolderLake(folder), MANIFEST, JSON.stringify(manifest), scratchFolder);

  for (const name of Object.keys(earlier?.files ?? {})) if (!(name in files)) await saved.remove(name);
  for (const name of await readdir(folder))
    if (/^tables-\d+$/.test(name) && name !== dumpFolder) await rm(join(folder, name), { recursive: true });
  return { takenAt, files: Object.keys(files).length, copied };
}

/** Into an empty installation, which becomes the one that was backed up. The tables appear whole or not at all. */
export async function restore(stack: Stack, folder: string, stop: AbortSignal): Promise<Copied> {
  const manifest = await readManifest(folder);
  if (!manifest)
    throw new InputError(`${folder} holds no finished backup. Name a folder that "wakeline backup" wrote.`);
  const { takenAt, files, dump, dumpFolder } = manifest;
  const saved = new FolderLake(join(folder, 'lake'));
  const sizes = await saved.sizes();
  const damaged = Object.keys(files).find((name) => sizes.get(name) !== files[name]);
  if (damaged)
    throw new InputError(`The backup's ${damaged} is missing or cut short. Nothing was restored; use another backup.`);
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
    return copyFiles(saved, await stack.lake(), files, stack.home.scratchFolder, stop);
  });

  const schedules = new Schedules(await stack.temporal());
  const present = (await schedules.list()).map(({ name }) => name);
  for (const { name, when, paused, lastRun, nextRun, ...spec } of manifest.schedules)
    if (!present.includes(name)) await schedules.add(name, when, spec, paused);
  return { takenAt, files: Object.keys(files).length, copied };
}
