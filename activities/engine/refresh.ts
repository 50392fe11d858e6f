/** Brings one partition up to date. It appears whole or not at all, and only if it is still the right one. */

import { newFileName } from '../../store/lake/lake.js';
import type { TableName } from '../../store/lake/tables.js';
import { discardFiles, type Partition, replacePartitions } from '../../store/postgres/catalogue.js';
import { type Database, exclusively } from '../../store/postgres/database.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import type { PartitionCounts } from '../../store/postgres/schema.js';
import { partitionPaths, upload } from '../../store/store.js';
import { type StageName, stageNamed, stagesInPassOf } from '../pipeline.js';
import { buildPartitions, buildShare, cutDay, keptFiles, type Tasks } from './building.js';
import type { Attempt } from './context.js';
import { inScratchFolder } from './job.js';
import type { VesselRange } from './pass.js';
import { countShares, outputsOf, type Share, type Turn } from './shares.js';
import { monthOfKey, type Paths, type Plan } from './stage.js';
import { type Standing, Survey } from './survey.js';

type Files = Partition['files'];
type Due = Standing & { name: StageName };
type Made = { counts: PartitionCounts; files: Files };

export interface ShareInput {
  /** Of the stages that it is for, by name. */
  fingerprints: [StageName, string | undefined][];
  vessels: VesselRange;
}
export type PartitionShare = Share<ShareInput, { made: Made[] }>;

/** The other stages of its pass that were built with it, and their rows. */
export type Refreshed = StepOutcome & { alongside?: [StageName, number][] };

/** The partition, and those of later stages in its pass that are out of date too. */
async function dueWith(db: Database, name: StageName, key: string): Promise<Due[]> {
  const [survey, together] = [await Survey.of(db), stagesInPassOf(name)];
  const due = [{ name, ...(await survey.partition(name, key)) }];
  if (due[0].isCurrent || !due[0].plan) return due;
  for (const other of together.slice(together.indexOf(name) + 1)) {
    const standing = await survey.partition(other, key);
    if (standing.plan && !standing.isCurrent) due.push({ name: other, ...standing });
  }
  return due;
}

const fingerprintsOf = (due: Due[]): ShareInput['fingerprints'] =>
  due.map(({ name, fingerprint }) => [name, fingerprint]);
const isFor = ({ fingerprints }: ShareInput, due: Due[]): boolean =>
  String(fingerprints) === String(fingerprintsOf(due));

export async function refreshPartition(
  attempt: Attempt,
  name: StageName,
  key: string,
  shares: PartitionShare[] = [],
): Promise<Refreshed | Turn<ShareInput>> {
  const { db } = attempt;
  for (;;) {
    const due = await dueWith(db, name, key);
    const [{ plan, existing, isCurrent }] = due;
    if (isCurrent) return { state: 'unchanged', rows: existing?.counts.rows ?? 0 };

    const taken = shares.every(({ input }) => isFor(input, due)) ? await outputsOf(db, shares) : undefined;
    const count = plan && !taken ? countShares(stageNamed(name).pass?.rowsOf(plan) ?? 0, attempt.shareRows) : 1;
    if (count > 1) {
      const tasks = await tasksOf(attempt, due.slice(0, 1));
      const ranges = await inScratchFolder(attempt, (folder) =>
        attempt.compute(cutDay, { tasks, count }, folder, attempt.signal),
      );
      return { shares: ranges.map((vessels) => ({ fingerprints: fingerprintsOf(due), vessels })) };
    }
    const built = plan
      ? await build(
          attempt,
          due,
          taken?.map(({ made }) => made),
        )
      : [];
    const committed = await commit(db, due, built);
    // What the shares handed over is large, and no reader ever saw it.
    const listed = new Set(built.flatMap(({ files }) => Object.values(files).flat()));
    const handedOver = taken ? shares.flatMap(({ output }) => output?.uploaded ?? []) : [];
    await discardFiles(
      db,
      attempt.lake,
      handedOver.filter((file) => !listed.has(file)),
    );
    if (committed[0]?.[0] === name) return { state: 'built', rows: committed[0][1], alongside: committed.slice(1) };
  }
}

/** Gives nothing if the plan has changed since the cut. The step then cuts afresh. */
export async function takePartitionShare(
  attempt: Attempt,
  key: string,
  input: ShareInput,
): Promise<PartitionShare['output']> {
  const due = await dueWith(attempt.db, input.fingerprints[0][0], key);
  if (due[0].isCurrent || !isFor(input, due)) return undefined;
  const tasks = await tasksOf(attempt, due);
  return inScratchFolder(attempt, async (folder) => {
    const written = await attempt.compute(buildShare, { tasks, vessels: input.vessels }, folder, attempt.signal);
    const files = await uploadAll(
      attempt,
      key,
      written.map(({ paths }) => paths),
    );
    return {
      made: written.map(({ counts }, at) => ({ counts, files: files[at] })),
      uploaded: files.flatMap((some) => Object.values(some).flat()),
    };
  });
}

async function tasksOf({ db, lake }: Attempt, due: Due[], shares: Made[][] = []): Promise<Tasks> {
  const tasks: Tasks = [];
  for (const [at, { name, key, plan }] of due.entries()) {
    const [{ load, joins = [] }, { inputs, options }] = [stageNamed(name), plan as Plan<unknown>];
    const [own, paths, sharePaths] = [shares.map((share) => share[at]), {} as Paths, {} as Paths];
    for (const [table, partitions] of Object.entries(inputs) as [TableName, Partition[]][])
      paths[table] = await partitionPaths(lake, partitions, table);
    for (const table of joins) sharePaths[table] = await partitionPaths(lake, own, table);
    const counts = own.map((made) => made.counts);
    tasks.push([
      name,
      { key, options, extras: await load?.(options, db), paths, shares: { counts, paths: sharePaths } },
    ]);
  }
  return tasks;
}

async function build(attempt: Attempt, due: Due[], shares: Made[][] = []): Promise<(Made & { rows: unknown })[]> {
  const tasks = await tasksOf(attempt, due, shares);
  return inScratchFolder(attempt, async (folder) => {
    const built = await attempt.compute(buildPartitions, tasks, folder, attempt.signal);
    const uploaded = await uploadAll(
      attempt,
      due[0].key,
      built.map(({ paths }) => paths),
    );
    return built.map(({ counts, rows }, at) => ({
      counts,
      rows,
      files: keptFiles(
        due[at].name,
        shares.map((share) => share[at].files),
        uploaded[at],
      ),
    }));
  });
}

async function uploadAll(attempt: Attempt, key: string, written: Paths[]): Promise<Files[]> {
  const uploads: [path: string, name: string][] = [];
  const named = (table: string, path: string): string => {
    uploads.push([path, newFileName(table as TableName, monthOfKey(key), key)]);
    return uploads[uploads.length - 1][1];
  };
  const files = written.map((paths) =>
    Object.fromEntries(Object.entries(paths).map(([table, some]) => [table, some.map((path) => named(table, path))])),
  );
  await upload(attempt, uploads);
  return files;
}

/** Planning again stops an attempt that was given up on from overwriting its successor. Returns what it committed. */
function commit(db: Database, due: Due[], built: (Made & { rows: unknown })[]): Promise<[StageName, number][]> {
  const [{ name: first, key }] = due;
  return exclusively(db, `${stagesInPassOf(first)[0]}/${key}`, async (transaction) => {
    const [survey, committed] = [await Survey.of(transaction), [] as [StageName, number][]];
    for (const [at, { name, fingerprint }] of due.entries()) {
      const now = await survey.partition(name, key);
      if (now.isCurrent || now.fingerprint !== fingerprint) continue;
      const { counts, files, rows } = built[at] ?? {};
      const partitions = fingerprint ? [{ stage: name, key, month: monthOfKey(key), fingerprint, files, counts }] : [];
      await replacePartitions(transaction, name, now.existing ? [key] : [], partitions);
      await stageNamed(name).publish?.(transaction, key, rows);
      committed.push([name, counts?.rows ?? 0]);
    }
    return committed;
  });
}
