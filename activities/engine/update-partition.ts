/** Brings one partition up to date: plan it, split it into shares if it is large, build it, and commit it. */

import { discardFiles, fileNames } from '../../store/postgres/catalogue.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { type StageName, stageNamed, stagesInPassOf } from '../pipeline.js';
import { buildShare, buildWhole, combineShares, splitDay } from './build.js';
import type { BuildOutput } from './build-jobs.js';
import { type CommitOptions, type Committed, commitPartitions } from './commit.js';
import type { ActivityContext } from './context.js';
import { type PlannedPartition, Planner } from './plan-partition.js';
import { countShares, filesOfShares, resultsOf, type ShareOutput, type Split } from './shares.js';
import type { ShareScope } from './stage.js';

/** A share's result has one output for each of the planned partitions. */
export type PartitionSplit = Split<PlannedPartition[], ShareScope, BuildOutput[]>;

export interface PartitionOutcome extends StepOutcome {
  /** Other stages of its pass, whose partitions of the same day were built with it. */
  others?: Committed[];
}

export interface UpdateOptions extends CommitOptions {
  /** What an earlier call returned, once its shares have run. */
  split?: PartitionSplit;
}

export async function updatePartition(
  context: ActivityContext,
  stage: StageName,
  key: string,
  options: UpdateOptions = {},
): Promise<PartitionOutcome | { split: PartitionSplit }> {
  let committed = options.split ? await commitShares(context, options.split, options) : [];

  // A commit is refused if the inputs changed during the build. Then the partition is planned again.
  while (!committed.some((partition) => partition.stage === stage)) {
    const planner = await Planner.open(context.db, options.runId);
    const own = await planner.partition(stage, key);
    if (own.isCurrent) return { state: 'unchanged', rows: own.existing?.counts.rows ?? 0 };

    const planned = [own, ...(await outdatedInSamePass(planner, own))];
    if (isLarge(context, own)) return { split: await splitIntoShares(context, planned) };

    const outputs = own.plan ? await buildWhole(context, planned) : [];
    committed = await commitPartitions(context.db, planned, outputs, options);
  }
  return { state: 'built', rows: committed[0].rows, others: committed.slice(1) };
}

export async function runPartitionShare(
  context: ActivityContext,
  { sharedInput: planned, shares }: PartitionSplit,
  index: number,
): Promise<ShareOutput<BuildOutput[]>> {
  return asShareOutput(await buildShare(context, planned, shares[index].scope));
}

const asShareOutput = (result: BuildOutput[]): ShareOutput<BuildOutput[]> => ({
  result,
  files: result.flatMap(fileNames),
});

/** Later stages that read the same reports. Building them now saves reading the day again. */
async function outdatedInSamePass(planner: Planner, own: PlannedPartition): Promise<PlannedPartition[]> {
  if (!own.plan) return [];
  const stages = stagesInPassOf(own.stage);
  const outdated: PlannedPartition[] = [];
  for (const later of stages.slice(stages.indexOf(own.stage) + 1)) {
    const planned = await planner.partition(later, own.key);
    if (planned.plan && !planned.isCurrent) outdated.push(planned);
  }
  return outdated;
}

/** Undefined unless its stage has a pass. */
export const reportsToRead = ({ stage, plan }: PlannedPartition): number | undefined =>
  plan && stageNamed(stage).pass?.countReports(plan);

const isLarge = ({ shareRows }: ActivityContext, planned: PlannedPartition): boolean =>
  countShares(reportsToRead(planned) ?? 0, shareRows) > 1;

/** A share that the existing partition already holds gets its output at once, and is not run. */
async function splitIntoShares(context: ActivityContext, planned: PlannedPartition[]): Promise<PartitionSplit> {
  const reusable = planned[0].existing?.reusableShares ?? [];
  const scopes = await splitDay(context, planned[0]);
  const shares = scopes.map((scope) => {
    const same = reusable.find(({ fingerprint }) => fingerprint === scope.fingerprint);
    return { scope, output: same && asShareOutput([same]) };
  });
  return { sharedInput: planned, shares };
}

async function commitShares(
  context: ActivityContext,
  split: PartitionSplit,
  options: CommitOptions,
): Promise<Committed[]> {
  const { db, lake } = context;
  const results = await resultsOf(db, split);
  if (!results) return [];

  const outputs = await combineShares(context, split.sharedInput, results);
  outputs[0].reusableShares = split.shares.flatMap(({ scope: { fingerprint } }, index) =>
    fingerprint ? { ...results[index][0], fingerprint } : [],
  );
  const committed = await commitPartitions(db, split.sharedInput, outputs, options);

  // Files that only passed from the shares to `build` are large, and no reader has seen them.
  const kept = new Set(outputs.flatMap(fileNames));
  const intermediate = filesOfShares(split).filter((file) => !kept.has(file));
  await discardFiles(db, lake, intermediate);
  return committed;
}
