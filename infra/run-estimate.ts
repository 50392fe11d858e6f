/**
 * How far a run has come. Its steps are planned stage by stage, so what is still ahead is judged from what stages usually
 * cost, and from how the run's pace so far compares with that.
 */

import type { StageName } from '../activities/pipeline.js';
import type { LoadedSize } from '../store/postgres/catalogue.js';
import type { StageWork } from '../store/postgres/run-work.js';
import { roundTo, sumOf } from '../util/statistics.js';

/** In seconds on two cores. */
interface Cost {
  aMillionRows: number;
  /** Of what the stage `events` finds. */
  aThousandDetections?: number;
  /** Of those far from land. This time is spent after a step's shares have run. */
  aThousandClosePasses?: number;
  aDay?: number;
  aMonth?: number;
  once?: number;
  /** Steps are planned a few months at a time. In the end it has one for each of these. */
  stepsFor?: 'days' | 'months';
  /** Whether a backfill may leave it out. */
  isOptional?: boolean;
}

/** In the order in which they begin. The cheap stages are counted with their neighbours. */
const COSTS: Partial<Record<StageName, Cost>> = {
  curated: { aMillionRows: 0.25, aDay: 0.04, once: 0.3 },
  pieces: { aMillionRows: 1, aDay: 0.07, once: 0.5, stepsFor: 'days' },
  habits: { aMillionRows: 0.35, aMonth: 0.3, stepsFor: 'months' },
  rests: { aMillionRows: 0.5, aMonth: 0.5, stepsFor: 'months' },
  logbook: { aMillionRows: 0.15, aMonth: 0.3, stepsFor: 'months' },
  'month-ends': { aMillionRows: 0.2, once: 1.5 },
  autoencoder: { aMillionRows: 0.1, once: 12, isOptional: true },
  scores: { aMillionRows: 0.9, aDay: 0.04, once: 0.5, stepsFor: 'days', isOptional: true },
  events: { aMillionRows: 0.9, aThousandClosePasses: 1.2, aDay: 0.06, once: 0.5, stepsFor: 'days' },
  anomalies: { aMillionRows: 0.1, aThousandDetections: 0.09, aMonth: 0.5, once: 1, stepsFor: 'months' },
};
/** Far from land every vessel is checked against her neighbours, so a crowd there foretells many detections. */
const DETECTIONS_A_CLOSE_PASS = 20;
const READING_SECONDS = { aMillionRows: 0.6, aFile: 0.2 };
/** For the last stages and the summary. */
const CLOSING_SECONDS = 2;
/** The rest of a step that is split is in combining its shares. */
const FRACTION_IN_SHARES = 0.8;
/** Until this fraction of the work is done, the usual pace counts for more than the one that was seen. */
const TRUSTED_FROM = 0.15;
/** A step is never counted down by more than this fraction of its usual time. */
const MOST_COUNTED_DOWN = 0.9;

export interface RunSoFar {
  stages: StageWork[];
  seconds: number;
  train: boolean;
  /** For a run that reads no new file: what its months hold. */
  alreadyLoaded?: LoadedSize;
}

/** The seconds that a stage usually takes: in all, for what is done, and for the next step that will end. */
interface Usual {
  all: number;
  done: number;
  next: number;
}

const workOf = ({ stages }: RunSoFar, name?: string): StageWork | undefined =>
  stages.find(({ stage }) => stage === name);
const stepsDone = ({ ended, shared }: StageWork): number => ended + FRACTION_IN_SHARES * shared;
const fractionRead = (raw?: StageWork): number => (raw && raw.due > 0 ? stepsDone(raw) / raw.due : 1);

export function estimateRun(run: RunSoFar): { shareDone: number; secondsLeft: number | null } {
  const { stages, seconds } = run;
  const raw = workOf(run, 'raw');
  const isInFirstFile = raw !== undefined && raw.due > 0 && raw.ended === 0;
  if (stages.length === 0 || isInFirstFile) return { shareDone: 0, secondsLeft: null };

  const size = sizeOf(run);
  const names = (Object.keys(COSTS) as StageName[]).filter((name) => run.train || name !== 'autoencoder');
  const usual = names.map((name, index) => usualFor(run, name, names.slice(index + 1), size));
  const all = sumOf(usual.map((stage) => stage.all));
  const done = sumOf(usual.map((stage) => stage.done));
  const next = sumOf(usual.map((stage) => stage.next));

  // A long step tells nothing until it ends, so its time is counted down meanwhile, whatever cheap ones end beside it.
  const costly = stages.filter(({ stage }) => stage === 'raw' || stage in COSTS);
  const quietSeconds = Math.min(seconds, ...costly.map((stage) => stage.secondsSinceProgress ?? seconds));
  const { spent, expected } = paceSoFar(run, size.rows, done + Math.min(quietSeconds, next));
  const prior = Math.max(1, TRUSTED_FROM * all);
  const pace = (spent + prior) / (expected + prior);
  const computingLeft = pace * (all - done) - Math.min(quietSeconds, MOST_COUNTED_DOWN * pace * next);
  const readingLeft = seconds * (1 / fractionRead(raw) - 1);
  const left = readingLeft + computingLeft + CLOSING_SECONDS;
  return { shareDone: roundTo(Math.min(0.99, seconds / (seconds + left)), 2), secondsLeft: Math.round(left) };
}

/** While files are being read, the rest are taken to be like those so far. */
function sizeOf(run: RunSoFar): LoadedSize {
  if (run.alreadyLoaded) return run.alreadyLoaded;
  const raw = workOf(run, 'raw');
  const files = raw?.due ?? 0;
  const rows = raw && files > 0 ? (raw.rows / (raw.steps - raw.due + raw.ended)) * files : 0;
  const days = workOf(run, 'curated')?.due ?? files;
  return { rows, days, months: workOf(run, 'month-vessels')?.due ?? Math.ceil(days / 31) };
}

function usualFor(run: RunSoFar, name: StageName, later: StageName[], size: LoadedSize): Usual {
  const cost = COSTS[name] as Cost;
  const { aThousandClosePasses = 0, stepsFor, isOptional } = cost;
  const afterShares = aThousandClosePasses * closePassesToCheck(run) * 1e-3;
  const all = secondsFor(cost, size, detectionsIn(run));
  const mayBeLeftOut = isOptional || run.alreadyLoaded !== undefined;
  const isPassed = mayBeLeftOut && later.some((stage) => workOf(run, stage));
  const scores = workOf(run, 'scores');
  // A day's events are found together with its scores, if those are due.
  const own = name === 'events' && scores?.due ? scores : workOf(run, name);
  if (!own) return { all: isPassed ? 0 : all + afterShares, done: 0, next: 0 };

  // The size is that of new rows, which are in steps that are due, or else that of all rows.
  const counted = run.alreadyLoaded ? own.steps : own.due;
  const unplanned = stepsFor && !isPassed ? Math.max(0, size[stepsFor] - counted) : 0;
  const aStep = all / Math.max(1, counted + unplanned);
  const aCombining = afterShares / Math.max(1, own.due + unplanned);
  return {
    all: (aStep + aCombining) * (own.due + unplanned),
    done: aStep * stepsDone(own) + aCombining * own.ended,
    next: aStep * Math.min(1, own.due - stepsDone(own)) + aCombining * Math.min(1, own.due - own.ended),
  };
}

/** Like the size, they are of the days with new rows, or else of all days. */
function closePassesToCheck(run: RunSoFar): number {
  const atlas = workOf(run, 'atlas');
  if (!atlas) return 0;
  return atlas.closePassesAtSea * (run.alreadyLoaded ? 1 : atlas.due / atlas.steps);
}

/** Those that were found so far, or until the incidents begin, those that are foretold. */
function detectionsIn(run: RunSoFar): number {
  const found = workOf(run, 'events')?.rows ?? 0;
  const foretold = DETECTIONS_A_CLOSE_PASS * (workOf(run, 'atlas')?.closePassesAtSea ?? 0);
  return workOf(run, 'anomalies') ? found : Math.max(found, foretold);
}

function secondsFor(cost: Cost, { rows, days, months }: LoadedSize, detections: number): number {
  const { aMillionRows, aThousandDetections = 0, aDay = 0, aMonth = 0, once = 0 } = cost;
  return aMillionRows * rows * 1e-6 + aThousandDetections * detections * 1e-3 + aDay * days + aMonth * months + once;
}

/** The seconds that this machine has spent, and those that the same work usually takes. */
function paceSoFar(run: RunSoFar, rows: number, usualDone: number): { spent: number; expected: number } {
  const raw = workOf(run, 'raw');
  if (!raw) return { spent: run.seconds, expected: usualDone };
  if (workOf(run, 'download')) {
    // Downloads go at the network's pace, which says nothing of this machine's.
    const sinceReading = fractionRead(raw) < 1 ? 0 : (raw.secondsSinceProgress ?? 0);
    return { spent: sinceReading, expected: usualDone };
  }
  const usualReading = READING_SECONDS.aMillionRows * rows * 1e-6 + READING_SECONDS.aFile * raw.due;
  return { spent: run.seconds, expected: usualDone + usualReading * fractionRead(raw) };
}
