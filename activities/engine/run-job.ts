/** The heavy work, by name. It runs in a process of its own, so heartbeats go on and cancelling is a kill. */

import { join } from 'node:path';
import { InputError, messageOf } from '../../ais/errors.js';
import { convertBatches } from '../../live/lake-writer.js';
import { Duck } from '../../store/lake/duck.js';
import { fitAutoencoder } from '../autoencoder/stage.js';
import { buildPartition } from '../pipeline.js';
import { convertFile } from '../raw/convert.js';
import { findBusyCorridors } from '../routes/stage.js';
import { fitTravelTime } from '../travel-time/stage.js';
import type { Workbench } from './job.js';

const JOBS = { convertFile, convertBatches, buildPartition, findBusyCorridors, fitAutoencoder, fitTravelTime };

export type JobName = keyof typeof JOBS;
export type JobInput<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

/** DuckDB's errors that the same query on the same files would give again, unlike a full disk or a lack of memory. */
const LASTING_FAULT = /^(Binder|Parser|Catalog|Conversion|Invalid Input) Error|^IO Error: No files found/;

export function runJob<Name extends JobName>(
  name: Name,
  input: JobInput<Name>,
  folder: string,
  memoryMb?: number,
): Promise<JobOutput<Name>> {
  const job = JOBS[name] as (input: JobInput<Name>, bench: Workbench) => Promise<JobOutput<Name>>;
  return Duck.use((duck) => job(input, { duck, folder }), { spillFolder: join(folder, 'spill'), memoryMb }).catch(
    (error: unknown) => {
      throw LASTING_FAULT.test(messageOf(error)) ? new InputError(messageOf(error).split('\n')[0]) : error;
    },
  );
}
