import type { StageName } from '../activities/pipeline.js';
import type { RunRequest, RunSummary } from './contract.js';
import { type Run, sideBySide, withRun } from './run.js';

const ATLAS: StageName[] = ['atlas', 'month-atlas'];

/** The main job: source files to anomalies and travel-time models, for a range of months. */
export function backfill(request: RunRequest): Promise<RunSummary> {
  return withRun(request, async (run) => {
    await run.readSource();
    await run.once(...run.stagesOf('repair'));
    await curateAndList(run);
    await run.eachMonth('survey');
    const logbooks = keepLogbooks(run, request);
    const routes = logbooks.then(() => run.once('routes'));
    await trainAndScore(run, request, logbooks, routes);
  });
}

/** Positions and vessels from the raw rows, and nothing that is made from them. */
export const curate = (request: RunRequest): Promise<RunSummary> => withRun(request, curateAndList);

async function curateAndList(run: Run): Promise<void> {
  await run.eachMonth('curate');
  await run.once(...run.stagesOf('fleet'));
}

/** Which vessels fish, and when, is for the fleet's models to say. So those are trained first. */
async function keepLogbooks(run: Run, request: RunRequest): Promise<void> {
  if (request.train) await run.once(...run.stagesOf('fleet-training'));
  await run.adoptFleetModels();
  await joinDays(run);
  await run.once('classes');
}

async function joinDays(run: Run): Promise<void> {
  await sideBySide(run.eachMonth('logbook'), run.eachMonth('trajectories'));
  await run.once('month-ends');
}

/** New models from months that the lake already holds. */
export function train(request: RunRequest): Promise<RunSummary> {
  return withRun(request, async (run) => {
    await run.requireData();
    await run.once(...run.stagesOf('repair'));
    await run.eachMonth('survey');
    await keepLogbooks(run, request);
    if (request.data) await run.once('routes');
    await trainAndScore(run, request);
  });
}

/** The same months again, with the active models. */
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
    await run.eachMonth('habits', ['pieces', 'habits']);
    await joinDays(run);
    await run.eachMonth('past-voyages', ['past-voyages']);
    await run.once('arrival', 'inbound');
  });
}

/** After a change of zones. Each month keeps its model. */
export function updateAnomalies(request: RunRequest): Promise<RunSummary> {
  return withRun(request, async (run) => {
    await run.eachMonth('atlas', ATLAS);
    await run.eachMonth('events');
    await run.eachMonth('anomalies');
  });
}

/** Events, arrivals and routes each have steps that keep only one core busy. So only training makes one wait for another. */
async function trainAndScore(
  run: Run,
  request: RunRequest,
  logbooks = Promise.resolve(),
  routes = Promise.resolve(),
): Promise<void> {
  const features = routes.then(() => run.eachMonth('features'));
  const models = request.train
    ? features.then(() => sideBySide(...run.stagesOf('training').map((stage) => run.once(stage))))
    : undefined;
  const findAnomalies = async (): Promise<void> => {
    await models;
    await run.adoptActiveModel();
    await run.eachMonth('events');
    // Apart from events, because an anomaly may run on into the next month. Drift needs the passages.
    await features;
    await run.eachMonth('anomalies');
  };
  await sideBySide(
    (models ?? logbooks).then(() => run.once(...run.stagesOf('arrivals'))),
    findAnomalies(),
    features,
  );
}
