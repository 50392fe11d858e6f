/** Brings partitions up to date: plan them, split a large one into shares, build them, and commit them. */

import { discardFiles, fileNames } from '../../store/postgres/catalogue.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { groupBy } from '../../util/collections.js';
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

export type PartitionResult = PartitionOutcome | { split: PartitionSplit };

export interface Wanted {
  key: string;
  /** What an earlier call returned, once its shares have run. */
  split?: PartitionSplit;
}

/** Returns a result for each. Those that are small share one plan, one job and one transaction. */
export async function updatePartitions(
  context: ActivityContext,
  stage: StageName,
  wanted: Wanted[],
  options: CommitOptions = {},
): Promise<PartitionResult[]> {
  const results = new Map<string, PartitionResult>();
  const record = (committed: Committed[]): void => {
    for (const [key, [first, ...others]] of groupBy(committed, ({ key }) => key))
      if (first.stage === stage) results.set(key, { state: 'built', rows: first.rows, others });
  };
  for (const { split } of wanted) if (split) record(await commitShares(context, split, options));

  // A commit is refused if the inputs changed during the build. Then the partition is planned again.
  while (results.size < wanted.length) {
    const planner = await Planner.open(context.db, options.runId);
    const small: PlannedPartition[] = [];
    for (const { key } of wanted.filter(({ key }) => !results.has(key))) {
      const own = await planner.partition(stage, key);
      if (own.isCurrent) {
        results.set(key, { state: 'unchanged', rows: own.existing?.counts.rows ?? 0 });
        continue;
      }
      const planned = [own, ...(await outdatedInSamePass(planner, own))];
      if (isLarge(context, own)) results.set(key, { split: await splitIntoShares(context, planned) });
      else small.push(...planned);
    }
    if (small.length > 0) record(await commitPartitions(context.db, small, await buildWhole(context, small), options));
  }
  return wanted.map(({ key }) => results.get(key) as PartitionResult);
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
