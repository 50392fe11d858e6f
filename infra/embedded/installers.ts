/** The package managers that a machine may have. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { messageOf } from '../../util/errors.js';

export const DOWNLOAD_MS = 300_000;

export class NotInstalledError extends Error {}

/** An installer that fails prints a lot, and the cause last. */
export const lastLineOf = (error: unknown): string | undefined => messageOf(error).trim().split('\n').at(-1);

/** Runs the first of these command lines whose program is installed. */
export async function runFirst(commands: string[][]): Promise<void> {
  for (const [program, ...args] of commands) {
    try {
      await promisify(execFile)(program, args, { timeout: DOWNLOAD_MS });
      return;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
  }
  throw new NotInstalledError(`${commands[0][0]} is not installed`);
}

export function installFromCondaForge(prefix: string, ...wanted: string[]): Promise<void> {
  const args = ['create', '--yes', '--override-channels', '--channel', 'conda-forge', '--prefix', prefix, ...wanted];
  return runFirst(['micromamba', 'mamba', 'conda'].map((command) => [command, ...args]));
}
