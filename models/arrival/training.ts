/** Fits a sea's arrival model. Each training case is one moment of a past voyage, and sees only the voyages that had ended by then. */

import { HOUR } from '../../ais/calendar.js';
import { DEFAULT_SEED } from '../../ais/seed.js';
import { type PastVoyage, POINT, POINT_SIZE, situationOn } from '../../ais/voyages/past-voyage.js';
import type { Situation } from '../../ais/voyages/situation.js';
import { mean, roundTo } from '../../util/statistics.js';
import { fitQuantile, SHARES } from '../quantile-regression.js';
import { seededRandom } from '../random.js';
import { type Comparison, compareTimes } from '../succession.js';
import {
  approachTo,
  boundInputs,
  crewEtaFor,
  formulasFor,
  type Hours,
  hoursOf,
  type SeaContext,
} from './arrival-time.js';
import type { Chart } from './chart.js';
import type { Approach, Bound } from './inputs.js';
import { type ArrivalModel, type BoundInputs, DEFAULT_MODEL, type TimeFormulas } from './model.js';
import { type Choice, candidatesFor, fitNextPort, likelyPorts } from './next-port.js';

export const MIN_VOYAGES = 20;
const MAX_VOYAGES = 2000;
const MOMENTS_A_VOYAGE = 4;
/** Shorter ones are mostly pilots and tugs going about a harbour. */
const MIN_MILES = 8;
const HELD_OUT_SHARE = 0.3;
const PRIOR_MOMENTS = 40;
const SMALL_ERROR_HOURS = 0.05;
/** A berth time is itself not known any closer. */
const SLACK_HOURS = 0.1;

interface Moment extends Choice {
  voyage: PastVoyage;
  now: Situation;
  hours: number;
  approach?: Approach;
}

/** A held-out voyage, predicted without being told its port. */
export interface Replay extends Hours {
  voyage: PastVoyage;
  reportTime: number;
  portId: string;
  probability: number;
  crewEta?: number;
}

export interface Training {
  model: ArrivalModel;
  metrics: Record<string, number | undefined>;
  /** With the active model, if there is one. */
  comparisons: Comparison[];
  replays: Replay[];
}

/** One in each quarter of the voyage's time, at random: a planner may ask at any moment. */
function momentsOf(voyage: PastVoyage, random: () => number, seaContext: SeaContext, chart: Chart): Moment[] {
  const { points } = voyage;
  // A voyage that left the receivers' range often goes on to a port after all, so it counts for less.
  const count = voyage.portId === null ? 1 : MOMENTS_A_VOYAGE;
  return Array.from({ length: count }, (_, part) => {
    const wanted = (points[POINT.hours] * (part + random())) / count;
    let point = 0;
    while ((point + 2) * POINT_SIZE < points.length && points[point * POINT_SIZE + POINT.hours] > wanted) point++;
    const now = situationOn(voyage, point);
    const candidates = candidatesFor(now, seaContext.history, chart);
    const approach = voyage.portId === null ? undefined : approachTo(now, voyage.portId, seaContext, chart);
    return {
      voyage,
      now,
      hours: (voyage.arrivalTime - now.time) / HOUR,
      approach,
      candidates,
      chosen: candidates.findIndex((each) => each.portId === voyage.portId),
    };
  });
}

function fitFormula<Name extends string>(
  rows: Record<Name, number>[],
  targets: number[],
  share: number,
  prior: Record<Name, number>,
): Record<Name, number> {
  const names = Object.keys(prior) as Name[];
  const fitted = fitQuantile(
    rows.map((row) => names.map((name) => row[name])),
    targets,
    { share, prior: names.map((name) => prior[name]), priorRows: PRIOR_MOMENTS, smallError: SMALL_ERROR_HOURS },
  );
  return Object.fromEntries(names.map((name, index) => [name, roundTo(fitted[index], 4)])) as Record<Name, number>;
}

function fitTimes(moments: Moment[], prior: TimeFormulas): TimeFormulas {
  const approaches = moments.map(({ approach }) => approach as Approach);
  if (approaches.length === 0) return prior;
  const targets = moments.map(({ hours }) => hours);
  const hours = fitFormula(
    approaches.map(({ inputs }) => inputs),
    targets,
    SHARES.hours,
    prior.hours,
  );
  const bound = (bound: Bound): BoundInputs =>
    fitFormula(
      approaches.map((approach) => boundInputs(hoursOf({ ...prior, hours }, approach).hours, approach, bound)),
      targets,
      SHARES[bound],
      prior[bound],
    );
  return { hours, low: bound('low'), high: bound('high') };
}

function fit(moments: Moment[]): ArrivalModel {
  const withApproach = moments.filter(({ approach }) => approach);
  const isWaiting = ({ now }: Moment): boolean => now.restHours > 0;
  const underWay = withApproach.filter((moment) => !isWaiting(moment));
  const waiting = withApproach.filter(isWaiting);

  const choices = moments.filter(({ chosen }) => chosen >= 0);
  const nextPort = fitNextPort(choices, DEFAULT_MODEL.nextPort);
  return {
    underWay: fitTimes(underWay, DEFAULT_MODEL.underWay),
    waiting: fitTimes(waiting, DEFAULT_MODEL.waiting),
    nextPort: Object.fromEntries(
      Object.entries(nextPort).map(([name, weight]) => [name, roundTo(weight, 4)]),
    ) as typeof nextPort,
  };
}

/** A held-out moment, with the model that is tested on it. */
type Trial = Moment & { model: ArrivalModel; seaContext: SeaContext };

function judge(moments: Trial[]): Record<'meanAbsoluteErrorHours' | 'withinInterval' | 'rightPort', number> {
  const predictions = moments.flatMap(({ approach, now, hours, model }) =>
    approach ? [{ actual: hours, ...hoursOf(formulasFor(model, now), approach) }] : [],
  );
  const errors = predictions.map(({ actual, hours }) => Math.abs(actual - hours));
  const isWithin = predictions.map(({ actual, lowHours, highHours }) =>
    Number(actual >= lowHours && actual <= highHours),
  );
  const isRightPort = moments.map(({ candidates, voyage, model }) => {
    const [likeliest] = likelyPorts(candidates, model.nextPort);
    return Number(likeliest?.portId === voyage.portId);
  });
  return {
    meanAbsoluteErrorHours: roundTo(mean(errors), 3),
    withinInterval: roundTo(mean(isWithin), 3),
    rightPort: roundTo(mean(isRightPort), 3),
  };
}

/** A series of days in the lake without a long gap. */
export interface Stretch {
  /** In order of their end. */
  voyages: PastVoyage[];
  seaContext: SeaContext;
}

/**
 * The stretches are in order of time. Each has its own latest voyages held out, so that all their ports are judged.
 * Undefined if in none of them enough voyages reached a port.
 */
export function trainArrivals(stretches: Stretch[], chart: Chart, active?: ArrivalModel): Training | undefined {
  const random = seededRandom(DEFAULT_SEED);
  const moments: Moment[] = [];
  const heldOut: Trial[] = [];
  let arrivals = 0;
  for (const { voyages, seaContext } of stretches) {
    const chosen = voyages
      .filter(({ points }) => points[POINT.miles] >= MIN_MILES)
      .slice(-MAX_VOYAGES / stretches.length);
    const arrived = chosen.filter((voyage) => voyage.portId !== null);
    if (arrived.length < MIN_VOYAGES) continue;
    arrivals += arrived.length;
    const own = chosen.flatMap((voyage) => momentsOf(voyage, random, seaContext, chart));
    moments.push(...own);
    const split = arrived[Math.floor(arrived.length * (1 - HELD_OUT_SHARE))].knownTime;
    const model = fit(moments.filter(({ voyage }) => voyage.knownTime < split));
    for (const moment of own)
      if (moment.voyage.portId !== null && moment.now.time >= split) heldOut.push({ ...moment, model, seaContext });
  }
  if (arrivals === 0) return undefined;
  const metrics = judge(heldOut);
  const activeMetrics = active && judge(heldOut.map((moment) => ({ ...moment, model: active })));

  const trips = new Set(heldOut.map(({ voyage }) => voyage)).size;

  const replays = heldOut.flatMap(
    ({ voyage, now, candidates, approach: toRightPort, model: trial, seaContext }): Replay[] => {
      const [likeliest] = likelyPorts(candidates, trial.nextPort);
      const approach =
        likeliest?.portId === voyage.portId
          ? toRightPort
          : likeliest && approachTo(now, likeliest.portId, seaContext, chart);

      if (!approach) return [];
      return [
        {
          voyage,
          reportTime: now.time,
          ...likeliest,
          ...hoursOf(formulasFor(trial, now), approach),
          crewEta: crewEtaFor(now, likeliest.portId, chart),
        },
      ];
    },
  );
  return {
    model: fit(moments),
    metrics: {
      voyages: arrivals,
      heldOutMoments: heldOut.length,
      ...metrics,
      activeMeanAbsoluteErrorHours: activeMetrics?.meanAbsoluteErrorHours,
    },
    comparisons: activeMetrics
      ? [
          compareTimes(
            'predicts the latest arrivals',
            metrics.meanAbsoluteErrorHours,
            activeMetrics.meanAbsoluteErrorHours,
            trips,
            SLACK_HOURS,
          ),
        ]
      : [],
    replays,
  };
}
