/** A file that was moved, renamed or copied is known by its content, and keeps its rows. */

import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { constantsInPath, meaningfulConstants } from '../../sources/layout/constants.js';
import type { Constants } from '../../sources/options.js';
import type { Database } from '../../store/postgres/database.js';
import { readingsOf, readingsWithContent, type SourceFileRecord } from '../../store/postgres/source-files.js';
import { uploadNameIn } from '../../store/postgres/uploads.js';
import { isBucket } from './bucket-source.js';
import { moveReading, withReadingsLocked } from './filing.js';
import { archiveAt } from './listing.js';
import { isLatest, optionsOf, signatureOf } from './readings.js';

type Place = Pick<SourceFileRecord, 'location' | 'name'>;

const isGone = (location: string): boolean => isAbsolute(location) && !existsSync(location);

/** A copy counts as moved if it has the same name within its source. Otherwise the old place must no longer hold it. */
export async function hasLeft(reading: SourceFileRecord, { location, name }: Place): Promise<boolean> {
  if (reading.location === location || archiveAt(reading.location)) return false;
  // Under other partition folders, the same bytes are other reports.
  const constantsAt = (path: string): Constants =>
    meaningfulConstants(constantsInPath(path), optionsOf(reading).columns);
  if (!isDeepStrictEqual(constantsAt(reading.location), constantsAt(location))) return false;
  if (reading.name === name || !isLatest(reading)) return true;
  if (isBucket(reading.location) || uploadNameIn(reading.location)) return false;
  return (await signatureOf(reading, optionsOf(reading))) !== reading.signature;
}

/** Files under this location the readings of its content that were made elsewhere. Returns what the run should say. */
export async function followMove(db: Database, file: Place, content: string): Promise<string[]> {
  const movedHere = async (from: Database): Promise<SourceFileRecord[]> => {
    const moved: SourceFileRecord[] = [];
    // Files that hold only a header are alike, whatever they are.
    for (const reading of await readingsWithContent(from, content))
      if (reading.days.length > 0 && (await hasLeft(reading, file))) moved.push(reading);
    return moved;
  };
  if ((await movedHere(db)).length === 0) return [];
  return withReadingsLocked(db, async (transaction) => {
    const moved = await movedHere(transaction);
    if (moved.length === 0) return [];
    const isNewPlace = (await readingsOf(transaction, [file.location])).length === 0;
    const origin = moved[0];
    for (const reading of moved) {
      const isCurrent = isNewPlace && isLatest(reading) && reading.location === origin.location;
      await moveReading(transaction, reading, file.location, isCurrent ? 'latest' : 'earlier');
    }
    // Its earlier versions follow it, for a correction to find. They stay with a file that was only copied or rotated.
    if (isLatest(origin) && origin.name === file.name && isGone(origin.location))
      for (const earlier of await readingsOf(transaction, [origin.location]))
        await moveReading(transaction, earlier, file.location, 'earlier');
    return [`${file.name} was read before, as ${origin.location}. Its rows are kept once.`];
  });
}
