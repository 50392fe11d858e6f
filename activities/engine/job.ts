/** A job is heavy work that runs in a child process. It reads files and writes files; only the activity that ran it can commit them. */

import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Duck } from '../../store/lake/duck.js';
import type { TableName } from '../../store/lake/tables.js';
import { InputError, messageOf } from '../../util/errors.js';

export interface JobContext {
  duck: Duck;
  /** For its output. It is empty at the start. */
  folder: string;
}

export const outputPath = (folder: string, table: TableName): string => join(folder, `${table}.parquet`);

export async function inScratchFolder<T>(
  { scratchFolder }: { scratchFolder: string },
  work: (folder: string) => Promise<T>,
): Promise<T> {
  await mkdir(scratchFolder, { recursive: true });
  const folder = await mkdtemp(join(scratchFolder, 'job-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

export type Job<Input, Output> = (input: Input, job: JobContext) => Promise<Output>;

/** DuckDB's errors that the same query on the same files would give again, unlike a full disk, or a cached copy that has gone. */
const PERMANENT_ERROR = /^(Binder|Parser|Catalog|Conversion|Invalid Input) Error/;

export async function runJob<Input, Output>(
  job: Job<Input, Output>,
  input: Input,
  folder: string,
  memoryMb?: number,
): Promise<Output> {
  try {
    return await Duck.use((duck) => job(input, { duck, folder }), { spillFolder: join(folder, 'spill'), memoryMb });
  } catch (error) {
    const message = messageOf(error);
    throw PERMANENT_ERROR.test(message) ? new InputError(message.split('\n')[0]) : error;
  }
}
