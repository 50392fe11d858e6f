/** Predicts the arrival of every vessel that is under way where the reports end, and scores earlier predictions. */

import { DAY, daysOf, MINUTE, monthPeriod } from '../../ais/calendar.js';
import { SITUATION_SECONDS } from '../../ais/voyages/situation.js';
import { localArrivalSources } from '../../queries/arrivals/knowledge.js';
import { presentsOf } from '../../queries/presents.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { Catalogue, replacePartitions, WHOLE_LAKE } from '../../store/postgres/catalogue.js';
import { exclusively } from '../../store/postgres/database.js';
import { servingModels, unlessFailed } from '../../store/postgres/models.js';
import {
  forgetPredictionsBefore,
  keepPredictions,
  replaceInbound,
  scorePredictions,
  unscoredPredictions,
} from '../../store/postgres/predictions.js';
import type { StepOutcome } from '../../store/postgres/runs.js';
import { loadSettings } from '../../store/postgres/settings.js';
import { partitionPaths } from '../../store/store.js';
import type { ActivityContext } from '../engine/context.js';
import { inScratchFolder } from '../engine/job.js';
import type { Action } from '../engine/stage.js';
import { isOfFeed, type RunRequest } from '../run/types.js';
import { type PresentFiles, predictAll } from './predictions.js';

/** A vessel that has not berthed after this long is given up on. */
const SCORED_WITHIN_SECONDS = 60 * DAY;
/** A feed's predictions are deleted after this long, or they would fill the database. */
const KEPT_SECONDS = 180 * DAY;
const METHOD_VERSION = 2;

export const inbound: Action = {
  keys: async () => [WHOLE_LAKE],
  perform: async (context, { runId }, request) =>
    refreshInbound(context, request, await unlessFailed(context.db, runId)),
};

async function fingerprintNow(catalogue: Catalogue, runId?: string): Promise<string> {
  const inputs = [
    ...(await catalogue.list('month-ends')),
    ...(await catalogue.list('vessels')),
    ...(await catalogue.list('past-voyages')),
  ];
  const versions = Object.values(await servingModels(catalogue.db, 'arrival', runId)).map(({ version }) => version);
  return fingerprintOf(
    METHOD_VERSION,
    inputs.map(({ fingerprint }) => fingerprint),
    versions.sort(),
  );
}

/** With `runId`, it predicts with that run's new models. */
async function refreshInbound(context: ActivityContext, request: RunRequest, runId?: string): Promise<StepOutcome> {
  const { db, lake } = context;
  const catalogue = new Catalogue(db);
  const times = (await presentsOf(catalogue)).map(({ time }) => time);
  const fingerprint = await fingerprintNow(catalogue, runId);
  const [existing] = await catalogue.list('inbound');
  const newest = times.at(-1) ?? 0;
  // A feed brings the lake up to date every minute, which is more often than arrival times change.
  const isFeed = isOfFeed(request);
  const age = newest - Number(existing?.counts.newest);
  const isCurrent = existing?.fingerprint === fingerprint;
  const isRecentEnough = isFeed && age > 0 && age < (await loadSettings(db)).live.predictMinutes * MINUTE;
  if (isCurrent || isRecentEnough) return { state: 'unchanged', rows: existing.counts.rows };

  const presents: PresentFiles[] = [];
  for (const time of times) {
    const days = await catalogue.onDays('pieces', daysOf({ start: time - SITUATION_SECONDS, end: time + 1e-3 }));
    const months = (await catalogue.list('logbook')).filter(({ month }) => days.some((day) => day.month === month));
    presents.push({
      time,
      logs: await partitionPaths(lake, months, 'month_log'),
      waypoints: await partitionPaths(lake, days, 'waypoints'),
      declarations: await partitionPaths(lake, days, 'declarations'),
    });
  }
  const period = { start: monthPeriod(request.from).start - SCORED_WITHIN_SECONDS, end: monthPeriod(request.to).end };
  const months = (await catalogue.list('logbook')).filter(({ month }) => monthPeriod(month).end > period.start);
  const job = {
    presents,
    maxKnots: (await loadSettings(db)).tracks.maxKnots,
    sources: await localArrivalSources(context, runId),
    unscored: await unscoredPredictions(db, period),
    voyages: await partitionPaths(lake, [...months, ...(await catalogue.list('month-ends'))], 'voyages'),
  };
  const { vessels, made, outcomes } = await inScratchFolder(context, (folder) =>
    context.compute(predictAll, job, folder, context.signal),
  );

  return exclusively(db, 'predictions', async (transaction) => {
    await scorePredictions(transaction, outcomes);
    // If another run has changed the lake meanwhile, it will take this step itself. A feed's run goes on, or a busy feed would never let it finish.
    if (!isFeed && (await fingerprintNow(new Catalogue(transaction), runId)) !== fingerprint)
      return { state: 'skipped', rows: 0 };
    await replaceInbound(transaction, vessels);
    await keepPredictions(transaction, made);
    if (isFeed) await forgetPredictionsBefore(transaction, period.end - KEPT_SECONDS);
    const partition = {
      stage: 'inbound',
      key: WHOLE_LAKE,
      month: '',
      fingerprint,
      files: {},
      counts: { rows: vessels.length, newest },
    };
    await replacePartitions(transaction, 'inbound', [WHOLE_LAKE], [partition]);
    return { state: 'built', rows: vessels.length };
  });
}
