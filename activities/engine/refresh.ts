/** Brings one partition up to date. It appears whole or not at all, and only if it is still the right one. */

import { newFileName } from '../../store/lake/lake.js';
import type { TableName } from '../../store/lake/tables.js';
import { type Partition, replacePartitions } from '../../store/postgres/catalogue.js';
import { exclusively } from '../../store/postgres/database.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { partitionPaths, upload } from '../../store/store.js';
import { buildPartition, type StageName, stageNamed } from '../pipeline.js';
import type { Attempt } from './context.js';
import { inScratchFolder, outputPath } from './job.js';
import { monthOfKey, type Plan, type Task } from './stage.js';
import { Survey } from './survey.js';

export async function refreshPartition(attempt: Attempt, name: StageName, key: string): Promise<StepOutcome> {
  const { db } = attempt;
  for (;;) {
    const { plan, fingerprint = '', existing, isCurrent } = await (await Survey.of(db)).partition(name, key);
    if (isCurrent) return { state: 'unchanged', rows: existing?.counts.rows ?? 0 };
    const built = plan && (await build(attempt, name, key, plan, fingerprint));

    // Planning again at the commit stops an attempt that was given up on from overwriting its successor.
    const committed = await exclusively(db, `${name}/${key}`, async (transaction) => {
      const now = await (await Survey.of(transaction)).partition(name, key);
      if (now.isCurrent || (now.fingerprint ?? '') !== fingerprint) return false;
      await replacePartitions(transaction, name, [key], built ? [built.partition] : []);
      await stageNamed(name).publish?.(transaction, key, built?.rows);
      return true;
    });
    if (committed) return { state: 'built', rows: built?.partition.counts.rows ?? 0 };
  }
}

async function build(
  attempt: Attempt,
  name: StageName,
  key: string,
  { inputs, options }: Plan<unknown>,
  fingerprint: string,
): Promise<{ partition: Partition; rows: unknown }> {
  const { db, lake } = attempt;
  const stage = stageNamed(name);
  const task: Task<unknown, unknown> = { key, options, extras: await stage.load?.(options, db), paths: {} };
  for (const [table, partitions] of Object.entries(inputs) as [TableName, Partition[]][]) {
    task.paths[table] = await partitionPaths(lake, partitions, table);
  }
  return inScratchFolder(attempt, async (folder) => {
    const { counts, rows } = await attempt.compute(buildPartition, { stage: name, task }, folder, attempt.signal);
    const month = monthOfKey(key);
    const files: Partition['files'] = {};
    for (const table of stage.tables) {
      files[table] = [await upload(attempt, outputPath(folder, table), newFileName(table, month, key))];
    }
    return { partition: { stage: name, key, month, fingerprint, files, counts }, rows };
  });
}
