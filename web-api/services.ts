import { DEFAULT_SEED } from '../ais/seed.js';
import type { Arrivals } from '../queries/arrivals/questions.js';
import type { LakeQueries } from '../queries/lake-queries.js';
import { Catalogue } from '../store/postgres/catalogue.js';
import type { Database } from '../store/postgres/database.js';
import type { StageProgress } from '../store/postgres/runs.js';
import type { Store } from '../store/store.js';
import type { RunRequest, RunSummary, RunWorkflow } from '../workflows/contract.js';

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
  start(workflow: RunWorkflow, request: RunRequest, distinction?: unknown): Promise<RunStatus & { attached: boolean }>;
  status(id: string): Promise<RunStatus>;
  cancel(id: string): Promise<RunStatus>;
  isReachable(): Promise<boolean>;
}

/** What the endpoints are given. */
export interface Services extends Store {
  runs: Runs;
  queries: LakeQueries;
  arrivals: Arrivals;
  /** The URL of a MapLibre style. */
  mapStyle?: string;
}

/** A request for every month in the lake; undefined if it is empty. With a route, that route is trained. */
export async function wholeLakeRequest(db: Database, route?: string): Promise<RunRequest | undefined> {
  const months = await new Catalogue(db).months('curated');
  if (months.length === 0) return undefined;
  return {
    from: months[0],
    to: months[months.length - 1],
    train: route !== undefined,
    route,
    seed: DEFAULT_SEED,
    isWholeLake: true,
  };
}
