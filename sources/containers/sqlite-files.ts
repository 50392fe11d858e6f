/** A SQLite database keeps its latest rows in a write-ahead log beside it, until its program moves them in. */

import { createReadStream } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { unlessMissing } from '../../util/errors.js';

/** The ending of a file that belongs to the database of the same name without it. */
export const SIDE_FILE_ENDING = /-(wal|shm|journal)$/;

export const isWriteAheadLog = (head: Buffer): boolean => /^377f068[23]/.test(head.toString('hex', 0, 4));

/** The header's 19th byte is 2 in that mode, whether or not there is a log now. */
export async function usesWriteAheadLog(path: string): Promise<boolean> {
  const head = await buffer(createReadStream(path, { end: 18 }));
  return head.toString('latin1', 0, 15) === 'SQLite format 3' && head[18] === 2;
}

/** Its path, unless it is absent or empty. SQLite puts it beside the real file, not beside a link. */
export async function sideFileOf(path: string, kind: 'wal' | 'journal'): Promise<string | undefined> {
  const side = `${await realpath(path)}-${kind}`;
  const info = await stat(side).catch(() => undefined);
  return info?.isFile() && info.size > 0 ? side : undefined;
}

/** It differs whenever the log has gained rows, and is empty for a file without a log. */
export async function logStampOf(path: string): Promise<string> {
  const log = await sideFileOf(path, 'wal').catch(unlessMissing);
  const info = log && (await stat(log).catch(unlessMissing));
  return info ? `+${info.size}-${info.mtimeMs}` : '';
}
