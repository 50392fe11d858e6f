/** Rebuilds a damaged lake file from what it was made of. Its partition keeps its fingerprint, so nothing after it is redone. */

import { DamagedFileError } from '../../store/damage.js';
import { archiveNamed, dropArchive } from '../../store/postgres/archives.js';
import { dropPlainFile, type Partition, partitionWithFile, setStale } from '../../store/postgres/catalogue.js';
import { findUpload } from '../../store/postgres/uploads.js';
import { InputError } from '../../util/errors.js';
import { downloadAgain } from '../download/stage.js';
import type { ActivityContext } from '../engine/context.js';
import { runPartitionShare, updatePartitions } from '../engine/update-partition.js';
import type { StageName } from '../pipeline.js';
import { readAgain } from '../raw/rereading.js';

export class LostFileError extends InputError {
  constructor(
    readonly damage: DamagedFileError,
    readonly reason: string,
  ) {
    super(
      `${damage.finding}, and cannot be rebuilt: ${reason} "wakeline repair --backup FOLDER" takes it from a backup, and "wakeline repair --drop-lost" goes on without it.`,
    );
  }
}

type OnRepaired = (damage: DamagedFileError) => unknown;

/** Does the work again for as long as it meets damaged files that can be rebuilt. */
export async function withRepairs<Result>(
  context: ActivityContext,
  work: () => Promise<Result>,
  onRepaired?: OnRepaired,
): Promise<Result> {
  const repaired = new Set<string>();
  while (true) {
    try {
      return await work().catch((error: unknown) => blameDamage(context, error));
    } catch (error) {
      if (!(error instanceof DamagedFileError) || repaired.has(error.file)) throw error;
      repaired.add(error.file);
      await repairFile(context, error, onRepaired);
      await onRepaired?.(error);
    }
  }
}

/** Work may have failed because a file was damaged after it had been checked. */
async function blameDamage({ lake }: ActivityContext, error: unknown): Promise<never> {
  await lake.confirm();
  throw error;
}

/** What the file was made from may be damaged too, and is then repaired first. */
export async function repairFile(
  context: ActivityContext,
  damage: DamagedFileError,
  onRepaired?: OnRepaired,
): Promise<void> {
  try {
    await withRepairs(context, () => makeAgain(context, damage.file), onRepaired);
  } catch (error) {
    const isLost = error instanceof InputError && !(error instanceof LostFileError);
    throw isLost ? new LostFileError(damage, error.message) : error;
  }
}

/** A file that nothing lists any more needs no repair: whatever wanted it will be planned again. */
async function makeAgain(context: ActivityContext, file: string): Promise<void> {
  const { db, lake } = context;
  const upload = await findUpload(db, { lakeName: file });
  if (upload) throw new InputError(`it is the upload ${upload.name}. Sending that again renews it.`);

  const archive = await archiveNamed(db, file);
  if (archive) {
    await dropArchive(db, lake, archive.location);
    await downloadAgain(context, archive.location);
  }

  const partition = await partitionWithFile(db, file);
  if (!partition) return;
  // A plain copy is what "wakeline files" writes for other tools.
  if (file.startsWith('plain/')) return dropPlainFile(db, partition, file);
  // Both of these come from reading a source file.
  if (partition.stage === 'raw' || partition.stage === 'rejects') return readAgain(context, partition, file);
  await setStale(db, partition, true);
  try {
    await updateWithoutWorkflow(context, partition);
  } catch (error) {
    // The file may yet come back from a backup, and must then not be replaced.
    await setStale(db, partition, false);
    throw error;
  }
}

/** No workflow waits for this partition, so the shares of a large one run here, one after the other. */
async function updateWithoutWorkflow(context: ActivityContext, { stage, key }: Partition): Promise<void> {
  let [result] = await updatePartitions(context, stage as StageName, [{ key }]);
  while ('split' in result) {
    const { split } = result;
    for (const [index, share] of split.shares.entries())
      share.output ??= await runPartitionShare(context, split, index);
    [result] = await updatePartitions(context, stage as StageName, [{ key, split }]);
  }
}
