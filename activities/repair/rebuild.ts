/** Rebuilds a damaged lake file from what it was made of. Its partition keeps its fingerprint, so nothing after it is redone. */

import { DamagedFileError } from '../../store/damage.js';
import { archiveNamed, dropArchive } from '../../store/postgres/archives.js';
import { dropPlainFile, type Partition, partitionListing } from '../../store/postgres/catalogue.js';
import { findUpload } from '../../store/postgres/uploads.js';
import { InputError } from '../../util/errors.js';
import { downloadAgain } from '../download/stage.js';
import type { ActivityContext } from '../engine/context.js';
import { type PartitionShare, takePartitionShare } from '../engine/cutting.js';
import { refreshPartition } from '../engine/refresh.js';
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

/** Does the work again for as long as it meets damaged files that can be rebuilt. */
export async function withRepairs<Result>(
  context: ActivityContext,
  work: () => Promise<Result>,
  onMended: (damage: DamagedFileError) => unknown = () => {},
): Promise<Result> {
  for (const met = new Set<string>(); ; ) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof DamagedFileError) || met.has(error.file)) throw error;
      met.add(error.file);
      await repairFile(context, error, onMended);
      await onMended(error);
    }
  }
}

/** A file that nothing lists needs no withRepairs: whatever wanted it will be planned afresh. */
export function repairFile(
  context: ActivityContext,
  damage: DamagedFileError,
  onMended?: (damage: DamagedFileError) => unknown,
): Promise<void> {
  const { db, lake } = context;
  const { file } = damage;
  const rebuildOwner = async (): Promise<void> => {
    const partition = await partitionListing(db, file);
    const archive = await archiveNamed(db, file);
    const upload = await findUpload(db, { lakeName: file });
    if (upload) throw new InputError(`it is the upload ${upload.name}. Sending that again renews it.`);
    if (partition) await rebuild(context, partition, file);
    if (!archive) return;
    await dropArchive(db, lake, archive.location);
    await downloadAgain(context, archive.location);
  };
  return withRepairs(context, rebuildOwner, onMended).catch((error: unknown) => {
    if (error instanceof LostFileError || !(error instanceof InputError)) throw error;
    throw new LostFileError(damage, error.message);
  });
}

async function rebuild(context: ActivityContext, partition: Partition, damaged: string): Promise<void> {
  const { stage, key } = partition;
  if (damaged.startsWith('plain/')) return dropPlainFile(context.db, partition, damaged);
  if (stage === 'raw' || stage === 'rejects') return readAgain(context, partition, damaged);
  for (let shares: PartitionShare[] = []; ; ) {
    const turn = await refreshPartition(context, stage as StageName, key, { shares, damaged });
    if (!('shares' in turn)) return;
    shares = turn.shares.map((input) => ({ input }));
    for (const [at, share] of shares.entries()) share.output = await takePartitionShare(context, shares, at);
  }
}
