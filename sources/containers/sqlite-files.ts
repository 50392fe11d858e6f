/** A SQLite database keeps its latest rows in a write-ahead log beside it, until its program moves them in. */

import { realpath, stat } from 'node:fs/promises';

/** The ending of a file that belongs to the database of the same name without it. */
export const SIDE_FILE_ENDING = /-(wal|shm|journal)$/;

export const isWriteAheadLog = (head: Buffer): boolean => /^377f068[23]/.test(head.toString('hex', 0, 4));

/** Its path, unless it is absent or empty. SQLite puts it beside the real file, not beside a link. */
export async function sideFileOf(path: string, kind: 'wal' | 'journal'): Promise<string | undefined> {
  const side = `${await realpath(path)}-${kind}`;
  const info = await stat(side).catch(() => undefined);
  return info?.isFile() && info.size > 0 ? side : undefined;
}
