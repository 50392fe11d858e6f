/** Release 0.1.0 kept the hash of a source file only inside its reading's fingerprint, and did not follow a file that moved. */

import { fingerprintOf } from '../../store/fingerprint.js';
import type { Database } from '../../store/postgres/database.js';
import { finishUpgrade, listPendingUpgrades } from '../../store/postgres/pending-upgrades.js';
import { allReadings, optionsOfUnhashed, saveContent } from '../../store/postgres/source-files.js';
import { groupByEach } from '../../util/collections.js';
import { moveReading, withReadingsLocked } from '../raw/filing.js';
import { hasLeft } from '../raw/moves.js';

const FIRST_READER_VERSION = 1;

/**
 * Records this hash in the readings of 0.1.0 that were made from it. Their files may be anywhere by now, or gone, so
 * this part of the upgrade has to wait until a file is hashed. `options` are those that it is being read with.
 */
export async function fillInContentHash(db: Database, content: string, options: object = {}): Promise<void> {
  const recorded = await optionsOfUnhashed(db);
  if (recorded.length === 0) return;
  const fingerprints = [...recorded, options].map((each) =>
    fingerprintOf(content, { ...each, selection: undefined }, FIRST_READER_VERSION),
  );
  await saveContent(db, fingerprints, content);
}

/** Files the readings of one content under the place where it was read last, so that a correction there finds them all. */
export function joinMovedReadings(db: Database): Promise<void> {
  return withReadingsLocked(db, async (transaction) => {
    const pending = (await listPendingUpgrades(transaction)).filter(({ kind }) => kind === 'reading');
    if (pending.length === 0) return;
    const ids = new Set(pending.map(({ name }) => name));
    // Files that hold only a header are alike, whatever they are.
    const readings = (await allReadings(transaction)).filter(({ id, days }) => ids.has(id) && days.length > 0);
    readings.sort((a, b) => Number(b.ingestedAt) - Number(a.ingestedAt));
    for (const [latest, ...others] of groupByEach(readings, ({ fingerprint }) => [fingerprint]).values())
      for (const other of others)
        if (await hasLeft(other, latest)) await moveReading(transaction, other, latest.location, 'earlier');
    for (const each of pending) await finishUpgrade(transaction, each);
  });
}
