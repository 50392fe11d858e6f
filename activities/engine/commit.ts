/** Lists built files in the catalogue. A partition appears whole or not at all, and never in place of a newer one. */

import { type Partition, replacePartitions } from '../../store/postgres/catalogue.js';
import { type Database, exclusively } from '../../store/postgres/database.js';
import { groupBy } from '../../util/collections.js';
import { type StageName, stageNamed, stagesInPassOf } from '../pipeline.js';
import type { BuildOutput } from './build-jobs.js';
import { type PlannedPartition, Planner } from './plan-partition.js';
import { monthOfKey } from './stage.js';

export interface CommitOptions {
  runId?: string;
  /** A feed's run may commit a result that was current when it started. Otherwise a busy feed would never let it finish. */
  isFeedRun?: boolean;
}

export interface Committed {
  stage: StageName;
  key: string;
  rows: number;
}

interface Built extends PlannedPartition {
  output?: BuildOutput;
}

/** Commits those that are still wanted, in one transaction. One that has no output is removed. */
export function commitPartitions(
  db: Database,
  planned: PlannedPartition[],
  outputs: (BuildOutput | undefined)[],
  { runId, isFeedRun = false }: CommitOptions,
): Promise<Committed[]> {
  const [firstStage] = stagesInPassOf(planned[0].stage);
  const locks = planned.map(({ key }) => `${firstStage}/${key}`);
  return exclusively(db, locks, async (transaction) => {
    // Planning again under the lock stops an activity that timed out, but kept running, from overwriting a later one.
    const planner = await Planner.open(transaction, runId);
    const toCommit: Built[] = [];
    for (const [index, before] of planned.entries()) {
      const now = await planner.partition(before.stage, before.key);
      if (isStillWanted(before, now, isFeedRun)) toCommit.push({ ...before, output: outputs[index] });
    }
    for (const [stage, ofStage] of groupBy(toCommit, ({ stage }) => stage)) {
      const keys = ofStage.map(({ key }) => key);
      const replacements = ofStage.filter(({ output }) => output).map(partitionOf);
      await replacePartitions(transaction, stage, keys, replacements);
      for (const { key, output } of ofStage) await stageNamed(stage).publish?.(transaction, key, output?.toPublish);
    }
    return toCommit.map(({ stage, key, output }) => ({ stage, key, rows: output?.counts.rows ?? 0 }));
  });
}

function isStillWanted(before: PlannedPartition, now: PlannedPartition, isFeedRun: boolean): boolean {
  if (now.isCurrent) return false;
  if (now.fingerprint === before.fingerprint) return true;
  const hasInputs = before.plan !== undefined && now.plan !== undefined;
  const wasReplacedMeanwhile = now.existing?.fingerprint !== before.existing?.fingerprint;
  return isFeedRun && hasInputs && !wasReplacedMeanwhile;
}

function partitionOf({ stage, key, fingerprint, output }: Built): Partition {
  const { files, counts, reusableShares } = output as BuildOutput;
  return { stage, key, month: monthOfKey(key), fingerprint: fingerprint as string, files, counts, reusableShares };
}
