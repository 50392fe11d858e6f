/** The order of stages in release 0.1.0. A run that it began must go on in that order, or its history would not fit. */

import type { RunRequest } from './contract.js';
import type { Run } from './run.js';

export async function backfill(run: Run, request: RunRequest): Promise<void> {
  await run.eachMonth('curate', ['curated']);
  await run.eachMonth('trajectories', ['pieces', 'trajectories']);
  await run.once('month-ends', 'vessels', 'routes');
  await run.eachMonth('marts', ['marts', 'month-marts']);
  await trainAndScore(run, request);
}

export async function trainAndScore(run: Run, { train }: RunRequest): Promise<void> {
  await run.eachMonth('features', train ? ['sample', 'passages'] : ['passages']);
  if (train) await run.once('autoencoder', 'travel-time');
  await run.adoptActiveModel();
  await findAnomalies(run);
}

export async function findAnomalies(run: Run): Promise<void> {
  await Promise.all([run.eachMonth('score', ['scores']), run.eachMonth('events', ['events'])]);
  await run.eachMonth('anomalies', ['anomalies', 'drift']);
}
