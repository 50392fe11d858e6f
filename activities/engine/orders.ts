/** Has jobs build what was planned, and puts their files into the lake, where nothing lists them yet. */

import type { Period } from '../../ais/calendar.js';
import { newFileName } from '../../store/lake/lake.js';
import type { TableName } from '../../store/lake/tables.js';
import type { Partition } from '../../store/postgres/catalogue.js';
import type { MadeSlice } from '../../store/postgres/schema.js';
import { upload } from '../../store/store.js';
import { type StageName, stageNamed, stagesInPassOf } from '../pipeline.js';
import { buildPartitions, buildShare, cutDay, keptFiles, type Tasks, type Written } from './building.js';
import type { ActivityContext } from './context.js';
import { inScratchFolder } from './job.js';
import { monthOfKey, type Paths, type VesselRange } from './stage.js';
import type { Standing } from './survey.js';

type Files = Partition['files'];

/** A plan in a form that can be kept while its shares are taken. */
export interface Order {
  name: StageName;
  key: string;
  /** Absent if there is nothing to build from. */
  fingerprint?: string;
  /** The fingerprint of the partition that was there. */
  replaces?: string;
  inputs: Files;
  options: unknown;
}

/** `rows` are for the stage's `publish`. */
export type Made = Pick<Partition, 'counts' | 'files'> & { rows?: unknown; slices?: MadeSlice[] };

const namesOf = (some: Pick<Partition, 'files'>[], table: TableName): string[] =>
  some.flatMap(({ files }) => files[table] ?? []);

export function orderOf(name: StageName, { key, fingerprint, existing, plan }: Standing): Order {
  const inputs = Object.entries(plan?.inputs ?? {}).map(([table, some]) => [table, namesOf(some, table as TableName)]);
  return {
    name,
    key,
    fingerprint,
    replaces: existing?.fingerprint,
    inputs: Object.fromEntries(inputs),
    options: plan?.options,
  };
}

const workOf = ([{ name }]: Order[]): string => stagesInPassOf(name)[0];

export async function cutOrders(
  context: ActivityContext,
  orders: Order[],
  count: number,
  during?: Period,
): Promise<VesselRange[]> {
  const tasks = await tasksOf(context, orders.slice(0, 1));
  return inScratchFolder(context, (folder) =>
    context.compute(cutDay, { tasks, count, during }, folder, context.signal, workOf(orders)),
  );
}

export async function makeShare(context: ActivityContext, orders: Order[], vessels: VesselRange): Promise<Made[]> {
  const tasks = await tasksOf(context, orders);
  return inScratchFolder(context, async (folder) =>
    uploadAll(
      context,
      orders[0].key,
      await context.compute(buildShare, { tasks, vessels }, folder, context.signal, workOf(orders)),
    ),
  );
}

/** `shares` has, for each share, what it made for each order. */
export async function makePartitions(
  context: ActivityContext,
  orders: Order[],
  shares: Made[][] = [],
): Promise<Made[]> {
  const tasks = await tasksOf(context, orders, shares);
  const last = await inScratchFolder(context, async (folder) =>
    uploadAll(
      context,
      orders[0].key,
      await context.compute(buildPartitions, tasks, folder, context.signal, workOf(orders)),
    ),
  );
  return last.map((made, at) => ({
    ...made,
    files: keptFiles(
      orders[at].name,
      shares.map((share) => share[at].files),
      made.files,
    ),
  }));
}

async function tasksOf({ db, lake }: ActivityContext, orders: Order[], shares: Made[][] = []): Promise<Tasks> {
  const pathsOf = async (files: Files): Promise<Paths> => {
    const paths: Paths = {};
    for (const [table, names] of Object.entries(files)) paths[table as TableName] = await lake.localPaths(names);
    return paths;
  };
  const tasks: Tasks = [];
  for (const [at, { name, key, inputs, options }] of orders.entries()) {
    const { load, joins = [] } = stageNamed(name);
    const own = shares.map((share) => share[at]);
    const handedOver = await pathsOf(Object.fromEntries(joins.map((table) => [table, namesOf(own, table)])));
    const task = { key, options, extras: await load?.(options, db), paths: await pathsOf(inputs) };
    tasks.push([name, { ...task, shares: { counts: own.map(({ counts }) => counts), paths: handedOver } }]);
  }
  return tasks;
}

async function uploadAll(context: ActivityContext, key: string, written: Written[]): Promise<Made[]> {
  const uploads: [path: string, name: string][] = [];
  const made = written.map(({ paths, ...rest }) => {
    const files: Files = {};
    for (const [table, some] of Object.entries(paths) as [TableName, string[]][]) {
      const names = some.map(() => newFileName(table, monthOfKey(key), key));
      uploads.push(...some.map((path, at): [string, string] => [path, names[at]]));
      files[table] = names;
    }
    return { ...rest, files };
  });
  await upload(context, uploads);
  return made;
}
