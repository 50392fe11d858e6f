/** What a scheduled run has to do, worked out each time it fires. */

import { addMonths, DAY, dayOf, MAX_MONTHS, monthOf } from '../../ais/calendar.js';
import { DEFAULT_SEED } from '../../ais/seed.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import { Catalogue } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { latestDrift } from '../../store/postgres/drift.js';
import { listModels } from '../../store/postgres/models.js';
import { hasCompletedRun } from '../../store/postgres/runs.js';
import { loadSettings } from '../../store/postgres/settings.js';
import type { RunRequest, ScheduleSpec } from './types.js';

/** A retraining takes the latest months that have data. */
const TRAINING_MONTHS = 3;

/** From the schedule's first month, or as far back as a run may reach, to the present one. */
export function catchUpRequest({ source, from, read, dropArchives }: ScheduleSpec): RunRequest {
  const to = monthOf(dayOf(Date.now() / 1000));
  const earliest = addMonths(to, 1 - MAX_MONTHS);
  return {
    from: from && from > earliest ? (from < to ? from : to) : earliest,
    to,
    source,
    read,
    dropArchives,
    train: false,
    seed: DEFAULT_SEED,
    onlyChanges: true,
  };
}

/** Undefined unless a training is due. Training on data that has not changed since makes no new version. */
export async function dueTraining(db: Database, spec: ScheduleSpec): Promise<RunRequest | undefined> {
  const catalogue = new Catalogue(db);
  const months = (await catalogue.months('curated')).slice(-TRAINING_MONTHS);
  if (months.length === 0) return undefined;
  const [newest] = (await listModels(db)).filter(({ kind, status }) => kind === 'autoencoder' && status === 'trained');
  const age = newest && (Date.now() - Number(newest.createdAt)) / 1000;
  const drifted = spec.retrainOnDrift && (await latestDrift(db, (await loadSettings(db)).alerts.driftIndex));
  const isDue =
    !newest ||
    age >= (spec.retrainSeconds ?? Number.POSITIVE_INFINITY) ||
    (drifted && drifted.month > newest.trainedTo) ||
    (drifted && age >= DAY);
  if (!isDue) return undefined;

  const data = fingerprintOf(
    (await catalogue.list('curated'))
      .filter(({ month }) => months.includes(month))
      .map(({ fingerprint }) => fingerprint),
  );
  const request = { from: months[0], to: months[months.length - 1], train: true, seed: DEFAULT_SEED, data };
  return (await hasCompletedRun(db, request)) ? undefined : request;
}
