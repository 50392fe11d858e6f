/** The time to a port: by past voyages where there are some, and by a sea route for the rest of the way. */

import { DAY, HOUR } from '../../ais/calendar.js';
import { courseDegrees, type Position } from '../../ais/geodesy.js';
import { type Port, portId } from '../../ais/ports/port.js';
import { milesOf, type SeaRoute } from '../../ais/seaways.js';
import { mayBeShip } from '../../ais/vessel.js';
import { type PastVoyage, POINT_SIZE, placeOn } from '../../ais/voyages/past-voyage.js';
import { cruiseKnotsOf, type Situation } from '../../ais/voyages/situation.js';
import { clamp, dot } from '../../util/statistics.js';
import type { Chart } from './chart.js';
import { type Approach, approachOf, type Bound } from './inputs.js';
import { type ArrivalModel, apply, type BoundInputs, type TimeFormulas } from './model.js';
import type { History } from './precedents.js';
import { boundInputsOf, paceInputs, SEA_ROUTE_FIT } from './sea-route-time.js';
import { medianWaitHours, type PortWaits } from './waits.js';

/** All that predictions in one sea draw on: its past voyages, the recent waits at its ports, and its fitted model. */
export interface SeaContext {
  history: History;
  waits: PortWaits;
  model: ArrivalModel;
}

export interface Hours {
  hours: number;
  lowHours: number;
  highHours: number;
  waitHours: number;
}

export interface ArrivalTime extends Hours {
  path: Position[];
  method: string;
  via: string[];
}

export const METHODS = {
  history: 'past voyages',
  cutShort: 'past voyages, to where they were last heard',
  mixed: 'sea route, then past voyages',
  seaRoute: 'sea route, no history',
  arrived: 'at the berth',
};

export const methodFrom = ({ isCutShort }: PastVoyage): string => (isCutShort ? METHODS.cutShort : METHODS.history);

export const formulasFor = (model: ArrivalModel, now: Situation): TimeFormulas =>
  now.restHours > 0 ? model.waiting : model.underWay;

export const boundInputs = (hours: number, { spreads }: Approach, bound: Bound): BoundInputs => ({
  constant: 1,
  hours,
  ...spreads[bound],
});

/** The least that an estimate and its lower bound can be, as fractions of the plain sailing time. */
const MIN_OF_SAILING = { hours: 0.6, low: 0.4 };
/** The bounds stay at least this far from the estimate, as fractions of it. */
const NARROWEST = { low: 0.98, high: 1.02 };

/** Applies the formulas, and keeps their results within plausible limits. */
export function hoursOf(formulas: TimeFormulas, approach: Approach): Hours {
  const { inputs } = approach;
  const hours = Math.max(MIN_OF_SAILING.hours * inputs.sailing, apply(formulas.hours, inputs));
  const low = apply(formulas.low, boundInputs(hours, approach, 'low'));
  const high = apply(formulas.high, boundInputs(hours, approach, 'high'));
  // These terms correct the sailing time. Whatever else the formula adds is waiting.
  const term = (name: keyof typeof inputs): number => formulas.hours[name] * inputs[name];
  const sailing = inputs.sailing + (term('present speed') + term('recent speed') + term('tide'));
  return {
    hours,
    lowHours: clamp(low, MIN_OF_SAILING.low * inputs.sailing, NARROWEST.low * hours),
    highHours: Math.max(high, NARROWEST.high * hours),
    waitHours: clamp(hours - sailing, 0, hours),
  };
}

const presentWait = (now: Situation, id: string, { waits }: SeaContext): number =>
  waits.at(id, mayBeShip({ ...now, key: now.vesselKey }), now.time);

/** An ETA that is further from now was left standing from another voyage, or never set. */
const STALE_ETA = { before: 7 * DAY, after: 90 * DAY };

/** The crew's own ETA, if it is for this port. */
export function crewEtaFor(now: Situation, id: string, chart: Chart): number | undefined {
  const typed = chart.typedPort(now.destination, now);
  if (!typed || portId(typed) !== id || now.eta === undefined) return undefined;
  const secondsAhead = now.eta - now.time;
  return secondsAhead > -STALE_ETA.before && secondsAhead < STALE_ETA.after ? now.eta : undefined;
}

export function approachTo(now: Situation, id: string, seaContext: SeaContext, chart: Chart): Approach | undefined {
  return approachOf(
    now,
    seaContext.history.to(id, now.time),
    presentWait(now, id, seaContext),
    crewEtaFor(now, id, chart),
  );
}

/** So many similar voyages are tried for the path to show. */
const MAX_SIMILAR_VOYAGES = 8;
/** At these miles from the end of a sea route, past voyages are looked for that could cover the rest of it. */
const JOINING_MILES = [400, 150, 60, 25, 10];

function byHistory(now: Situation, port: Port, seaContext: SeaContext, chart: Chart): ArrivalTime | undefined {
  const approach = approachTo(now, portId(port), seaContext, chart);
  if (!approach) return undefined;
  for (const { voyage, point, miles } of approach.similarVoyages.slice(0, MAX_SIMILAR_VOYAGES)) {
    // A near voyage may yet have been on the other side of a headland.
    if (miles > 1 && !chart.seaways().isClear(now, placeOn(voyage, point + 1))) continue;
    const path: Position[] = [now];
    for (let next = point + 1; next < voyage.points.length / POINT_SIZE; next++) path.push(placeOn(voyage, next));
    const method = methodFrom(voyage);
    return {
      ...hoursOf(formulasFor(seaContext.model, now), approach),
      path,
      method,
      via: [],
    };
  }
  return undefined;
}

const BERTHING_HOURS = 1;
/** Each hour that she is expected to wait, where she lies or in the port, moves the late end of the interval by so many. */
const HIGH_PER_HOUR = { waiting: 3, inPort: 2 };

function bySeaRoute(now: Situation, miles: number, delayHours: number): Hours {
  const sailing = dot(SEA_ROUTE_FIT.hours, paceInputs(now, miles)) + delayHours;
  const waitHours = now.restHours > 0 ? medianWaitHours(now.restHours) : 0;
  const lowHours = Math.max(MIN_OF_SAILING.low * sailing, dot(SEA_ROUTE_FIT.low, boundInputsOf(sailing)));
  const highHours = dot(SEA_ROUTE_FIT.high, boundInputsOf(sailing)) + HIGH_PER_HOUR.waiting * waitHours;
  return { hours: sailing + waitHours, lowHours, highHours, waitHours };
}

/** The sea route for the first part of the way, and past voyages from the furthest point at which there are any. */
function bySeaRouteThenHistory(
  now: Situation,
  port: Port,
  route: SeaRoute,
  seaContext: SeaContext,
  chart: Chart,
): ArrivalTime | undefined {
  const { path, miles, delayHours, via } = route;
  const tried = new Set([0]);
  for (const milesLeft of JOINING_MILES.filter((each) => each < miles)) {
    let at = path.length - 1;
    let left = 0;
    while (at > 1 && left < milesLeft) {
      at--;
      left += milesOf(path.slice(at, at + 2));
    }
    if (tried.has(at)) continue;
    tried.add(at);
    const first = bySeaRoute(now, miles - left, delayHours);
    const before = path[at - 1];
    const place = path[at];
    const knots = cruiseKnotsOf(now);
    const course = courseDegrees(before.lat, before.lon, place.lat, place.lon);
    // Her situation at the joining point. The time stays the present one, so that no later voyage is used.
    const then = {
      ...now,
      ...place,
      course,
      knots,
      recentKnots: knots,
      cruiseKnots: knots,
      restHours: 0,
      eta: now.eta && now.eta - first.hours * HOUR,
    };
    const remainder = byHistory(then, port, seaContext, chart);
    if (!remainder) continue;
    const hours = first.hours + remainder.hours;
    const spread = (bound: 'lowHours' | 'highHours'): number =>
      Math.hypot(first[bound] - first.hours, remainder[bound] - remainder.hours);
    return {
      hours,
      lowHours: hours - spread('lowHours'),
      highHours: hours + spread('highHours'),
      waitHours: first.waitHours + remainder.waitHours,
      path: [...path.slice(0, at), ...remainder.path],
      method: METHODS.mixed,
      via,
    };
  }
  return undefined;
}

/** Undefined if no ship can get there. `seaContext` is of the port's sea. */
export function arrivalTimeOf(
  now: Situation,
  port: Port,
  seaContext: SeaContext,
  chart: Chart,
): ArrivalTime | undefined {
  const fromHistory = byHistory(now, port, seaContext, chart);
  if (fromHistory) return fromHistory;
  const route = chart.seaways().route(now, port, now.lengthM || undefined);
  if (!route) return undefined;
  const mixed = bySeaRouteThenHistory(now, port, route, seaContext, chart);
  if (mixed) return mixed;
  const { hours, lowHours, highHours, waitHours } = bySeaRoute(now, route.miles, route.delayHours);
  const queue = Math.max(0, presentWait(now, portId(port), seaContext) - now.restHours - waitHours);
  return {
    hours: hours + BERTHING_HOURS + queue,
    lowHours,
    highHours: highHours + HIGH_PER_HOUR.inPort * (BERTHING_HOURS + queue),
    waitHours: waitHours + queue,
    path: route.path,
    method: METHODS.seaRoute,
    via: route.via,
  };
}
