/** Runs and their steps: what a progress bar shows, and what remains when Temporal has dropped the history. */
import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { and, desc, eq, gt, inArray, isNotNull, ne, sql } from 'drizzle-orm';
import type { MonthRange } from '../../ais/calendar.js';
import { type Database, inChunks } from './database.js';
import { runSteps, runs } from './schema.js';

export type RunRecord = typeof runs.$inferSelect;
export type Step = typeof runSteps.$inferSelect;
export type NewStep = typeof runSteps.$inferInsert;
type StoredSplit = NonNullable<Step['split']>;

export function sourceNameOf({ request }: RunRecord): string | null {
  const { source } = request as { source?: string };
  return source === undefined ? null : basename(source);
}

export async function startRun(db: Database, run: typeof runs.$inferInsert): Promise<void> {
  await db.insert(runs).values(run).onConflictDoNothing();
}

/** Whether another run was started by the same request. */
export async function isNonceSpent(db: Database, nonce: string, runId: string): Promise<boolean> {
  return (await db.$count(runs, and(sql`${runs.request} ->> 'nonce' = ${nonce}`, ne(runs.runId, runId)))) > 0;
}

export async function finishRun(db: Database, runId: string, summary: unknown): Promise<void> {
  await db.update(runs).set({ summary, finishedAt: new Date() }).where(eq(runs.runId, runId));
}

export async function findRun(db: Database, runId: string): Promise<RunRecord | undefined> {
  return (await db.select().from(runs).where(eq(runs.runId, runId)))[0];
}

/** The latest run of each workflow id, or of just one, newest first. */
export function latestRuns(db: Database, workflowId?: string): Promise<RunRecord[]> {
  const latest = db
    .selectDistinctOn([runs.workflowId])
    .from(runs)
    .where(workflowId === undefined ? undefined : eq(runs.workflowId, workflowId))
    .orderBy(runs.workflowId, desc(runs.startedAt))
    .as('latest');
  return db.select().from(latest).orderBy(desc(latest.startedAt));
}

/** A step that is already listed keeps its state, so a retry does not forget finished work. */
export async function addSteps(db: Database, steps: NewStep[]): Promise<void> {
  for (const some of inChunks(steps)) await db.insert(runSteps).values(some).onConflictDoNothing();
}

export function pendingSteps(
  db: Database,
  { runId, stage, month }: Pick<Step, 'runId' | 'stage' | 'month'>,
  afterId: number,
  limit: number,
): Promise<Step[]> {
  const where = and(eq(runSteps.runId, runId), eq(runSteps.stage, stage), eq(runSteps.month, month));
  return db
    .select()
    .from(runSteps)
    .where(and(where, eq(runSteps.state, 'pending'), gt(runSteps.id, afterId)))
    .orderBy(runSteps.id)
    .limit(limit);
}

export const stepsOfStage = (db: Database, runId: string, stage: string): Promise<Step[]> =>
  db
    .select()
    .from(runSteps)
    .where(and(eq(runSteps.runId, runId), eq(runSteps.stage, stage)))
    .orderBy(runSteps.id);

export const failedSteps = (
  db: Database,
  runId: string,
  limit: number,
): Promise<Pick<Step, 'stage' | 'key' | 'month' | 'note'>[]> =>
  db
    .select({
      stage: runSteps.stage,
      key: runSteps.key,
      month: runSteps.month,
      note: sql<string>`left(${runSteps.note}, ${2 ** 20}::integer / count(*) OVER ()::integer)`,
    })
    .from(runSteps)
    .where(and(eq(runSteps.runId, runId), eq(runSteps.state, 'failed')))
    .orderBy(runSteps.id)
    .limit(limit);

export async function findStep(
  db: Database,
  { runId, stage, key }: Pick<Step, 'runId' | 'stage' | 'key'>,
): Promise<Step | undefined> {
  return (
    await db
      .select()
      .from(runSteps)
      .where(and(eq(runSteps.runId, runId), eq(runSteps.stage, stage), eq(runSteps.key, key)))
  )[0];
}

/** Returns them in order. */
export async function beginSteps(db: Database, ids: number[]): Promise<Step[]> {
  const startedAt = sql`coalesce(${runSteps.startedAt}, now())`;
  const steps = await db.update(runSteps).set({ startedAt }).where(inArray(runSteps.id, ids)).returning();
  return steps.sort((a, b) => a.id - b.id);
}

export type StepOutcome = Pick<NewStep, 'state' | 'rows' | 'note' | 'sourceFileId'>;

export async function endStep(db: Database, id: number, outcome: StepOutcome): Promise<void> {
  const { state, rows, note = null, sourceFileId } = outcome;
  await db
    .update(runSteps)
    .set({ state, rows, note, sourceFileId, split: null, finishedAt: sql`now()` })
    .where(and(eq(runSteps.id, id), sql`${runSteps.state} <> 'built'`));
}

/** While a step is pending, its note says why it is being tried again. */
export async function noteRetry(db: Database, id: number, note: string): Promise<void> {
  await db
    .update(runSteps)
    .set({ note })
    .where(and(eq(runSteps.id, id), eq(runSteps.state, 'pending')));
}

export async function saveSplit(db: Database, id: number, split: Omit<StoredSplit, 'id'> | null): Promise<void> {
  await db
    .update(runSteps)
    .set({ split: split && { ...split, id: randomUUID() } })
    .where(eq(runSteps.id, id));
}

/** Nothing happens if the step has been split anew meanwhile. */
export async function saveShareOutput(
  db: Database,
  id: number,
  splitId: string,
  index: number,
  output: unknown,
): Promise<void> {
  const path = sql`ARRAY['shares', ${String(index)}, 'output']`;
  const withOutput = sql`jsonb_set(${runSteps.split}, ${path}, ${JSON.stringify(output)}::jsonb)`;
  await db
    .update(runSteps)
    .set({ split: sql`${withOutput} || jsonb_build_object('lastShareAt', now())` })
    .where(and(eq(runSteps.id, id), sql`${runSteps.split} ->> 'id' = ${splitId}`));
}

export interface StageProgress {
  stage: string;
  steps: number;
  pending: number;
  built: number;
  unchanged: number;
  failed: number;
  rows: number;
  seconds: number;
  /** Why one of its steps is being tried again. */
  retrying?: string | null;
}

/** In the order in which the stages began. */
export function stageProgress(db: Database, runId: string): Promise<StageProgress[]> {
  const inState = (state: Step['state']) => sql`count(*) FILTER (WHERE ${runSteps.state} = ${state})`.mapWith(Number);
  const elapsed = sql`extract(epoch FROM max(${runSteps.finishedAt}) - min(${runSteps.startedAt}))`;
  return db
    .select({
      stage: runSteps.stage,
      steps: sql`count(*) FILTER (WHERE ${runSteps.state} NOT IN ('skipped', 'missing'))`.mapWith(Number),
      pending: inState('pending'),
      built: inState('built'),
      unchanged: inState('unchanged'),
      failed: inState('failed'),
      rows: sql`sum(${runSteps.rows})`.mapWith(Number),
      seconds: sql`round(coalesce(${elapsed}, 0), 2)`.mapWith(Number),
      retrying: sql<string | null>`min(${runSteps.note}) FILTER (WHERE ${runSteps.state} = 'pending')`,
    })
    .from(runSteps)
    .where(eq(runSteps.runId, runId))
    .groupBy(runSteps.stage)
    .orderBy(sql`min(${runSteps.id})`);
}

export async function stepNotes(db: Database, runId: string): Promise<string[]> {
  const rows = await db
    .select({ note: runSteps.note })
    .from(runSteps)
    .where(
      and(eq(runSteps.runId, runId), isNotNull(runSteps.note), sql`${runSteps.state} NOT IN ('failed', 'pending')`),
    )
    .orderBy(runSteps.id);
  return [...new Set(rows.flatMap(({ note }) => note?.split('\n') ?? []))];
}

export async function saveRequest(db: Database, runId: string, request: unknown): Promise<void> {
  await db.update(runs).set({ request }).where(eq(runs.runId, runId));
}

export const cancelledRanges = (db: Database): Promise<MonthRange[]> =>
  db
    .selectDistinct({ from: sql<string>`${runs.request} ->> 'from'`, to: sql<string>`${runs.request} ->> 'to'` })
    .from(runs)
    .where(sql`${runs.summary} ->> 'state' = 'cancelled'`);

export async function hasCompletedRun(db: Database, request: object): Promise<boolean> {
  const isSame = sql`${runs.request} = ${JSON.stringify(request)}::jsonb`;
  const isCompleted = sql`${runs.summary} ->> 'state' = 'completed'`;
  return (await db.$count(runs, and(isSame, isCompleted))) > 0;
}

const REPEATED_RUNS_KEPT = 5;

/** Feeds and schedules run again and again. Of each source's runs that have ended, the latest few are kept. */
export async function pruneRepeatedRuns(db: Database, source: string | undefined): Promise<void> {
  const own = sql`${runs.request} ? 'onlyChanges' AND ${runs.request} ->> 'source' IS NOT DISTINCT FROM ${source ?? null} AND ${runs.finishedAt} IS NOT NULL`;
  const older = db
    .select({ runId: runs.runId })
    .from(runs)
    .where(own)
    .orderBy(desc(runs.startedAt))
    .offset(REPEATED_RUNS_KEPT);
  await db.delete(runs).where(inArray(runs.runId, older));
}
