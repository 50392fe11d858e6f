/** Brings one partition up to date. It appears whole or not at all, and never in place of a newer one. */

import { discardFiles, fileNames, replacePartitions } from '../../store/postgres/catalogue.js';
import { type Database, exclusively } from '../../store/postgres/database.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { type StageName, stageNamed, stagesInPassOf } from '../pipeline.js';
import type { ActivityContext } from './context.js';
import { cutIntoShares, joinShares, type PartitionShare, type ShareInput, wholeOf } from './cutting.js';
import { type Made, makePartitions, type Order, orderOf } from './orders.js';
import { outputsOf, type StepResult } from './shares.js';
import { monthOfKey } from './stage.js';
import { type Standing, Survey } from './survey.js';

/** With the other stages of its pass that were built at the same time, and their rows. */
export type Refreshed = StepOutcome & { alongside?: [StageName, number][] };

export interface Refreshing {
  shares?: PartitionShare[];
  /** A feed may add reports more often than a day can be built. What was right when it was begun will then do. */
  mayLag?: boolean;
  /** A file of the partition's, which has it built again although nothing has changed. */
  damaged?: string;
  runId?: string;
}

export async function refreshPartition(
  context: ActivityContext,
  name: StageName,
  key: string,
  { shares = [], mayLag = false, damaged, runId }: Refreshing = {},
): Promise<Refreshed | StepResult<ShareInput>> {
  const { db } = context;
  for (let taken = await outputsOf(db, shares); ; taken = undefined) {
    const survey = await Survey.of(db, { damaged, runId });
    const own = await survey.partition(name, key);
    if (own.isCurrent) return { state: 'unchanged', rows: own.existing?.counts.rows ?? 0 };
    const orders = taken ? wholeOf(shares).orders : await ordersFor(survey, name, own);
    const cut = taken ? [] : await cutIntoShares(context, orders, own);
    if (cut.length > 0) return { shares: cut };

    const made = taken ? await joinShares(context, shares) : own.plan ? await makePartitions(context, orders) : [];
    const [first, ...alongside] = await commit(db, orders, made, { mayLag, damaged, runId });
    // What the shares handed over is large, and no reader ever saw it.
    const listed = new Set(made.flatMap(fileNames));
    await discardFiles(
      db,
      context.lake,
      taken?.flatMap(({ uploaded }) => uploaded.filter((file) => !listed.has(file))) ?? [],
    );
    if (first?.[0] === name) return { state: 'built', rows: first[1], alongside };
  }
}

/** For the partition, and for those of later stages in its pass that are out of date too. */
async function ordersFor(survey: Survey, name: StageName, own: Standing): Promise<Order[]> {
  const orders = [orderOf(name, own)];
  const together = stagesInPassOf(name);
  for (const other of own.plan ? together.slice(together.indexOf(name) + 1) : []) {
    const standing = await survey.partition(other, own.key);
    if (standing.plan && !standing.isCurrent) orders.push(orderOf(other, standing));
  }
  return orders;
}

/** Planning again stops an attempt that was given up on from overwriting its successor. Returns what it committed. */
function commit(
  db: Database,
  orders: Order[],
  made: Made[],
  { mayLag, damaged, runId }: Refreshing,
): Promise<[StageName, number][]> {
  const [{ name: first, key }] = orders;
  return exclusively(db, `${stagesInPassOf(first)[0]}/${key}`, async (transaction) => {
    const survey = await Survey.of(transaction, { damaged, runId });
    const committed: [StageName, number][] = [];
    for (const [at, { name, fingerprint, replaces }] of orders.entries()) {
      const now = await survey.partition(name, key);
      const isProgress = mayLag && fingerprint && now.plan && now.existing?.fingerprint === replaces;
      if (now.isCurrent || !(now.fingerprint === fingerprint || isProgress)) continue;
      const { counts, files, slices, rows } = made[at] ?? {};
      const partitions = fingerprint
        ? [{ stage: name, key, month: monthOfKey(key), fingerprint, files, counts, slices }]
        : [];
      await replacePartitions(transaction, name, now.existing ? [key] : [], partitions);
      await stageNamed(name).publish?.(transaction, key, rows);
      committed.push([name, counts?.rows ?? 0]);
    }
    return committed;
  });
}
