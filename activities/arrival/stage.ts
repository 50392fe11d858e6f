/**
 * Trains each sea's arrival model, and keeps its held-out predictions, so that users see its error on their own waters.
 * It becomes active when the run has succeeded.
 */

import { type MonthRange, monthPeriod, splitStretches } from '../../ais/calendar.js';
import { methodFrom } from '../../models/arrival/arrival-time.js';
import { MIN_VOYAGES, type Stretch, type Training, trainArrivals } from '../../models/arrival/training.js';
import { ArrivalKnowledge, type ArrivalSources, localArrivalSources } from '../../queries/arrivals/knowledge.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { Catalogue, type Partition } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { requireModel } from '../../store/postgres/models.js';
import type { NewPrediction } from '../../store/postgres/predictions.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { addCounts, type Counts } from '../../util/statistics.js';
import type { ActivityContext } from '../engine/context.js';
import { inScratchFolder, type JobContext } from '../engine/job.js';
import type { Action } from '../engine/stage.js';
import { offerVersion, reuseVersion, UNCHANGED } from '../run/versions.js';

/** Raise it when the same voyages would now give another model. */
const METHOD_VERSION = 3;
/** A stretch is a series of months without a long gap. Only the latest few are trained on. */
const MAX_STRETCHES = 5;

const monthsUpTo = async (db: Database, to: string): Promise<Partition[]> =>
  (await new Catalogue(db).list('past-voyages')).filter(({ month }) => month <= to);

export const arrival: Action = {
  async keys(db, { from, to }) {
    const months = (await monthsUpTo(db, to)).filter(({ month }) => month >= from);
    const arrivals = addCounts(months.map(({ counts }) => counts.arrivals as Counts));
    return Object.keys(arrivals)
      .filter((sea) => arrivals[sea] >= MIN_VOYAGES)
      .sort();
  },
  perform: (context, { key, runId }, { from, to }) => refreshModel(context, key, { from, to }, runId),
};

async function refreshModel(
  context: ActivityContext,
  sea: string,
  range: MonthRange,
  runId: string,
): Promise<StepOutcome> {
  const { db } = context;
  const months = (await monthsUpTo(db, range.to)).filter(({ counts }) => (counts.arrivals as Counts)[sea]);
  const dataFingerprint = fingerprintOf(months.map(({ month, fingerprint }) => [fingerprint, month >= range.from]));
  const version = `arrival-${fingerprintOf(sea, dataFingerprint, METHOD_VERSION).slice(0, 10)}`;
  if (await reuseVersion(db, version, runId)) return UNCHANGED;

  const sources = await localArrivalSources(context);
  const inRange = months.map(({ month }) => month).filter((month) => month >= range.from);
  const stretches = splitStretches(inRange, (month) => monthPeriod(month).start)
    .slice(-MAX_STRETCHES)
    .map((some) => ({ from: some[0], to: some[some.length - 1] }));
  const trained = await inScratchFolder(context, (folder) =>
    context.compute(fitArrivals, { sources, sea, stretches, version }, folder, context.signal),
  );
  if (!trained) return { state: 'skipped', rows: 0 };
  const { model: artefact, metrics, comparisons, replays } = trained;
  const active = sources.models[sea] && (await requireModel(db, sources.models[sea].version));
  const origin = { trainedFrom: range.from, trainedTo: range.to, dataFingerprint, backend: 'ml-regression' };
  const model = { version, kind: 'arrival' as const, route: '', sea, ...origin, artefact, metrics, replays };
  return offerVersion(db, runId, model, { active, comparisons, dataMetric: 'voyages' });
}

interface FitRequest {
  sources: ArrivalSources;
  sea: string;
  stretches: MonthRange[];
  version: string;
}

/** The job that trains. Undefined if too few voyages reached a port. */
export async function fitArrivals(
  { sources, sea, stretches, version }: FitRequest,
  { duck }: JobContext,
): Promise<(Omit<Training, 'replays'> & { replays: NewPrediction[] }) | undefined> {
  const knowledge = new ArrivalKnowledge((work) => duck.inSession(work));
  const known: Stretch[] = [];
  for (const { from, to } of stretches) {
    const seaContext = await knowledge.seaContexts(sources, from)(sea, monthPeriod(to).start);
    known.push({
      seaContext,
      voyages: seaContext.history.voyages.filter(({ knownTime }) => knownTime >= monthPeriod(from).start),
    });
  }
  const training = trainArrivals(known, await knowledge.chart(sources), sources.models[sea]?.artefact);
  if (!training) return undefined;
  const replays = training.replays.map(({ voyage, ...replay }) => ({
    ...replay,
    mmsi: voyage.mmsi,
    modelVersion: version,
    method: methodFrom(voyage),
    actualPortId: voyage.portId as string,
    actualTime: voyage.arrivalTime,
  }));
  return { ...training, replays };
}
