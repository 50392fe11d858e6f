/** Earlier releases gave Temporal a schedule's argument unsealed. The first command after an upgrade seals it. */

import { randomUUID } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import { LIST_LAG_MS } from '../../workflows/contract.js';
import type { Home } from './home.js';
import { writePrivateFile } from './privacy.js';
import { isSealed, type Sealer, workflowScope } from './sealing.js';

/** Only while this file exists is an unsealed schedule trusted. Afterwards it could be anybody's. */
const markerIn = (home: Home): string => join(home.folder, 'temporal-unsealed');

/** Call it before the home gets its key, so that a command that is killed in between leaves the sealing to the next. */
export const expectUnsealedSchedules = (home: Home): void => writePrivateFile(markerIn(home), '');

export async function sealSchedules(home: Home, client: Client, sealer: Sealer): Promise<void> {
  const marker = markerIn(home);
  if (!existsSync(marker)) return;
  await home.locked(async () => {
    if (!existsSync(marker)) return;
    await sleep(LIST_LAG_MS);
    for await (const { scheduleId } of client.schedule.list()) {
      if (scheduleId.startsWith('wakeline-')) await sealSchedule(client, scheduleId, sealer);
    }
    rmSync(marker);
  });
}

/** Through the bare service, because the client's codec would read the unsealed argument as no value. */
async function sealSchedule({ workflowService, options }: Client, scheduleId: string, sealer: Sealer): Promise<void> {
  const { namespace } = options;
  const { schedule } = await workflowService.describeSchedule({ namespace, scheduleId });
  const { workflowId, input } = schedule?.action?.startWorkflow ?? {};
  if (!workflowId || !input?.payloads || input.payloads.some(isSealed)) return;
  input.payloads = input.payloads.map((payload) => sealer.seal(payload, workflowScope(workflowId)));
  await workflowService.updateSchedule({ namespace, scheduleId, schedule, requestId: randomUUID() });
}
