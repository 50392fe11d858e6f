/** Reads the whole lake, and fixes what is damaged. Runs may go on meanwhile. */

import { inScratchFolder } from '../activities/engine/job.js';
import { dropLost } from '../activities/raw/unloading.js';
import { LostFileError, repairFile } from '../activities/repair/rebuild.js';
import type { Day } from '../ais/calendar.js';
import { examineLake } from '../store/damage.js';
import { partitionWithFile } from '../store/postgres/catalogue.js';
import { findUpload, removeUploads } from '../store/postgres/uploads.js';
import { takeFromBackup } from './backup.js';
import type { Stack } from './stack.js';
import { openWorkerContext } from './worker-context.js';

export interface Repair {
  checked: number;
  repaired: string[];
  dropped: string[];
  lost: { file: string; reason: string }[];
  droppedDays: Day[];
}

export async function repairLake(
  stack: Stack,
  { backup, dropLost: mayDrop }: { backup?: string; dropLost?: boolean },
  signal: AbortSignal,
  say: (message: string) => void,
): Promise<Repair> {
  const store = await stack.store();
  const { listed, damaged } = await examineLake(store, { signal });
  // Raw files first, as the others are made from them.
  const isRaw = ({ file }: { file: string }): number => Number(file.startsWith('raw/'));
  damaged.sort((a, b) => isRaw(b) - isRaw(a));
  const result: Repair = { checked: listed.length, repaired: [], dropped: [], lost: [], droppedDays: [] };
  if (damaged.length === 0) return result;

  const context = await openWorkerContext(stack, 1);
  for (const damage of damaged) {
    const { file, finding } = damage;
    say(`${finding}.`);
    try {
      if (!(backup && (await takeFromBackup(stack, backup, file))))
        await inScratchFolder(context, (held) =>
          repairFile({ ...context, lake: context.lake.holdingIn(held), signal }, damage),
        );
      result.repaired.push(file);
    } catch (error) {
      if (!(error instanceof LostFileError)) throw error;
      const upload = mayDrop && (await findUpload(store.db, { lakeName: file }));
      if (upload) {
        await removeUploads(store.db, [upload.id]);
        result.dropped.push(file);
        continue;
      }
      const partition = mayDrop && (await partitionWithFile(store.db, file));
      if (!partition || !['raw', 'rejects'].includes(partition.stage)) {
        result.lost.push({
          file,
          reason:
            error.damage === damage
              ? error.message
              : `${finding}, and is made from ${error.damage.file}, which is lost.`,
        });
        continue;
      }
      await dropLost(store.db, partition);
      result.dropped.push(file);
      if (partition.stage === 'raw') result.droppedDays.push(partition.key.slice(0, 10));
    }
  }
  return result;
}
