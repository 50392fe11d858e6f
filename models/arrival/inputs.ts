/** Computes the inputs of the arrival-time formulas, from the most similar past voyages to the same port (nearest neighbours). */

import { HOUR } from '../../ais/calendar.js';
import { METRES_PER_NM, metresBetween, type Position } from '../../ais/geodesy.js';
import { lastPlaceOf, type PastVoyage, type POINT } from '../../ais/voyages/past-voyage.js';
import { cruiseKnotsOf, type Situation } from '../../ais/voyages/situation.js';
import { clamp, dot, sumOf, weightedQuantile, weightedQuantiles } from '../../util/statistics.js';
import type { BoundInputs, HourInputs } from './model.js';
import { compare, likeness, type Precedent, timeOf, UNKNOWN_LIKENESS, valueAt } from './precedents.js';
import { outcomesOf, rhythmOf, TIDE_HOURS } from './waits.js';

/** An end of the 80% interval. */
export type Bound = 'low' | 'high';

/** What past voyages say about the rest of a vessel's way to one port. */
export interface Approach {
  inputs: HourInputs;
  /** The hours from the median to each end of the 80% interval, by two estimates. */
  spreads: Record<Bound, Pick<BoundInputs, 'likely spread' | 'spread of like ships'>>;
  /** The past voyages that came near enough to serve as her path, the most typical first. */
  similarVoyages: Precedent[];
}

/** The further from the port, the further apart two ships may be and still have the same way to go. */
const REACH = { miles: 1.5, share: 0.2 };
const MAX_ASIDE_MILES = 60;
/** How many of the most similar voyages are used. The tide's effect needs more, to cover its whole cycle. */
const NEAREST = 30;
const NEAREST_FOR_TIDE = 120;
const SPEED_SPREAD = 0.25;
/** A ship that is 10% faster now gains about 6%: canals, pilots and tugs set the pace for all. */
const PACE_POWER = 0.6;
const MAX_CREW_HOURS = 96;
/** After a stop of about this long, she is more likely to be waiting than taking a pilot. */
const SETTLING_HOURS = 0.3;

interface Estimate extends Precedent {
  weight: number;
  milesLeft: number;
  /** Its time under way from there: at its own pace, and at this vessel's. */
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
  // How many miles further from the berth she is than the past voyage was.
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
  const similar = voyages
    .map((voyage, index) => {
      const precedent = compare(now, voyage, reach);
      const speedRatio = now.cruiseKnots / valueAt(precedent, 'cruiseKnots');
      const speedLikeness = Math.exp(-Math.abs(Math.log(speedRatio)) / SPEED_SPREAD) || UNKNOWN_LIKENESS;
      return { precedent, weight: precedent.closeness ** 1.25 * likenesses[index] * speedLikeness };
    })
    .sort((a, b) => b.weight - a.weight)
    .slice(0, NEAREST_FOR_TIDE)
    .map(({ precedent, weight }) => estimate(now, precedent, weight));
  const nearest = similar.slice(0, NEAREST);
  const similarVoyages = nearest.filter(({ miles }) => miles <= Math.min(MAX_ASIDE_MILES, 2 * reach));
  if (similarVoyages.length === 0) return undefined;

  const weights = nearest.map(({ weight }) => weight);
  const medianOf = (pick: (each: Estimate) => number): number => weightedQuantile(nearest.map(pick), weights, 0.5);
  const sailing = medianOf((each) => each.sailingHours);
  const theirs = medianOf((each) => each.theirHours);
  const miles = medianOf((each) => each.milesLeft);
  const extraHoursAt = (speed: 'knots' | 'recentKnots'): number => {
    if (now.restHours > 0) return 0;
    return medianOf((each) => each.theirHours * clamp(valueAt(each, speed) / now[speed] || 1, 0.5, 2)) - theirs;
  };

  const hasWaited = nearest.map(({ waitHours }) => Number(waitHours > 1));
  const shareWaiting = dot(hasWaited, weights) / sumOf(weights);
  // A ship that has only just stopped may be taking a pilot. This rises from 0 to 1 as she goes on lying there.
  const settled = 1 - Math.exp(-now.restHours / SETTLING_HOURS);
  const chanceOfWait = 0.95 * settled + (1 - settled) * (0.04 + 0.83 * shareWaiting);
  const outcomes = outcomesOf(sailing, now.restHours, chanceOfWait);

  // Outcomes are likelier at the times of day, and the states of the tide, at which ships berth in this port.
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
      'present speed': extraHoursAt('knots'),
      'recent speed': extraHoursAt('recentKnots'),
      tide: tideEffect(now, similar),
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
    similarVoyages: similarVoyages.sort((a, b) => typicality(b) - typicality(a)),
  };
}

/** How much longer than the rest those took that were here at the same state of the tide. */
function tideEffect(now: Situation, estimates: Estimate[]): number {
  const hours = estimates.map(({ sailingHours }) => sailingHours);
  const trimmedMean = (weights: number[]): number => {
    const [low, high] = weightedQuantiles(hours, weights, [0.1, 0.9]);
    const clamped = hours.map((each) => clamp(each, low, high));
    return dot(clamped, weights) / sumOf(weights);
  };
  const inPhase = (each: Estimate): number =>
    Math.exp(2 * Math.cos((2 * Math.PI * (now.time - timeOf(each))) / HOUR / TIDE_HOURS));
  return (
    trimmedMean(estimates.map((each) => each.weight * inPhase(each))) -
    trimmedMean(estimates.map(({ weight }) => weight))
  );
}
