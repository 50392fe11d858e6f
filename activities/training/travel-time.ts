import { describeRange, type MonthRange, monthPeriod } from '../../ais/calendar.js';
import { MIN_PASSAGES, type PastPassage, type TravelTimeModel, trainTravelTime } from '../../models/travel-time.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { scan, seconds, timestamp } from '../../store/lake/sql.js';
import { exclusively } from '../../store/postgres/database.js';
import { activateModel, activeModel, findModel, saveModel } from '../../store/postgres/models.js';
import { listRoutes } from '../../store/postgres/routes.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { tablePaths } from '../../store/query.js';
import type { Attempt } from '../context.js';
import { inScratchFolder, type Workbench } from '../job.js';

/** Raise it when the same passages would now give another model. */
const METHOD_VERSION = 1;
/** The latest are taken; more would not sharpen a handful of coefficients. */
const MAX_PASSAGES = 5000;

export async function refreshTravelTime(attempt: Attempt, route: string, range: MonthRange): Promise<StepOutcome> {
  const paths = await tablePaths(attempt, 'passages', { first: range.from, last: range.to });
  const { model, passages, dataFingerprint } = await inScratchFolder(attempt, (folder) =>
    attempt.compute('fitTravelTime', { paths, route, before: monthPeriod(range.to).end }, folder, attempt.signal),
  );
  if (!model) {
    const note = `Too little data to train ${route}: ${passages} passages in ${describeRange(range)}, and it needs ${MIN_PASSAGES} that do not all overlap in time.`;
    return { state: 'skipped', rows: 0, note };
  }
  const version = `travel-time-${fingerprintOf(route, dataFingerprint, METHOD_VERSION).slice(0, 10)}`;
  const identity = { version, kind: 'travel-time', route } as const;
  const { name, rmseHours, meanAbsoluteErrorHours, heldOutPassages } = model.candidates[0];
  return exclusively(attempt.db, 'routes', async (db) => {
    if (!(await listRoutes(db)).some((known) => known.name === route)) return { state: 'skipped', rows: 0 };
    if (await findModel(db, version)) {
      // The route was removed and added again.
      if (!(await activeModel(db, 'travel-time', route))) await activateModel(db, identity);
      return { state: 'unchanged', rows: 1 };
    }
    await saveModel(db, {
      ...identity,
      trainedFrom: range.from,
      trainedTo: range.to,
      dataFingerprint,
      seed: null,
      backend: 'ml-regression',
      artefact: model,
      metrics: { passages, formula: name, heldOutPassages, rmseHours, meanAbsoluteErrorHours },
    });
    return { state: 'built', rows: 1 };
  });
}

export async function fitTravelTime(
  { paths, route, before }: { paths: string[]; route: string; before: number },
  { duck }: Workbench,
): Promise<{ model?: TravelTimeModel; passages: number; dataFingerprint: string }> {
  const latest = await duck.rows<PastPassage>(
    `SELECT mmsi, ${seconds('departure_time')} AS departure, hours, sog90_knots AS sog90Knots,
            departure_knots AS departureKnots, length_m AS lengthM, vessel_class AS vesselClass
     FROM ${scan('passages', paths)}
     WHERE route = $route AND arrival_time < ${timestamp(before)} AND hours > 0
     ORDER BY departure_time DESC, mmsi LIMIT ${MAX_PASSAGES}`,
    { route },
  );
  const passages = latest.reverse();
  return { model: trainTravelTime(passages), passages: passages.length, dataFingerprint: fingerprintOf(passages) };
}
