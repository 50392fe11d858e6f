/** Works out which steps a run has to take, and lists them in Postgres for its workflows to page through. */
import { describeRange, type Month, monthsBetween } from '../../ais/calendar.js';
import { InputError } from '../../ais/errors.js';
import { Catalogue, WHOLE_LAKE } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { activeModel, assignModel } from '../../store/postgres/models.js';
import { listRoutes } from '../../store/postgres/routes.js';
import { addSteps, findRun, type NewStep, stepNotes } from '../../store/postgres/runs.js';
import { findSourceFiles } from '../../store/postgres/source-files.js';
import { Survey } from '../partitions/survey.js';
import { fileId, signatureOf, unchanged } from '../raw/ingest.js';
import { listFiles } from '../raw/listing.js';
import type { RunRequest, StageName, StepQuery } from './types.js';

export async function requestOf(db: Database, runId: string): Promise<RunRequest> {
  const run = await findRun(db, runId);
  if (!run) throw new InputError('This worker does not know the run. All workers must share one DATABASE_URL.');
  return run.request as RunRequest;
}

/** Lists the source's files. Returns the months, by name, of those that must be read; '' stands for all others. */
export async function planFiles(db: Database, runId: string): Promise<Month[]> {
  const { source, read = {}, from, to } = await requestOf(db, runId);
  const files = source === undefined ? [] : await listFiles(source);
  const known = await findSourceFiles(db, files.map(fileId));
  const steps: NewStep[] = [];
  for (const listed of files) {
    const month = listed.month >= from && listed.month <= to ? listed.month : '';
    const record = known.get(fileId(listed));
    const isKnown = record !== undefined && record.signature === (await signatureOf(listed, read));
    const outcome = isKnown ? unchanged(record) : ({ state: 'pending' } as const);
    steps.push({ runId, stage: 'raw', key: listed.name, month, input: listed, ...outcome });
  }
  await addSteps(db, steps);
  return [...new Set(steps.filter(({ state }) => state === 'pending').map(({ month }) => month))].sort();
}

/** Fails, saying what there is instead, unless some month of the range has reports. */
export async function requireData(db: Database, runId: string): Promise<void> {
  const request = await requestOf(db, runId);
  const months = await new Catalogue(db).months('raw');
  if (months.some((month) => month >= request.from && month <= request.to)) return;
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
 * whose last day now has a next day, or every month after a change of settings.
 */
export async function planMonths(db: Database, runId: string, stages: StageName[]): Promise<Month[]> {
  const { from, to } = await requestOf(db, runId);
  const survey = await Survey.of(db);
  const { catalogue } = survey;
  const inRange = (month: Month): boolean => month >= from && month <= to;
  const known = new Set([...(await catalogue.months('raw')).filter(inRange), ...(await catalogue.months('curated'))]);
  for (const stage of stages) for (const month of await catalogue.months(stage)) known.add(month);

  const months: Month[] = [];
  for (const month of [...known].sort()) {
    let isDue = inRange(month);
    for (const stage of stages) isDue ||= (await survey.month(stage, month)).some(({ isCurrent }) => !isCurrent);
    if (isDue) months.push(month);
  }
  return months;
}

export async function planSteps(db: Database, { runId, kind, month }: StepQuery): Promise<void> {
  if (kind === 'raw') return;
  const step = { runId, stage: kind, month, state: 'pending' } as const;
  if (kind === 'routes' || kind === 'autoencoder') return addSteps(db, [{ ...step, key: WHOLE_LAKE }]);
  if (kind === 'travel-time') {
    const { route } = await requestOf(db, runId);
    const names = route === undefined ? (await listRoutes(db)).map(({ name }) => name) : [route];
    return addSteps(
      db,
      names.map((key) => ({ ...step, key })),
    );
  }
  const standings = await (await Survey.of(db)).month(kind, month);
  return addSteps(
    db,
    standings.map(({ key, isCurrent, existing }) =>
      isCurrent ? { ...step, key, state: 'unchanged', rows: existing?.counts.rows ?? 0 } : { ...step, key },
    ),
  );
}

/** Has the active autoencoder, if there is one, score the run's months from now on. */
export async function adoptActiveModel(db: Database, runId: string): Promise<void> {
  const model = await activeModel(db, 'autoencoder');
  if (model) return assignModel(db, monthsBetween(await requestOf(db, runId)), model.version);
  const note = 'Nothing was scored: there is no trained autoencoder yet.';
  return addSteps(db, [{ runId, stage: 'scores', key: WHOLE_LAKE, month: '', state: 'skipped', note }]);
}
