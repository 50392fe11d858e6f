/** Works out a run's steps, and keeps them in Postgres, where its workflows fetch them a page at a time. */

import type { Month, MonthRange } from '../../ais/calendar.js';
import { WHOLE_LAKE } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import {
  addSteps,
  cancelledRanges,
  findStep,
  type NewStep,
  pendingSteps,
  type Step,
} from '../../store/postgres/runs.js';
import { STAGES, type StageName } from '../pipeline.js';
import type { ListedFile } from '../raw/listing.js';
import { requestOf } from '../run/request.js';
import { planArchives } from '../run/source.js';
import type { Batch, StepPage } from '../run/types.js';
import type { ActivityContext } from './context.js';
import { Planner } from './plan-partition.js';
import { countShares } from './shares.js';
import { isAction } from './stage.js';
import { reportsToRead } from './update-partition.js';

export interface StepQuery {
  runId: string;
  stage: StageName;
  /** Empty for steps that belong to no month. */
  month: Month;
}

/** A month's workflow starts a new history after each full page, since Temporal limits a history's length. */
const STEPS_A_PAGE = 100;
/** Starting an activity or a job costs as much as building a small day, and so does a commit. So one activity builds several. */
const MAX_BATCH_REPORTS = 200_000;
const MAX_BATCH_STEPS = 16;

const includes = ({ from, to }: MonthRange, month: Month): boolean => month >= from && month <= to;

/**
 * The run's months that have data, and any other month that is out of date in these stages: a neighbour whose last day
 * now has a next day, or every month after a change of settings. A month whose run was cancelled before it was finished
 * waits for a run that names it.
 */
export async function planMonths(db: Database, runId: string, stages: StageName[]): Promise<Month[]> {
  const request = await requestOf(db, runId);
  const planner = await Planner.open(db, runId);
  const { catalogue } = planner;
  const known = new Set((await catalogue.months('raw')).filter((month) => includes(request, month)));
  for (const stage of ['curated', ...stages]) for (const month of await catalogue.months(stage)) known.add(month);
  // Anomalies are the last stage.
  const finishedMonths = await catalogue.months('anomalies');
  const cancelled = await cancelledRanges(db);

  const due: Month[] = [];
  for (const month of [...known].sort()) {
    const isInRange = includes(request, month);
    const wasAskedFor = isInRange && !request.isWholeLake;
    const wasCancelled = !finishedMonths.includes(month) && cancelled.some((range) => includes(range, month));
    if (wasCancelled && !wasAskedFor) continue;
    if ((isInRange && !request.onlyChanges) || (await isOutOfDate(planner, stages, month))) due.push(month);
  }
  return due;
}

export async function isOutOfDate(planner: Planner, stages: StageName[], month: Month): Promise<boolean> {
  for (const stage of stages) {
    const planned = await planner.month(stage, month);
    if (planned.some(({ isCurrent }) => !isCurrent)) return true;
  }
  return false;
}

/** The steps that are still to run after the one with this id. Asking for the first page, with 0, plans them. */
export async function nextSteps(context: ActivityContext, query: StepQuery, afterId: number): Promise<StepPage> {
  if (afterId === 0) await planSteps(context, query);
  const steps = await pendingSteps(context.db, query, afterId, STEPS_A_PAGE);
  const batches: Batch[] = [];
  for (const group of groupSmallDays(steps, context.shareRows)) batches.push(await batchOf(context.db, group));
  return { batches, nextAfterId: steps[STEPS_A_PAGE - 1]?.id };
}

async function planSteps(context: ActivityContext, query: StepQuery): Promise<void> {
  const { db, lake } = context;
  const { runId, month } = query;
  const stage = STAGES[query.stage];
  if (!isAction(stage)) return addSteps(db, await partitionSteps(db, query));
  // The steps for a folder's files were added when the run began. A provider is asked month by month.
  if (!stage.keys) return planArchives(context, runId, month);
  const keys = await stage.keys(db, await requestOf(db, runId), lake);
  const steps = keys.map((key): NewStep => ({ ...query, key, state: 'pending' }));
  return addSteps(db, steps);
}

async function partitionSteps(db: Database, query: StepQuery): Promise<NewStep[]> {
  const planner = await Planner.open(db, query.runId);
  const partitions = await planner.month(query.stage, query.month);
  return partitions.map((planned) => {
    const { key, isCurrent, existing } = planned;
    if (isCurrent) return { ...query, key, state: 'unchanged', rows: existing?.counts.rows ?? 0 };
    return { ...query, key, state: 'pending', input: { reports: reportsToRead(planned) } };
  });
}

/** A step that will be split stays alone, as does one whose size is not known, such as a file. */
function groupSmallDays(steps: Step[], shareRows?: number): Step[][] {
  const fitsOneJob = (reports: number): boolean =>
    reports <= MAX_BATCH_REPORTS && countShares(reports, shareRows) === 1;
  const groups: Step[][] = [];
  let reportsInGroup = 0;
  for (const step of steps) {
    const reports = (step.input as { reports?: number } | null)?.reports ?? Number.POSITIVE_INFINITY;
    const group = groups.at(-1);
    if (group && group.length < MAX_BATCH_STEPS && fitsOneJob(reportsInGroup + reports)) {
      group.push(step);
      reportsInGroup += reports;
    } else {
      groups.push([step]);
      reportsInGroup = reports;
    }
  }
  return groups;
}

export const labelOf = (steps: Step[]): string =>
  steps.length > 1 ? `${steps[0].key} to ${steps.at(-1)?.key}` : steps[0].key;

async function batchOf(db: Database, steps: Step[]): Promise<Batch> {
  const [first] = steps;
  const stepLabels = steps.map(({ key }) => (key === WHOLE_LAKE ? '' : key));
  const label = first.key === WHOLE_LAKE ? '' : labelOf(steps);
  const isFromProvider = (first.input as ListedFile | null)?.provider !== undefined;
  const download = isFromProvider ? await findStep(db, { ...first, stage: 'download' }) : undefined;
  return { stepIds: steps.map(({ id }) => id), label, stepLabels, downloadId: download?.id };
}
