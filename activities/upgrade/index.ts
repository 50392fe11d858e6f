/**
 * Brings what an earlier release stored into today's form, so that no other code has to know an older one. It is no
 * stage: a command does it when it opens the store. What SQL can do is done by the Postgres migrations, which also list
 * the rest in `pending_upgrades`. Each item is committed by itself, so a kill loses nothing.
 */

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OpenDatabase } from '../../store/postgres/database.js';
import { listPendingUpgrades } from '../../store/postgres/pending-upgrades.js';
import type { UpgradeContext } from './context.js';

const LOCK_POLL_MS = 250;

/** Returns once the store is up to date, whichever process did the work. With nothing to do, it is one small query. */
export async function upgradeStore(context: UpgradeContext & Pick<OpenDatabase, 'whileLocked'>): Promise<void> {
  const uploadFolder = join(context.homeFolder, 'uploads');
  const pending = await listPendingUpgrades(context.db);
  if (pending.length === 0 && !existsSync(uploadFolder)) return;

  // Loaded late, since they bring in DuckDB.
  const { upgradeFiles } = await import('./files.js');
  const { joinMovedReadings } = await import('./readings.js');
  const { moveUploads } = await import('./uploads.js');
  await inTurn(context, async () => {
    await moveUploads(context, uploadFolder);
    await joinMovedReadings(context.db);
    await upgradeFiles(context);
  });
}

/** Waits for any other process that is at it, on this machine or another. */
async function inTurn(
  { whileLocked, say, signal }: UpgradeContext & Pick<OpenDatabase, 'whileLocked'>,
  work: () => Promise<void>,
): Promise<void> {
  let isDone = false;
  for (let attempt = 0; ; attempt++) {
    await whileLocked('upgrade', async () => {
      await work();
      isDone = true;
    });
    if (isDone) return;
    if (attempt === 1) say('Waiting for another command, which is upgrading the stored data.');
    await sleep(LOCK_POLL_MS);
    signal?.throwIfAborted();
  }
}
