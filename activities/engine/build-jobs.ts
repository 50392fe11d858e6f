/** The part of a build that runs in a job's process: it calls the stages' code on local files. */

import { mkdir, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { TableName } from '../../store/lake/tables.js';
import type { ReusableShare } from '../../store/postgres/schema.js';
import { groupBy } from '../../util/collections.js';
import { type StageName, stageNamed } from '../pipeline.js';
import type { JobContext } from './job.js';
import type { BuildResult, FilesByTable, LargeDay, Pass, PassMember, ShareScope, Task } from './stage.js';
import { ALL_VESSELS } from './vessel-ranges.js';

export interface StageTask extends Task<unknown, unknown> {
  stage: StageName;
}

export interface BuildOutput extends BuildResult<unknown> {
  /** Local paths as a job returns them, and names in the lake once they are uploaded. */
  files: FilesByTable;
  reusableShares?: ReusableShare[];
}

const passOf = (stage: StageName): Pass => stageNamed(stage).pass as Pass;

export const splitJob = (
  { stage, day }: { stage: StageName; day: LargeDay },
  { duck }: JobContext,
): Promise<ShareScope[]> => passOf(stage).split(day, duck);

/** Reads one share of a day for stages that have the same pass. */
export async function passJob(
  { tasks, scope }: { tasks: StageTask[]; scope: ShareScope },
  job: JobContext,
): Promise<BuildOutput[]> {
  const members: PassMember[] = [];
  for (const task of tasks) {
    const folder = join(job.folder, `${task.stage}-pass`);
    await mkdir(folder);
    members.push({ stage: stageNamed(task.stage), task, folder });
  }
  const counts = await passOf(tasks[0].stage).run(members, scope, job.duck);
  return Promise.all(
    members.map(async ({ folder }, index) => ({ counts: counts[index], files: await filesIn(folder) })),
  );
}

/** The tasks of one day or month are next to each other. All share a DuckDB, whose start costs as much as a small day. */
export async function buildJob(tasks: StageTask[], { duck, folder }: JobContext): Promise<BuildOutput[]> {
  const outputs: BuildOutput[] = [];
  for (const [key, ofKey] of groupBy(tasks, ({ key }) => key)) {
    await mkdir(join(folder, key));
    outputs.push(...(await buildStages(ofKey, { duck, folder: join(folder, key) })));
  }
  return outputs;
}

/** Calls each stage's `build`. For a day that was not split, it first runs the pass, with all vessels as one share. */
async function buildStages(tasks: StageTask[], job: JobContext): Promise<BuildOutput[]> {
  const needsPass = stageNamed(tasks[0].stage).pass !== undefined && tasks[0].shares.counts.length === 0;
  const ofPass = needsPass ? await passJob({ tasks, scope: { vessels: ALL_VESSELS } }, job) : [];

  const outputs: BuildOutput[] = [];
  for (const [index, task] of tasks.entries()) {
    const share: BuildOutput | undefined = ofPass[index];
    const shares = share ? { counts: [share.counts], paths: share.files } : task.shares;
    const folder = join(job.folder, task.stage);
    await mkdir(folder);
    const result = await stageNamed(task.stage).build({ ...task, shares }, { duck: job.duck, folder });
    outputs.push({ ...result, files: keptFiles(task.stage, share ? [share] : [], await filesIn(folder)) });
  }
  return outputs;
}

/** A partition's files, out of those that its shares wrote and those that `build` wrote. */
export function keptFiles(stage: StageName, shares: BuildOutput[], ofBuild: FilesByTable): FilesByTable {
  const { tables, tablesToCombine = [] } = stageNamed(stage);
  const kept: FilesByTable = {};
  for (const table of tables) {
    const built = ofBuild[table] ?? [];
    const isCombined = tablesToCombine.includes(table) && built.length > 0;
    const ofShares = shares.flatMap(({ files }) => files[table] ?? []);
    kept[table] = isCombined ? built : [...ofShares, ...built];
  }
  return kept;
}

/** A stage names its files for their table, as `atlas.parquet` or `atlas-2.parquet`. */
async function filesIn(folder: string): Promise<FilesByTable> {
  const files: FilesByTable = {};
  for (const name of (await readdir(folder)).sort()) {
    const table = /^(\w+)(-\d+)?\.parquet$/.exec(name)?.[1] as TableName | undefined;
    if (table) files[table] = [...(files[table] ?? []), join(folder, name)];
  }
  return files;
}
