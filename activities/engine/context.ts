import type { Backend } from '../../models/tensorflow.js';
import type { Addresses } from '../../sources/providers.js';
import type { Store } from '../../store/store.js';
import type { Job } from './job.js';

/** Runs a job away from the worker's main thread. It writes into `folder`; aborting the signal ends it. */
export type Compute = <Input, Output>(
  job: Job<Input, Output>,
  input: Input,
  folder: string,
  signal: AbortSignal,
  /** Jobs of one group fill the same caches in a process. By default, the job's name. */
  cacheGroup?: string,
) => Promise<Output>;

/** What a worker gives its activities. */
export interface WorkerContext extends Store {
  lakeId: string;
  compute: Compute;
  scratchFolder: string;
  /** For partial downloads, which must outlive a worker. */
  downloadFolder: string;
  addresses: Addresses;
  tensorflowBackend?: Backend;
  shareRows?: number;
}

/** The same for one activity, whose cancellation aborts `signal`. */
export interface ActivityContext extends WorkerContext {
  signal: AbortSignal;
}
