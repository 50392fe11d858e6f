/** The jobs that build partitions. Each stage writes into a folder of its name. */

import { mkdir, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Period } from '../../ais/calendar.js';
import type { TableName } from '../../store/lake/tables.js';
import { type StageName, stageNamed } from '../pipeline.js';
import type { JobContext } from './job.js';
import type { BuildResult, Pass, Paths, Task, VesselRange } from './stage.js';

/** The stages of one pass, or a stage alone, with the same key. */
export type Tasks = [StageName, Task<unknown, unknown>][];

export type Written = BuildResult<unknown> & { paths: Paths };

const passOf = ([[name]]: Tasks): Pass | undefined => stageNamed(name).pass;

export const cutDay = (
  { tasks, count, during }: { tasks: Tasks; count: number; during?: Period },
  { duck }: JobContext,
): Promise<VesselRange[]> => (passOf(tasks) as Pass).cut(tasks[0][1], count, duck, during);

export async function buildShare(
  { tasks, vessels }: { tasks: Tasks; vessels?: VesselRange },
  { duck, folder }: JobContext,
): Promise<Written[]> {
  const participants = tasks.map(([name, task]) => ({
    stage: stageNamed(name),
    task,
    folder: join(folder, `${name}-share`),
  }));
  for (const participant of participants) await mkdir(participant.folder);
  const counts = await (passOf(tasks) as Pass).run(participants, vessels, duck);
  return Promise.all(
    participants.map(async (participant, at) => ({ counts: counts[at], paths: await filesIn(participant.folder) })),
  );
}

/** If a pass was not cut, its one share is taken here too, and its files are among those returned. */
export async function buildPartitions(tasks: Tasks, job: JobContext): Promise<Written[]> {
  const whole = passOf(tasks) && tasks[0][1].shares.counts.length === 0 ? await buildShare({ tasks }, job) : [];
  const built: Written[] = [];
  for (const [at, [name, task]] of tasks.entries()) {
    const folder = join(job.folder, name);
    const share = whole[at];
    await mkdir(folder);
    const shares = share ? { counts: [share.counts], paths: share.paths } : task.shares;
    const result = await stageNamed(name).build({ ...task, shares }, { duck: job.duck, folder });
    built.push({ ...result, paths: keptFiles(name, [share?.paths ?? {}], await filesIn(folder)) });
  }
  return built;
}

/** A partition's files, out of those that its shares wrote and those of its last step. */
export function keptFiles(name: StageName, shares: Paths[], last: Paths): Paths {
  const { tables, joins = [] } = stageNamed(name);
  const filesOf = (table: TableName): string[] =>
    [...(joins.includes(table) && last[table]?.length ? [] : shares), last].flatMap((paths) => paths[table] ?? []);
  return Object.fromEntries(tables.map((table) => [table, filesOf(table)]));
}

async function filesIn(folder: string): Promise<Paths> {
  const paths: Paths = {};
  for (const name of (await readdir(folder)).sort()) {
    const table = /^(\w+)(-\d+)?\.parquet$/.exec(name)?.[1] as TableName | undefined;
    if (table) paths[table] = [...(paths[table] ?? []), join(folder, name)];
  }
  return paths;
}
