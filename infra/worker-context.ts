import { join } from 'node:path';
import type { WorkerContext } from '../activities/engine/context.js';
import { JobPool } from './job-pool.js';
import type { Stack } from './stack.js';

/** What activities work with, for as long as the stack is open. */
export async function openWorkerContext(stack: Stack, jobs: number): Promise<WorkerContext> {
  const { config, home } = stack;
  const pool = new JobPool({ ...config, jobs });
  stack.onClose(() => pool.close());
  const store = await stack.store();
  return {
    ...store,
    compute: pool.compute,
    scratchFolder: home.scratchFolder,
    downloadFolder: join(home.folder, 'downloads'),
    addresses: config.addresses,
    tensorflowBackend: config.tensorflowBackend,
    shareRows: config.shareRows,
  };
}
