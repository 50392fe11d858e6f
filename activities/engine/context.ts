import type { Backend } from '../../models/tensorflow.js';
import type { Addresses } from '../../sources/providers.js';
import type { Store } from '../../store/store.js';
import type { JobInput, JobName, JobOutput } from './run-job.js';

/** Runs a job away from the worker's main thread. It writes into `folder`; aborting the signal ends it. */
export type Compute = <Name extends JobName>(
  name: Name,
  input: JobInput<Name>,
  folder: string,
  signal: AbortSignal,
) => Promise<JobOutput<Name>>;

/** What a worker gives its activities. */
export interface WorkerContext extends Store {
  lakeId: string;
  compute: Compute;
  scratchFolder: string;
  /** For partial downloads, which must outlive a worker. */
  downloadFolder: string;
  addresses: Addresses;
  tensorflowBackend?: Backend;
}

/** The same for one attempt at one activity. */
export interface Attempt extends WorkerContext {
  signal: AbortSignal;
}
