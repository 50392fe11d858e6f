import { join } from 'node:path';
import workerpool from 'workerpool';
import type { Compute } from '../activities/context.js';
import { InputError } from '../ais/errors.js';
import type { Config } from './config.js';

export function startJobPool({ jobs, jobMemoryMb }: Config): { compute: Compute; close(): Promise<void> } {
  const pool = workerpool.pool(join(import.meta.dirname, 'job-process.js'), {
    workerType: 'process',
    minWorkers: jobs,
    maxWorkers: jobs,
    workerTerminateTimeout: 100,
    forkOpts: {
      serialization: 'advanced',
      // Libraries print to stdout, which is for results.
      stdio: ['ignore', 2, 2, 'ipc'],
      env: { ...process.env, TF_CPP_MIN_LOG_LEVEL: '2' },
    },
  });
  const compute: Compute = async (name, input, folder, signal) => {
    signal.throwIfAborted();
    const job = pool.exec('runJob', [name, input, folder, jobMemoryMb]);
    const cancel = (): unknown => job.cancel();
    signal.addEventListener('abort', cancel);
    try {
      return await job;
    } catch (error) {
      // An error loses its class between processes.
      throw (error as Error).name === 'InputError' ? new InputError((error as Error).message) : error;
    } finally {
      signal.removeEventListener('abort', cancel);
    }
  };
  return { compute, close: async () => void (await pool.terminate(true)) };
}
