/** Keeps other users of the machine out of a home. */

import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  chownSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../util/errors.js';

const PRIVATE_FOLDER = 0o700;
const PRIVATE_FILE = 0o600;
/** Others may pass through it to what they own, but cannot list it. */
const PASSABLE_FOLDER = 0o711;
const OWNER_BITS = 0o700;
const OTHERS_BITS = 0o077;
const SECRET_BYTES = 32;

const OWN_FOLDERS = ['run', 'logs', 'scratch', 'lake', 'postgres', 'cache', 'downloads'];
/** With their drafts and journals. Only earlier releases kept uploads here. */
const OTHER_OWN_ENTRY = /^(temporal[.-](db|key|unsealed)|token(\.new)?$|uploads$)/;

const isOwnEntry = (name: string): boolean => OWN_FOLDERS.includes(name) || OTHER_OWN_ENTRY.test(name);

/** Windows has no user ids, and there a folder is as private as the one above it. */
const mayChange = (owner: number): boolean => [0, owner].includes(process.getuid?.() ?? Number.NaN);

/** What a link points to is the user's own choice. */
function shutOutOthers(path: string): void {
  const info = lstatSync(path, { throwIfNoEntry: false });
  if (!info || info.isSymbolicLink() || (info.mode & OTHERS_BITS) === 0 || !mayChange(info.uid)) return;
  try {
    chmodSync(path, info.mode & OWNER_BITS);
  } catch (error) {
    // It has gone meanwhile, or its file system has no permissions, as FAT has none.
    if (!['ENOENT', 'EPERM', 'ENOTSUP'].includes(String((error as NodeJS.ErrnoException).code))) throw error;
  }
}

/** A folder that exists keeps its permissions. */
export function makePrivateFolder(folder: string): void {
  mkdirSync(dirname(folder), { recursive: true });
  mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER });
}

/** A folder that also holds other things, such as a project's, is left open, and only Wakeline's entries in it are closed. */
export function closeHome(folder: string): void {
  const names = readdirSync(folder);
  const isOursAlone = basename(folder).startsWith('.wakeline') || names.every(isOwnEntry);
  const modeOfHome = (): number => statSync(folder).mode & (OWNER_BITS | OTHERS_BITS);
  if (isOursAlone && modeOfHome() !== PASSABLE_FOLDER) shutOutOthers(folder);
  for (const name of names.filter(isOwnEntry)) shutOutOthers(join(folder, name));
  // Made now, since the code that would make them later gives them the usual permissions.
  const needed = modeOfHome() & OTHERS_BITS ? OWN_FOLDERS : ['run', 'logs'];
  for (const name of needed) mkdirSync(join(folder, name), { recursive: true, mode: PRIVATE_FOLDER });
}

/** For a Postgres that runs as another user, and has no other way to its folder. */
export function letPassThrough(folder: string): void {
  if ((statSync(folder).mode & OTHERS_BITS) !== 0) return;
  chmodSync(folder, PASSABLE_FOLDER);
  closeHome(folder);
}

/** It appears whole or not at all. What root writes into a user's home is that user's. */
export function writePrivateFile(path: string, text: string): void {
  const draft = `${path}.new`;
  rmSync(draft, { force: true });
  writeFileSync(draft, text, { mode: PRIVATE_FILE, flag: 'wx', flush: true });
  const { uid, gid } = statSync(dirname(path));
  if (process.getuid?.() === 0 && uid !== 0) chownSync(draft, uid, gid);
  renameSync(draft, path);
}

/** In a folder that others may write to, one of them could have put it there. */
export function readPrivateFile(path: string): string {
  const trusted = [process.getuid?.() ?? 0, statSync(dirname(path)).uid];
  if (!trusted.includes(lstatSync(path).uid))
    throw new InputError(`${path} belongs to another user. Set WAKELINE_HOME to a folder of your own.`);
  return readFileSync(path, 'utf8');
}

/** Makes it the first time, so the caller must hold the home's lock. */
export function secretAt(path: string): string {
  if (!existsSync(path)) writePrivateFile(path, randomBytes(SECRET_BYTES).toString('hex'));
  return readPrivateFile(path);
}
