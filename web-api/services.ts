import type { StageProgress } from '../store/postgres/runs.js';
import type { Store } from '../store/store.js';
import type { RunRequest, RunSummary, RunWorkflow } from '../workflows/contract.js';
import type { LakeQueries } from './lake-queries.js';

export interface RunStatus {
  id: string;
  runId: string;
  from: string;
  to: string;
  state: 'running' | 'terminated' | RunSummary['state'];
  startedAt: string;
  temporalUi: string | null;
  stages: StageProgress[];
  summary: RunSummary | null;
}

export interface Runs {
  start(workflow: RunWorkflow, request: RunRequest): Promise<RunStatus & { attached: boolean }>;
  status(id: string): Promise<RunStatus>;
  cancel(id: string): Promise<RunStatus>;
  isReachable(): Promise<boolean>;
}

/** What the routes are given. */
export interface Services extends Store {
  runs: Runs;
  queries: LakeQueries;
}
