/** The inputs of an arrival time, from the ships that came to the port from here before. */

import { HOUR } from '../../ais/calendar.js';
import { METRES_PER_NM, metresBetween, type Position } from '../../ais/geodesy.js';
import { lastPlaceOf, type PastVoyage, type POINT } from '../../ais/voyages/past-voyage.js';
import { cruiseKnotsOf, type Situation } from '../../ais/voyages/situation.js';
import { clamp, dot, sumOf, weightedQuantile, weightedQuantiles } from '../../util/statistics.js';
import type { BoundInputs, HourInputs } from './model.js';
import { compare, likeness, type Precedent, timeOf, UNKNOWN_LIKENESS, valueAt } from './precedents.js';
import { outcomesOf, rhythmOf, TIDE_HOURS } from './waits.js';

export type Edge = 'low' | 'high';

export interface Approach {
  inputs: HourInputs;
  /** From the middle to each edge of the likeliest 80%. */
  spreads: Record<Edge, Pick<BoundInputs, 'likely spread' | 'spread of like ships'>>;
  /** Those that came near enough to show the way, the most typical first. */
  guides: Precedent[];
}

/** The further from the port, the further apart two ships may be and still have the same way to go. */
const REACH = { miles: 1.5, share: 0.2 };
const MAX_ASIDE_MILES = 60;
const NEAREST = 30;
const NEAREST_FOR_TIDE = 120;
const SPEED_SPREAD = 0.25;
/** A ship that is 10% faster now gains about 6%: canals, pilots and tugs set the pace for all. */
const PACE_POWER = 0.6;
const MAX_CREW_HOURS = 96;
const SETTLING_HOURS = 0.3;

interface Estimate extends Precedent {
  weight: number;
  milesLeft: number;
  /** At its own pace, and at this vessel's. */
  theirHours: number;
  sailingHours: number;
  waitHours: number;
}

const milesBetween = (a: Position, b: Position): number => metresBetween(a, b) / METRES_PER_NM;
const paceOf = (isResting: boolean, recentKnots: number, cruiseKnots: number): number =>
  isResting ? cruiseKnots : ((recentKnots || cruiseKnots) + cruiseKnots) / 2;

function estimate(now: Situation, precedent: Precedent, weight: number): Estimate {
  const { voyage, point, along, miles, closeness } = precedent;
  const end = lastPlaceOf(voyage);
  const value = (name: keyof typeof POINT): number => valueAt(precedent, name);
  const further = milesBetween(now, end) - milesBetween({ lat: value('lat'), lon: value('lon') }, end);
  const theirHours = Math.max(0.1, value('hours') - value('wait') + further / cruiseKnotsOf(now));
  const ratio =
    paceOf(now.restHours > 0, value('recentKnots'), value('cruiseKnots')) /
    paceOf(now.restHours > 0, now.recentKnots, now.cruiseKnots);
  return {
    voyage,
    point,
    along,
    miles,
    closeness,
    weight,
    theirHours,
    waitHours: value('wait'),
    milesLeft: Math.max(milesBetween(now, end), value('miles') + further),
    sailingHours: theirHours * clamp(ratio || 1, 0.5, 2) ** PACE_POWER,
  };
}

/** `voyages` ended at the port. Undefined if none of them came near here. `crewEta` must be for this port. */
export function approachOf(
  now: Situation,
  voyages: PastVoyage[],
  presentWaitHours: number,
  crewEta?: number,
): Approach | undefined {
  if (voyages.length === 0) return undefined;
  const reach = REACH.miles + REACH.share * milesBetween(now, lastPlaceOf(voyages[voyages.length - 1]));
  const likenesses = voyages.map((voyage) => likeness(now, voyage));
  const many = voyages
    .map((voyage, index) => {
      const precedent = compare(now, voyage, reach);
      const speed =
        Math.exp(-Math.abs(Math.log(now.cruiseKnots / valueAt(precedent, 'cruiseKnots'))) / SPEED_SPREAD) ||
        UNKNOWN_LIKENESS;
      return { precedent, weight: precedent.closeness ** 1.25 * likenesses[index] * speed };
    })
    .sort((a, b) => b.weight - a.weight)
    .slice(0, NEAREST_FOR_TIDE)
    .map(({ precedent, weight }) => estimate(now, precedent, weight));
  const nearest = many.slice(0, NEAREST);
  const guides = nearest.filter(({ miles }) => miles <= Math.min(MAX_ASIDE_MILES, 2 * reach));
  if (guides.length === 0) return undefined;

  const weights = nearest.map(({ weight }) => weight);
  const middle = (pick: (each: Estimate) => number): number => weightedQuantile(nearest.map(pick), weights, 0.5);
  const sailing = middle((each) => each.sailingHours);
  const theirs = middle((each) => each.theirHours);
  const miles = middle((each) => each.milesLeft);
  const atSpeed = (name: 'knots' | 'recentKnots'): number =>
    now.restHours > 0
      ? 0
      : middle((each) => each.theirHours * clamp(valueAt(each, name) / now[name] || 1, 0.5, 2)) - theirs;

  const shareWaiting =
    dot(
      nearest.map(({ waitHours }) => +(waitHours > 1)),
      weights,
    ) / sumOf(weights);
  // A ship that has only just stopped may be taking a pilot.
  const settled = 1 - Math.exp(-now.restHours / SETTLING_HOURS);
  const outcomes = outcomesOf(sailing, now.restHours, 0.95 * settled + (1 - settled) * (0.04 + 0.83 * shareWaiting));
  const arrivals = voyages.map(({ arrivalTime }) => arrivalTime);
  const sharpened = likenesses.map((each) => each ** 1.25);
  const byClock = rhythmOf(arrivals, sharpened, 24, 1.5);
  const byTide = rhythmOf(arrivals, sharpened, TIDE_HOURS, 0.8);
  const inRhythm = outcomes.hours.map(
    (hours, index) => outcomes.weights[index] * byClock(now.time + hours * HOUR) * byTide(now.time + hours * HOUR),
  );
  const [low, expected, high] = weightedQuantiles(outcomes.hours, inRhythm, [0.1, 0.5, 0.9]);
  const atAnyHour = weightedQuantile(outcomes.hours, outcomes.weights, 0.5);

  const totals = nearest.map(({ sailingHours, waitHours }) => sailingHours + waitHours);
  const [likeLow, likeMiddle, likeHigh] = weightedQuantiles(totals, weights, [0.1, 0.5, 0.9]);
  const crewHours = ((crewEta ?? Number.NaN) - now.time) / HOUR;
  const typicality = ({ weight, milesLeft }: Estimate): number =>
    weight / (1 + (20 * Math.abs(milesLeft - miles)) / (1 + miles));
  return {
    inputs: {
      constant: 1,
      sailing,
      'present speed': atSpeed('knots'),
      'recent speed': atSpeed('recentKnots'),
      tide: tideEffect(now, many),
      'likely wait': atAnyHour - sailing,
      'wait of like ships': likeMiddle - sailing,
      'present wait': Math.max(0, presentWaitHours - now.restHours),
      'hours of the port': expected - atAnyHour,
      'time since departure': settled * Math.min(24, (now.time - now.departure.time) / HOUR),
      // Crews give the time at the pilot station, and leave old ones standing. Only a late one tells anything.
      "crew's ETA": crewHours <= MAX_CREW_HOURS + sailing ? clamp(crewHours - expected, 0, 48) : 0,
    },
    spreads: {
      low: { 'likely spread': expected - low, 'spread of like ships': likeMiddle - likeLow },
      high: { 'likely spread': high - expected, 'spread of like ships': likeHigh - likeMiddle },
    },
    guides: guides.sort((a, b) => typicality(b) - typicality(a)),
  };
}

/** How much longer than the rest those took that were here at the same state of the tide. */
function tideEffect(now: Situation, estimates: Estimate[]): number {
  const hours = estimates.map(({ sailingHours }) => sailingHours);
  const trimmedMean = (weights: number[]): number => {
    const [low, high] = weightedQuantiles(hours, weights, [0.1, 0.9]);
    return (
      dot(
        hours.map((each) => clamp(each, low, high)),
        weights,
      ) / sumOf(weights)
    );
  };
  const inPhase = (each: Estimate): number =>
    Math.exp(2 * Math.cos((2 * Math.PI * (now.time - timeOf(each))) / HOUR / TIDE_HOURS));
  return (
    trimmedMean(estimates.map((each) => each.weight * inPhase(each))) -
    trimmedMean(estimates.map(({ weight }) => weight))
  );
}
