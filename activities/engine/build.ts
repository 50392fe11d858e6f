/** Builds planned partitions: fetches their inputs, runs a job, and uploads its files. Nothing reads those until a commit lists them. */

import { newFileName } from '../../store/lake/lake.js';
import type { TableName } from '../../store/lake/tables.js';
import { partitionPaths, upload } from '../../store/store.js';
import { type StageName, stageNamed, stagesInPassOf } from '../pipeline.js';
import { type BuildOutput, buildJob, keptFiles, passJob, type StageTask, splitJob } from './build-jobs.js';
import type { ActivityContext } from './context.js';
import { inScratchFolder, type Job } from './job.js';
import type { PlannedPartition } from './plan-partition.js';
import { DEFAULT_SHARE_ROWS } from './shares.js';
import { type FilesByTable, monthOfKey, type Plan, type ShareScope } from './stage.js';

/** For partitions that are small enough for one job together. One that has nothing to be built from gets no output. */
export async function buildWhole(
  context: ActivityContext,
  planned: PlannedPartition[],
): Promise<(BuildOutput | undefined)[]> {
  const toBuild = planned.filter(({ plan }) => plan);
  if (toBuild.length === 0) return [];
  const outputs = await runAndUpload(context, toBuild, buildJob, await tasksOf(context, toBuild));
  return planned.map((partition) => outputs[toBuild.indexOf(partition)]);
}

export async function splitDay(context: ActivityContext, planned: PlannedPartition): Promise<ShareScope[]> {
  const { stage } = planned;
  const { shareRows = DEFAULT_SHARE_ROWS } = context;
  const plan = planned.plan as Plan;
  const [paths] = await fetchInputs(context, [planned]);
  const day = { plan, paths, shareRows };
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
  return runAndUpload(context, planned, passJob, { tasks, scope });
}

/** Runs each stage's `build` on what the shares made for it. Each share has one output for each planned partition. */
export function combineShares(
  context: ActivityContext,
  planned: PlannedPartition[],
  shares: BuildOutput[][],
): Promise<BuildOutput[]> {
  const combine = async (partition: PlannedPartition, index: number): Promise<BuildOutput> => {
    const ofShares = shares.map((outputs) => outputs[index]);
    const [task] = await tasksOf(context, [partition]);
    task.shares.counts = ofShares.map(({ counts }) => counts);
    for (const table of stageNamed(partition.stage).tablesToCombine ?? [])
      task.shares.paths[table] = await partitionPaths(context.lake, ofShares, table);
    const [output] = await runAndUpload(context, [partition], buildJob, [task]);
    return { ...output, files: keptFiles(partition.stage, ofShares, output.files) };
  };
  return Promise.all(planned.map(combine));
}

async function tasksOf(context: ActivityContext, planned: PlannedPartition[]): Promise<StageTask[]> {
  const paths = await fetchInputs(context, planned);
  // The days of a batch mostly have the same options, and so need the same models.
  const loaded = new Map<string, Promise<unknown> | undefined>();
  const extrasOf = (stage: StageName, options: unknown): Promise<unknown> | undefined => {
    const name = JSON.stringify([stage, options]);
    if (!loaded.has(name)) loaded.set(name, stageNamed(stage).load?.(options, context.db));
    return loaded.get(name);
  };
  const taskOf = async ({ stage, key, plan }: PlannedPartition, index: number): Promise<StageTask> => ({
    stage,
    key,
    options: plan?.options,
    extras: await extrasOf(stage, plan?.options),
    paths: paths[index],
    shares: { counts: [], paths: {} },
  });
  return Promise.all(planned.map(taskOf));
}

/** The local files of each partition's inputs. Neighbouring days have most in common, and each is checked once. */
async function fetchInputs({ lake }: ActivityContext, planned: PlannedPartition[]): Promise<FilesByTable[]> {
  const inputs = planned.map(({ plan }) => inputFilesOf(plan as Plan));
  const names = [...new Set(inputs.flat().flatMap(([, ofTable]) => ofTable))];
  const paths = await lake.localPaths(names);
  const pathOf = new Map(names.map((name, index) => [name, paths[index]]));
  const localPaths = (ofTable: string[]): string[] => ofTable.map((name) => pathOf.get(name) as string);
  return inputs.map((tables) => Object.fromEntries(tables.map(([table, ofTable]) => [table, localPaths(ofTable)])));
}

const inputFilesOf = ({ inputs }: Plan): [table: string, names: string[]][] =>
  Object.entries(inputs).map(([table, partitions]) => [
    table,
    partitions.flatMap(({ files }) => files[table as TableName] ?? []),
  ]);

/** The stages of one pass fill the same caches in a job's process. */
const cacheGroupOf = ({ stage }: PlannedPartition): string => stagesInPassOf(stage)[0];

/** Returns the job's outputs with names in the lake in place of local paths. It has one for each planned partition. */
function runAndUpload<Input>(
  context: ActivityContext,
  planned: PlannedPartition[],
  job: Job<Input, BuildOutput[]>,
  input: Input,
): Promise<BuildOutput[]> {
  return inScratchFolder(context, async (folder) => {
    const outputs = await context.compute(job, input, folder, context.signal, cacheGroupOf(planned[0]));
    const uploads: [path: string, name: string][] = [];
    for (const [index, { files }] of outputs.entries()) {
      const { key } = planned[index];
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
