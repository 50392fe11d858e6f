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
    if (sumOf(visits) < MIN_VISITS) return 0;
    const waits = days.map(({ hours }) => hours);
    return weightedQuantile(waits, visits, 0.5);
  }
}

const BINS = 24;
/** The prior: as if so many more arrivals were spread evenly over the cycle, so that a few real ones make no pattern. */
const EVEN_ARRIVALS = 4;

/** How much likelier than average an arrival is at a time, by where it falls in a cycle: the day, or the tide. It is a smoothed histogram. */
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
  const effectiveCount = sumOf(weights) ** 2 / sumOf(weights.map((weight) => weight * weight));
  const scale = (BINS * effectiveCount) / sumOf(blur) / sumOf(weights);
  const odds = counts.map((_, bin) => {
    let blurred = 0;
    for (let other = 0; other < BINS; other++) blurred += counts[other] * blur[(bin - other + BINS) % BINS];
    return (scale * blurred + EVEN_ARRIVALS) / (effectiveCount + EVEN_ARRIVALS);
  });
  return (time) => odds[binOf(time)];
}

/** 24 evenly spaced quantiles of a logistic distribution with a standard deviation of about 1. */
const DEVIATES = Array.from({ length: 24 }, (_, index) => Math.log((index + 0.5) / (23.5 - index)) / 1.7);
const SAILING_SPREAD = 0.12;
const WAIT_SPREAD = 0.9;
const FACTORS = DEVIATES.map((deviate) => ({
  sailing: Math.exp(SAILING_SPREAD * deviate),
  wait: Math.exp(WAIT_SPREAD * deviate),
}));

const usualWaitHours = (restHours: number): number => (restHours > 0 ? 3 + 1.6 * Math.sqrt(restHours) : 3.75);

/** How much longer a ship waits that has lain still for so many hours. */
export const medianWaitHours = (restHours: number): number =>
  usualWaitHours(restHours) * FACTORS[FACTORS.length / 2].wait;

/** A distribution of the hours left, as weighted samples that alternate: straight in, and with a wait. A ship that has waited long tends to wait longer. */
export function outcomesOf(
  sailingHours: number,
  restHours: number,
  chanceOfWait: number,
): { hours: number[]; weights: number[] } {
  const usualWait = usualWaitHours(restHours);
  const hours: number[] = [];
  const weights: number[] = [];
  for (const { sailing, wait } of FACTORS) {
    hours.push(sailingHours * sailing, sailingHours + usualWait * wait);
    weights.push(1 - chanceOfWait, chanceOfWait);
  }
  return { hours, weights };
}
