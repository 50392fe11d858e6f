/** How much of each stage's work a run has done, for the estimate of its time left. */

import { and, eq, notInArray, sql } from 'drizzle-orm';
import type { Database } from './database.js';
import { partitions, runSteps } from './schema.js';

export interface StageWork {
  stage: string;
  /** All that have been planned. */
  steps: number;
  /** Those that were not unchanged. */
  due: number;
  /** Those of `due` that have ended. */
  ended: number;
  /** For each step that is split, the fraction of its shares that have run, summed. */
  shared: number;
  /** Of the steps that have ended. */
  rows: number;
  /** In the days of all its steps. Only the atlas counts them. */
  closePassesAtSea: number;
  /** Since one of its steps or shares last ended. Null before any has. */
  secondsSinceProgress: number | null;
}

export function workOfStages(db: Database, runId: string): Promise<StageWork[]> {
  const { state, split } = runSteps;
  const sharesRun = sql`jsonb_array_length(jsonb_path_query_array(${split}, '$.shares[*].output'))`;
  const lastProgress = sql`max(coalesce(${runSteps.finishedAt}, (${split} ->> 'lastShareAt')::timestamptz))`;
  const isAtlasOfStep = and(
    eq(runSteps.stage, 'atlas'),
    eq(partitions.stage, 'atlas'),
    eq(partitions.key, runSteps.key),
  );
  return db
    .select({
      stage: runSteps.stage,
      steps: sql`count(*)`.mapWith(Number),
      due: sql`count(*) FILTER (WHERE ${state} <> 'unchanged')`.mapWith(Number),
      ended: sql`count(*) FILTER (WHERE ${state} IN ('built', 'failed'))`.mapWith(Number),
      shared: sql`coalesce(sum(${sharesRun}::float8 / jsonb_array_length(${split} -> 'shares')), 0)`.mapWith(Number),
      rows: sql`sum(${runSteps.rows})`.mapWith(Number),
      closePassesAtSea: sql`coalesce(sum((${partitions.counts} ->> 'closePassesAtSea')::float8), 0)`.mapWith(Number),
      secondsSinceProgress: sql<number | null>`extract(epoch FROM now() - ${lastProgress})::float8`,
    })
    .from(runSteps)
    .leftJoin(partitions, isAtlasOfStep)
    .where(and(eq(runSteps.runId, runId), notInArray(state, ['skipped', 'missing'])))
    .groupBy(runSteps.stage);
}
