/** Builds planned partitions: fetches their inputs, runs a job, and uploads its files. Nothing reads those until a commit lists them. */

import { newFileName } from '../../store/lake/lake.js';
import type { TableName } from '../../store/lake/tables.js';
import type { Partition } from '../../store/postgres/catalogue.js';
import { partitionPaths, upload } from '../../store/store.js';
import { stageNamed, stagesInPassOf } from '../pipeline.js';
import { type BuildOutput, buildJob, keptFiles, passJob, type StageTask, splitJob } from './build-jobs.js';
import type { ActivityContext } from './context.js';
import { inScratchFolder, type Job } from './job.js';
import type { PlannedPartition } from './plan-partition.js';
import { DEFAULT_SHARE_ROWS } from './shares.js';
import { type FilesByTable, monthOfKey, type Plan, type ShareScope } from './stage.js';

/** For partitions that are small enough for one job. */
export async function buildWhole(context: ActivityContext, planned: PlannedPartition[]): Promise<BuildOutput[]> {
  const tasks = await tasksOf(context, planned);
  return runAndUpload(context, planned[0], buildJob, tasks);
}

export async function splitDay(context: ActivityContext, planned: PlannedPartition): Promise<ShareScope[]> {
  const { stage } = planned;
  const { shareRows = DEFAULT_SHARE_ROWS } = context;
  const plan = planned.plan as Plan;
  const day = { plan, paths: await fetchInputs(context, plan), shareRows };
  return inScratchFolder(context, (folder) =>
    context.compute(splitJob, { stage, day }, folder, context.signal, cacheGroupOf(planned)),
  );
}

export async function buildShare(
  context: ActivityContext,
  planned: PlannedPartition[],
  scope: ShareScope,
): Promise<BuildOutput[]> {
  const tasks = await tasksOf(context, planned);
  return runAndUpload(context, planned[0], passJob, { tasks, scope });
}

/** Runs each stage's `build` on what the shares made for it. Each share has one output for each planned partition. */
export function combineShares(
  context: ActivityContext,
  planned: PlannedPartition[],
  shares: BuildOutput[][],
): Promise<BuildOutput[]> {
  const combine = async (partition: PlannedPartition, index: number): Promise<BuildOutput> => {
    const ofShares = shares.map((outputs) => outputs[index]);
    const task = await taskOf(context, partition, ofShares);
    const [output] = await runAndUpload(context, partition, buildJob, [task]);
    return { ...output, files: keptFiles(partition.stage, ofShares, output.files) };
  };
  return Promise.all(planned.map(combine));
}

const tasksOf = (context: ActivityContext, planned: PlannedPartition[]): Promise<StageTask[]> =>
  Promise.all(planned.map((partition) => taskOf(context, partition)));

async function taskOf(
  context: ActivityContext,
  planned: PlannedPartition,
  shares: BuildOutput[] = [],
): Promise<StageTask> {
  const { stage, key } = planned;
  const plan = planned.plan as Plan;
  const { load, tablesToCombine = [] } = stageNamed(stage);
  const sharePaths: FilesByTable = {};
  for (const table of tablesToCombine) sharePaths[table] = await partitionPaths(context.lake, shares, table);
  return {
    stage,
    key,
    options: plan.options,
    extras: await load?.(plan.options, context.db),
    paths: await fetchInputs(context, plan),
    shares: { counts: shares.map(({ counts }) => counts), paths: sharePaths },
  };
}

async function fetchInputs({ lake }: ActivityContext, { inputs }: Plan): Promise<FilesByTable> {
  const paths: FilesByTable = {};
  for (const [table, partitions] of Object.entries(inputs) as [TableName, Partition[]][])
    paths[table] = await partitionPaths(lake, partitions, table);
  return paths;
}

/** The stages of one pass fill the same caches in a job's process. */
const cacheGroupOf = ({ stage }: PlannedPartition): string => stagesInPassOf(stage)[0];

/** Returns the job's outputs with names in the lake in place of local paths. */
function runAndUpload<Input>(
  context: ActivityContext,
  planned: PlannedPartition,
  job: Job<Input, BuildOutput[]>,
  input: Input,
): Promise<BuildOutput[]> {
  const { key } = planned;
  return inScratchFolder(context, async (folder) => {
    const outputs = await context.compute(job, input, folder, context.signal, cacheGroupOf(planned));
    const uploads: [path: string, name: string][] = [];
    for (const { files } of outputs) {
      for (const [table, paths] of Object.entries(files) as [TableName, string[]][]) {
        const renamed = paths.map((path): [string, string] => [path, newFileName(table, monthOfKey(key), key)]);
        uploads.push(...renamed);
        files[table] = renamed.map(([, name]) => name);
      }
    }
    await upload(context, uploads);
    return outputs;
  });
}
