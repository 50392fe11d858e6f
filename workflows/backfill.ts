import type { RunRequest, RunSummary } from './contract.js';
import { type Run, withRun } from './run.js';

/** The main job: source files to anomalies and travel-time models, for a range of months. */
export function backfill(request: RunRequest): Promise<RunSummary> {
  return withRun(request, async (run) => {
    await run.readSource();
    await run.eachMonth('curate');
    await run.eachMonth('trajectories');
    await run.once(...run.stages.lake);
    await run.eachMonth('marts');
    await trainAndScore(run, request);
  });
}

/** New models from months that the lake already holds. */
export function train(request: RunRequest): Promise<RunSummary> {
  return withRun(request, async (run) => {
    await run.requireData();
    if (request.data) await run.once('routes');
    await trainAndScore(run, request);
  });
}

/** The same months again, with the active model. */
export const score = (request: RunRequest): Promise<RunSummary> => train({ ...request, train: false });

/** Passages and travel-time models, after a route was added or removed. */
export function updateRoutes(request: RunRequest): Promise<RunSummary> {
  return withRun(request, async (run) => {
    await run.eachMonth('passages', ['passages']);
    if (request.train) await run.once('travel-time');
    await run.eachMonth('drift', ['drift']);
  });
}

/** After a port was added or removed. */
export function updatePorts(request: RunRequest): Promise<RunSummary> {
  return withRun(request, async (run) => {
    await run.eachMonth('visits', ['pieces', 'visits']);
    await run.once('visit-ends');
    await run.eachMonth('past-voyages', ['past-voyages']);
    await run.once('arrival', 'inbound');
  });
}

/** After a change of zones. Each month keeps its model. */
export function updateAnomalies(request: RunRequest): Promise<RunSummary> {
  return withRun(request, async (run) => {
    await run.eachMonth('atlas');
    await findAnomalies(run);
  });
}

async function trainAndScore(run: Run, request: RunRequest): Promise<void> {
  await run.eachMonth('atlas');
  await run.eachMonth('features');
  if (request.train) await run.once(...run.stages.training);
  await run.once(...run.stages.arrivals);
  await run.adoptActiveModel();
  await findAnomalies(run);
}

async function findAnomalies(run: Run): Promise<void> {
  await Promise.all([run.eachMonth('score'), run.eachMonth('events')]);
  // Apart from scoring, because an anomaly may run on into the next month.
  await run.eachMonth('anomalies');
}
