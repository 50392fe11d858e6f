/** Trains each route's travel-time model. It becomes active when the run has succeeded. */

import { describeRange, type MonthRange, monthPeriod } from '../../ais/calendar.js';
import { compareWithActive, MIN_PASSAGES, type TravelTimeModel, trainTravelTime } from '../../models/travel-time.js';
import { readPassages } from '../../queries/passages.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { exclusively } from '../../store/postgres/database.js';
import { activeModel } from '../../store/postgres/models.js';
import { listRoutes } from '../../store/postgres/routes.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { tablePaths } from '../../store/store.js';
import type { ActivityContext } from '../engine/context.js';
import { inScratchFolder, type JobContext } from '../engine/job.js';
import type { Action } from '../engine/stage.js';
import { offerVersion, reuseVersion, UNCHANGED } from '../run/versions.js';

/** Raise it when the same passages would now give another model. */
const METHOD_VERSION = 3;

export const travelTime: Action = {
  keys: async (db, { route }) => (route === undefined ? (await listRoutes(db)).map(({ name }) => name) : [route]),
  perform: (context, { key, runId }, request) => refreshTravelTime(context, key, request, runId),
};

export async function refreshTravelTime(
  context: ActivityContext,
  route: string,
  range: MonthRange,
  runId: string,
): Promise<StepOutcome> {
  const paths = await tablePaths(context, 'passages', { first: range.from, last: range.to });
  const active = await activeModel(context.db, 'travel-time', route);
  const activeArtefact = active?.artefact as TravelTimeModel | undefined;
  const { model, passages, dataFingerprint, comparison } = await inScratchFolder(context, (folder) =>
    context.compute(
      fitTravelTime,
      { paths, route, activeArtefact, before: monthPeriod(range.to).end },
      folder,
      context.signal,
    ),
  );
  if (!model) {
    const note = `Too little data to train ${route}: ${passages} passages in ${describeRange(range)}, and it needs ${MIN_PASSAGES} that do not all overlap in time.`;
    return { state: 'skipped', rows: 0, note };
  }
  const version = `travel-time-${fingerprintOf(route, dataFingerprint, METHOD_VERSION).slice(0, 10)}`;
  const { name, rmseHours, meanAbsoluteErrorHours, heldOutPassages } = model.candidates[0];
  return exclusively(context.db, 'routes', async (db) => {
    const routes = await listRoutes(db);
    const wasRemoved = !routes.some((known) => known.name === route);
    if (wasRemoved) return { state: 'skipped', rows: 0 };
    if (await reuseVersion(db, version, runId)) return UNCHANGED;
    const origin = { trainedFrom: range.from, trainedTo: range.to, dataFingerprint, backend: 'ml-regression' };
    const metrics = {
      passages,
      formula: name,
      heldOutPassages,
      rmseHours,
      meanAbsoluteErrorHours,
      latestError: comparison?.error,
      activeLatestError: comparison?.activeError,
    };
    const contest = { active, comparisons: comparison ? [comparison] : [], dataMetric: 'passages' };
    return offerVersion(
      db,
      runId,
      { version, kind: 'travel-time', route, ...origin, artefact: model, metrics },
      contest,
    );
  });
}

export async function fitTravelTime(
  {
    paths,
    route,
    before,
    activeArtefact,
  }: { paths: string[]; route: string; before: number; activeArtefact?: TravelTimeModel },
  { duck }: JobContext,
): Promise<{
  model?: TravelTimeModel;
  passages: number;
  dataFingerprint: string;
  comparison?: ReturnType<typeof compareWithActive>;
}> {
  const passages = await readPassages(duck, paths, route, before);
  const model = trainTravelTime(passages);
  return {
    model,
    passages: passages.length,
    dataFingerprint: fingerprintOf(passages),
    comparison: model && activeArtefact && compareWithActive(passages, activeArtefact),
  };
}
