/** How long a ship will wait, before anything is known of her port; and how long ships have lately waited at one. */

import { DAY, HOUR } from '../../ais/calendar.js';
import { groupBy } from '../../util/collections.js';
import { sumOf, weightedQuantile } from '../../util/statistics.js';

/** The moon's main tide. Its phase follows from the time alone, so no tide table is needed. */
export const TIDE_HOURS = 12.4206;

/** The median wait of the ships, or of the smaller vessels, that berthed at a port on one day. */
export interface DayOfWaits {
  portId: string;
  isShip: boolean;
  /** The end of the day. */
  knownTime: number;
  visits: number;
  hours: number;
}

export const PRESENT_SECONDS = 14 * DAY;
const MIN_VISITS = 3;

export class PortWaits {
  private readonly days: Map<string, DayOfWaits[]>;

  constructor(days: DayOfWaits[]) {
    this.days = groupBy(days, ({ portId, isShip }) => `${portId}/${isShip}`);
  }

  /** 0 if too few have berthed there lately to tell. */
  at(portId: string, isShip: boolean, time: number): number {
    const days =
      this.days
        .get(`${portId}/${isShip}`)
        ?.filter(({ knownTime }) => knownTime <= time && knownTime > time - PRESENT_SECONDS) ?? [];
    const visits = days.map((day) => day.visits);
    return sumOf(visits) < MIN_VISITS
      ? 0
      : weightedQuantile(
          days.map(({ hours }) => hours),
          visits,
          0.5,
        );
  }
}

const BINS = 24;
/** As if so many arrivals had come at any hour, so that a few make no rule. */
const EVEN_ARRIVALS = 4;

/** How much likelier than usual an arrival is at a time, by where it falls in a cycle: the working day, or the tide. */
export function rhythmOf(
  arrivals: number[],
  weights: number[],
  cycleHours: number,
  blurHours: number,
): (time: number) => number {
  const binOf = (time: number): number => Math.floor(((time / HOUR / cycleHours) % 1) * BINS);
  const counts: number[] = new Array(BINS).fill(0);
  for (const [index, time] of arrivals.entries()) counts[binOf(time)] += weights[index];
  const blur = counts.map((_, bins) =>
    Math.exp((Math.cos((2 * Math.PI * bins) / BINS) - 1) / ((2 * Math.PI * blurHours) / cycleHours) ** 2),
  );
  const worth = sumOf(weights) ** 2 / sumOf(weights.map((weight) => weight * weight));
  const scale = (BINS * worth) / sumOf(blur) / sumOf(weights);
  const odds = counts.map((_, bin) => {
    let blurred = 0;
    for (let other = 0; other < BINS; other++) blurred += counts[other] * blur[(bin - other + BINS) % BINS];
    return (scale * blurred + EVEN_ARRIVALS) / (worth + EVEN_ARRIVALS);
  });
  return (time) => odds[binOf(time)];
}

/** Evenly spread quantiles of a bell-shaped spread with a deviation of about 1. */
const DEVIATES = Array.from({ length: 24 }, (_, index) => Math.log((index + 0.5) / (23.5 - index)) / 1.7);
const SAILING_SPREAD = 0.12;
const WAIT_SPREAD = 0.9;
const FACTORS = DEVIATES.map((deviate) => ({
  sailing: Math.exp(SAILING_SPREAD * deviate),
  wait: Math.exp(WAIT_SPREAD * deviate),
}));

/** The ways that the rest of a voyage may go: straight in, or with a wait. One who has waited long tends to wait longer. */
export function outcomesOf(
  sailingHours: number,
  restHours: number,
  chanceOfWait: number,
): { hours: number[]; weights: number[] } {
  const usualWait = restHours > 0 ? 3 + 1.6 * Math.sqrt(restHours) : 3.75;
  const hours: number[] = [];
  const weights: number[] = [];
  for (const { sailing, wait } of FACTORS) {
    hours.push(sailingHours * sailing, sailingHours + usualWait * wait);
    weights.push(1 - chanceOfWait, chanceOfWait);
  }
  return { hours, weights };
}
