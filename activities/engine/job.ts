import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Duck } from '../../store/lake/duck.js';
import type { TableName } from '../../store/lake/tables.js';

/** What a job works with. A job reads files and writes files; only the activity that ran it can commit them. */
export interface Workbench {
  duck: Duck;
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
