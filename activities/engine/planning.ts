/** Works out which steps a run has to take, and lists them in Postgres for its workflows to page through. */

import { describeRange, type Month, monthOf, monthsBetween } from '../../ais/calendar.js';
import { isProvider } from '../../sources/providers.js';
import { dropArchive } from '../../store/postgres/archives.js';
import { Catalogue, WHOLE_LAKE } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import {
  assignModels,
  candidatesOf,
  isUntrained,
  listModels,
  modelsOfMonth,
  type SeaVersions,
  scoringVersions,
} from '../../store/postgres/models.js';
import {
  addSteps,
  cancelledRanges,
  findRun,
  findStep,
  type NewStep,
  pendingSteps,
  saveRequest,
  stepNotes,
} from '../../store/postgres/runs.js';
import { filesOfRun } from '../../store/postgres/source-files.js';
import { uploadNameIn } from '../../store/postgres/uploads.js';
import { InputError } from '../../util/errors.js';
import { listArchives } from '../download/stage.js';
import { STAGES, type StageName } from '../pipeline.js';
import { type ListedFile, listFiles } from '../raw/listing.js';
import { findCurrent, outcomeOf } from '../raw/readings.js';
import { listUpload } from '../raw/upload-source.js';
import type { RunRequest, StepRef } from '../run/types.js';
import { seasIn } from '../tracks/day-inputs.js';
import type { ActivityContext } from './context.js';
import { Survey } from './survey.js';

export interface StepQuery {
  runId: string;
  kind: StageName;
  /** Empty for steps that belong to no month. */
  month: Month;
}

export async function requestOf(db: Database, runId: string): Promise<RunRequest> {
  const run = await findRun(db, runId);
  if (!run) throw new InputError('This worker does not know the run. All workers must share one DATABASE_URL.');
  return run.request as RunRequest;
}

async function addFileSteps(db: Database, runId: string, files: ListedFile[], request: RunRequest): Promise<NewStep[]> {
  const { from, to, read = {} } = request;
  const current = await findCurrent(db, files, read);
  const steps = files.flatMap((file): NewStep[] => {
    const month = file.month >= from && file.month <= to ? file.month : '';
    const step = { runId, stage: 'raw', key: file.name, month, input: file, state: 'pending' } as const;
    const record = current.get(file.location);
    if (record) return [{ ...step, ...outcomeOf('unchanged', record) }];
    return file.provider ? [{ ...step, stage: 'download' }, step] : [step];
  });
  await addSteps(db, steps);
  return steps;
}

async function listSource(db: Database, request: RunRequest): Promise<ListedFile[]> {
  if (request.source === undefined) return [];
  const uploadName = uploadNameIn(request.source);
  return uploadName ? [await listUpload(db, uploadName, request)] : listFiles(request.source);
}

/** Returns the months, by name, whose files must be read; '' stands for all other files. */
export async function planFiles(db: Database, runId: string): Promise<Month[]> {
  const request = await requestOf(db, runId);
  // Each month asks the provider for itself, so that one month's trouble is not the whole run's.
  if (isProvider(request.source)) return monthsBetween(request);
  const files = await listSource(db, request);
  const wanted = files.filter(({ name }) => request.folders?.includes(name.split('/')[0]) ?? true);
  // What a name says of the month counts only against a range.
  const steps = await addFileSteps(
    db,
    runId,
    request.isWholeSource ? wanted.map((file) => ({ ...file, month: '' })) : wanted,
    request,
  );
  return [...new Set(steps.filter(({ state }) => state === 'pending').map(({ month }) => month))].sort();
}

async function planArchives(context: ActivityContext, runId: string, month: Month): Promise<void> {
  const { db, lake } = context;
  const request = await requestOf(db, runId);
  if (!isProvider(request.source)) return;
  const steps = await addFileSteps(
    db,
    runId,
    await listArchives(context, request.source, month, request.read ?? {}),
    request,
  );
  for (const { state, input } of request.dropArchives ? steps : []) {
    if (state === 'unchanged') await dropArchive(db, lake, (input as ListedFile).location);
  }
}

async function adoptRangeOfFiles(db: Database, runId: string, request: RunRequest): Promise<void> {
  const months = (await filesOfRun(db, runId)).flatMap(({ days }) => days.map(monthOf)).sort();
  if (months.length === 0) throw new InputError('No report could be read. See the notes, and inspect the file.');
  const range = { from: months[0], to: months[months.length - 1] };
  await saveRequest(db, runId, { ...request, ...range });
}

/** Fails, saying what there is instead, unless some month of the range has reports. */
export async function requireData(db: Database, runId: string): Promise<void> {
  const request = await requestOf(db, runId);
  if (request.isWholeSource) return adoptRangeOfFiles(db, runId, request);
  const months = await new Catalogue(db).months('raw');
  const present = months.filter((month) => month >= request.from && month <= request.to);
  // A schedule cannot know the months of a folder's files, and for it nothing new is no fault.
  if (request.onlyChanges) {
    const from = isProvider(request.source) ? request.from : (present[0] ?? request.to);
    return saveRequest(db, runId, {
      ...request,
      from,
      to: isProvider(request.source) ? request.to : (present.at(-1) ?? request.to),
    });
  }
  if (present.length > 0) return;
  if (isProvider(request.source)) {
    throw new InputError(
      `No data for ${describeRange(request)}: nothing could be had from ${request.source}, which may not have published it yet.`,
    );
  }
  const held =
    months.length > 0
      ? `The reports read so far are from ${describeRange({ from: months[0], to: months[months.length - 1] })}`
      : 'No reports were found at all';
  const hint =
    (await stepNotes(db, runId)).length > 0 ? 'see the notes, and check --source' : 'check --from, --to and --source';
  throw new InputError(`No data for ${describeRange(request)}. ${held}: ${hint}.`);
}

/**
 * The range's months that have data, and any other month that these stages have left out of date: a neighbour
 * whose last day now has a next day, or every month after a change of settings. A month whose run was cancelled
 * before it was finished waits for a run that names it.
 */
export async function planMonths(db: Database, runId: string, stages: StageName[]): Promise<Month[]> {
  const { from, to, onlyChanges, isWholeLake } = await requestOf(db, runId);
  const survey = await Survey.of(db, { runId });
  const { catalogue } = survey;
  const inRange = (month: Month): boolean => month >= from && month <= to;
  const known = new Set([...(await catalogue.months('raw')).filter(inRange), ...(await catalogue.months('curated'))]);
  for (const stage of stages) for (const month of await catalogue.months(stage)) known.add(month);

  const months: Month[] = [];
  const finished = await catalogue.months('anomalies');
  const cancelled = await cancelledRanges(db);
  for (const month of [...known].sort()) {
    const isCancelled =
      !finished.includes(month) && cancelled.some((range) => month >= range.from && month <= range.to);
    if (isCancelled && (isWholeLake || !inRange(month))) continue;
    let isDue = !onlyChanges && inRange(month);
    for (const stage of stages) isDue ||= (await survey.month(stage, month)).some(({ isCurrent }) => !isCurrent);
    if (isDue) months.push(month);
  }
  return months;
}

async function planSteps(context: ActivityContext, { runId, kind, month }: StepQuery): Promise<void> {
  const { db } = context;
  const stage = STAGES[kind];
  const step = { runId, stage: kind, month, state: 'pending' } as const;
  if ('perform' in stage) {
    const steps = (await stage.keys?.(db, await requestOf(db, runId), context.lake))?.map((key) => ({ ...step, key }));
    return steps ? addSteps(db, steps) : planArchives(context, runId, month);
  }
  const standings = await (await Survey.of(db, { runId })).month(kind, month);
  return addSteps(
    db,
    standings.map(({ key, plan, isCurrent, existing }) =>
      isCurrent
        ? { ...step, key, state: 'unchanged', rows: existing?.counts.rows ?? 0 }
        : { ...step, key, input: plan && stage.pass && { reports: stage.pass.rowsOf(plan) } },
    ),
  );
}

/** An activity costs as much as a small day does, so it takes several in a row. */
const ACTIVITY_REPORTS = 200_000;
const DAYS_AN_ACTIVITY = 8;

/** The next steps to take, after the one with the given id; 0 also plans them. */
export async function nextSteps(
  context: ActivityContext,
  query: StepQuery,
  afterId: number,
  limit: number,
): Promise<StepRef[]> {
  if (afterId === 0) await planSteps(context, query);
  const refs: StepRef[] = [];
  let room = 0;
  for (const step of await pendingSteps(context.db, { ...query, stage: query.kind }, afterId, limit)) {
    const download =
      (step.input as ListedFile | null)?.provider && (await findStep(context.db, { ...step, stage: 'download' }));
    const ref = { id: step.id, label: step.key === WHOLE_LAKE ? '' : step.key, downloadId: download?.id };
    const reports = (step.input as { reports?: number } | null)?.reports ?? ACTIVITY_REPORTS;
    const leader = refs.at(-1);
    const cost = Math.max(reports, ACTIVITY_REPORTS / DAYS_AN_ACTIVITY);
    if (leader && cost <= room) leader.followers = [...(leader.followers ?? []), ref];
    else {
      refs.push(ref);
      room = ACTIVITY_REPORTS;
    }
    room -= cost;
  }
  return refs;
}

/**
 * Settles which autoencoder scores the run's months in each sea. What a failed run trained, and an untrained
 * version, are used only where there is no other.
 */
export async function adoptActiveModel(db: Database, runId: string, hasFailed = false): Promise<void> {
  // In this order, or a version that another run promotes in between would be missed.
  const trained = await candidatesOf(db, runId);
  const active = await scoringVersions(db);
  const untrained = new Set((await listModels(db)).filter(isUntrained).map(({ version }) => version));
  const request = await requestOf(db, runId);
  const catalogue = new Catalogue(db);
  const unscored = new Set<string>();
  for (const month of (await catalogue.months('curated')).filter(
    (each) => each >= request.from && each <= request.to,
  )) {
    const kept = request.onlyChanges ? await modelsOfMonth(db, month) : {};
    const versions: SeaVersions = {};
    const seas = seasIn(await catalogue.list('atlas', month));
    // A run that release 0.1.0 began has made no atlas to tell its seas by.
    for (const sea of seas.length > 0 ? seas : Object.keys({ '': '', ...active, ...trained })) {
      const choices = [kept, ...(hasFailed ? [active, trained] : [trained, active])];
      const offered = choices.flatMap((some) => some[sea] ?? some[''] ?? []);
      const version = offered.find((each) => !untrained.has(each)) ?? offered[0];
      if (version) versions[sea] = version;
      else unscored.add(sea);
    }
    await assignModels(db, month, versions);
  }
  if (unscored.size === 0) return;
  const note = `There is no trained autoencoder for ${[...unscored].sort().join(', ') || 'this data'} yet, so no window was scored there. The named rules need none.`;
  return addSteps(db, [{ runId, stage: 'scores', key: WHOLE_LAKE, month: '', state: 'skipped', note }]);
}
