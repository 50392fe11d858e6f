/** Follows a folder as a feed: each file that appears in it is read as live reports. */

import { stat } from 'node:fs/promises';
import { inScratchFolder } from '../../activities/engine/job.js';
import { listFiles } from '../../activities/raw/listing.js';
import { logStampOf } from '../../sources/containers/sqlite-files.js';
import type { ReadOptions } from '../../sources/options.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { markFileTaken, takenFiles } from '../../store/postgres/feed.js';
import { InputError } from '../../util/errors.js';
import { pause } from '../back-off.js';
import type { Host } from '../host.js';
import type { Intake } from './intake.js';
import { readRecording } from './recording.js';

const POLL_MS = 1000;
/** Names that copying programs give a file until it is whole. */
const UNFINISHED = /\.(part|partial|tmp|crdownload|filepart)$/i;

/** A file is taken once it has stopped changing, and whole again if it changes later; repeats do no harm. */
export async function followFolder(
  host: Host,
  folder: string,
  options: ReadOptions,
  intake: Intake,
  stop: AbortSignal,
): Promise<void> {
  const { db } = await host.store();
  const taken = await takenFiles(db, intake.name);
  intake.say(`Watching ${folder}.`);
  // Each file's signature at the poll before. A file whose signature is still the same has stopped changing.
  let seen = new Map<string, string>();
  while (!stop.aborted) {
    const now = new Map<string, string>();
    for (const { name, location } of await listFiles(folder)) {
      const info = await stat(location).catch(() => undefined);
      if (!info?.isFile() || UNFINISHED.test(name)) continue;
      const signature = fingerprintOf(info.size, info.mtimeMs, options) + (await logStampOf(location));
      now.set(name, signature);
      if (taken.get(name) === signature || seen.get(name) !== signature) continue;
      await inScratchFolder(host.home, (scratch) => takeFile(location, name, options, scratch, intake, stop));
      if (stop.aborted) return;
      await markFileTaken(db, intake.name, name, signature);
      taken.set(name, signature);
    }
    seen = now;
    await pause(POLL_MS, stop);
  }
}

async function takeFile(
  path: string,
  name: string,
  options: ReadOptions,
  scratch: string,
  intake: Intake,
  stop: AbortSignal,
): Promise<void> {
  try {
    for await (const { reports, rejects } of readRecording(path, options, scratch)) {
      for (const report of reports) intake.report(report);
      for (const { reason, text } of rejects) intake.reject(reason, text);
      if (intake.isFull) await intake.flush();
      if (stop.aborted) return;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    intake.say(`Skipped ${name}: ${error.message}`);
    intake.reject('unreadable file', `${name}: ${error.message}`);
  }
  await intake.flush();
}
