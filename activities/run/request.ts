import type { Database } from '../../store/postgres/database.js';
import { findRun, type RunRecord } from '../../store/postgres/runs.js';
import { InputError } from '../../util/errors.js';
import type { RunRequest } from './types.js';

export async function requireRun(db: Database, runId: string): Promise<RunRecord> {
  const run = await findRun(db, runId);
  if (!run) throw new InputError('This worker does not know the run. All workers must share one DATABASE_URL.');
  return run;
}

/** What the run was asked to do. */
export async function requestOf(db: Database, runId: string): Promise<RunRequest> {
  const { request } = await requireRun(db, runId);
  return request as RunRequest;
}
