/**
 * Earlier releases sealed nothing. The first command after an upgrade seals their schedules, and lists the payloads of
 * their unfinished workflows, whose histories cannot be changed. Workers accept just those, until the last has ended.
 */

import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import type { Payload } from '@temporalio/common';
import type { Home } from './home.js';
import { readPrivateFile, writePrivateFile } from './privacy.js';
import { digestOf, type EarlierPayloads, isSealed, type Sealer } from './sealing.js';

const OURS = 'wakeline-';
const RUNNING = `ExecutionStatus = 'Running' AND TaskQueue STARTS_WITH '${OURS}'`;
/** Temporal's lists lag behind what it holds, most of all just after it has started. */
const LIST_LAG_MS = 2000;
/** Temporal gives up on a workflow task after 10 s. */
const TASK_PATIENCE_MS = 15_000;
const TASK_STARTED = 2;

interface EarlierWork {
  /** Absent until the list has been made. */
  listedAt?: string;
  digests?: Record<string, string[]>;
}

const pathIn = (home: Home): string => join(home.folder, 'temporal-earlier.json');

/** Before the home gets its key, so that a command that is killed in between leaves the task to the next. */
export const expectEarlierWork = (home: Home): void => writePrivateFile(pathIn(home), '{}');

export async function adoptEarlierWork(home: Home, client: Client, sealer: Sealer): Promise<void> {
  const path = pathIn(home);
  if (!existsSync(path)) return;
  await home.locked(async () => {
    if (!existsSync(path)) return;
    const { listedAt, digests = {} }: EarlierWork = JSON.parse(readPrivateFile(path));
    if (!listedAt) {
      await sleep(LIST_LAG_MS);
      await sealSchedules(client, sealer.earlier);
      await listRunning(client, sealer.earlier);
      const entries = [...sealer.earlier].map(([id, known]) => [id, [...known]]);
      const work: EarlierWork = { listedAt: new Date().toISOString(), digests: Object.fromEntries(entries) };
      return writePrivateFile(path, JSON.stringify(work));
    }
    const { count } = await client.workflow.count(`${RUNNING} AND StartTime <= '${listedAt}'`);
    if (count === 0) return rmSync(path);
    for (const [id, known] of Object.entries(digests)) sealer.earlier.set(id, new Set(known));
  });
}

/** Reading a schedule and writing it back seals it. One that fires meanwhile still has the argument that is listed here. */
async function sealSchedules(client: Client, earlier: EarlierPayloads): Promise<void> {
  const { namespace } = client.options;
  for await (const { scheduleId } of client.schedule.list()) {
    if (!scheduleId.startsWith(OURS)) continue;
    const { schedule } = await client.workflowService.describeSchedule({ namespace, scheduleId });
    const action = schedule?.action?.startWorkflow;
    const digests = unsealedIn(action?.input);
    if (!action?.workflowId || digests.length === 0) continue;
    earlier.set(action.workflowId, new Set(digests));
    await client.schedule.getHandle(scheduleId).update((previous) => previous);
  }
}

async function listRunning(client: Client, earlier: EarlierPayloads): Promise<void> {
  const deadline = Date.now() + TASK_PATIENCE_MS;
  for await (const { workflowId } of client.workflow.list({ query: RUNNING })) {
    const handle = client.workflow.getHandle(workflowId);
    // While a killed worker's task is open, results that have come in are not in the history yet.
    while ((await handle.describe()).raw.pendingWorkflowTask?.state === TASK_STARTED && Date.now() < deadline)
      await sleep(250);
    earlier.set(workflowId, new Set(unsealedIn(await handle.fetchHistory())));
  }
}

/** The digests of the unsealed payloads anywhere in a message. */
function unsealedIn(message: unknown): string[] {
  if (typeof message !== 'object' || message === null || message instanceof Uint8Array) return [];
  const payload = message as Payload;
  if (payload.metadata?.encoding) return isSealed(payload) ? [] : [digestOf(payload)];
  return Object.values(message).flatMap(unsealedIn);
}
