/**
 * A fishing boat has two habits: she steams at one speed, and works her gear at another, straight ahead or in circles.
 * The rest of her time, in which she searches and manoeuvres, is spread widely. This finds the three modes without labels.
 */

import { clamp, dot, roundTo, sumOf, weightedQuantile } from '../../util/statistics.js';

export interface Mode {
  /** The mean and standard deviation of her speed. */
  knots: number;
  spread: number;
  /** How often she holds her course in it. */
  straightShare: number;
  /** Of her time at sea. */
  share: number;
}

const MODE_NAMES = ['working', 'steaming', 'other'] as const;
type ModeName = (typeof MODE_NAMES)[number];
export type FishingModel = Record<ModeName, Mode>;

/** Some time at a steady speed. */
export interface Spell {
  knots: number;
  isStraight: boolean;
  hours: number;
}

/** Round figures for a mixed fleet. They serve until a sea has its own. */
export const DEFAULT_FISHING_MODEL: FishingModel = {
  working: { knots: 2.5, spread: 1, straightShare: 0.5, share: 0.45 },
  steaming: { knots: 8.5, spread: 1.5, straightShare: 0.8, share: 0.35 },
  other: { knots: 4, spread: 2.5, straightShare: 0.4, share: 0.2 },
};

/** No gear is worked faster, in knots or as a share of the steaming speed. */
const MAX_WORKING = { knots: 5.5, share: 0.7 };
const MIN_STEAMING_KNOTS = 5;
/** The least and the most. A habit is narrow, and what remains is not. */
const SPREADS = { working: [0.2, 1], steaming: [0.2, 2], other: [1.5, 5] };
const MIN_SHARE = 0.02;
/** What is usual in the sea counts for as much as this of her own time in each mode. */
const PRIOR_HOURS = 0.1;
const ROUNDS = 20;
/** Even a speed far from every mode is possible. */
const MIN_DENSITY = 1e-4;

export function densityOf(mode: Mode, { knots, isStraight }: Spell): number {
  const ofSpeed = Math.exp(-(((knots - mode.knots) / mode.spread) ** 2) / 2) / (mode.spread * Math.sqrt(2 * Math.PI));
  return MIN_DENSITY + ofSpeed * (isStraight ? mode.straightShare : 1 - mode.straightShare);
}

export const mixedDensityOf = (model: FishingModel, spell: Spell): number =>
  sumOf(MODE_NAMES.map((name) => model[name].share * densityOf(model[name], spell)));

/** Speeds are rounded to this, so that the work of a fit does not grow with the number of spells. */
const STEP_KNOTS = 0.1;

/** Adds up the hours of spells that are alike. */
export function pooled(spells: Spell[]): Spell[] {
  const pools = new Map<number, Spell>();
  for (const { knots, isStraight, hours } of spells) {
    const step = Math.round(knots / STEP_KNOTS);
    const key = 2 * step + Number(isStraight);
    const pool = pools.get(key) ?? { knots: roundTo(step * STEP_KNOTS, 1), isStraight, hours: 0 };
    pool.hours += hours;
    pools.set(key, pool);
  }
  return [...pools].sort(([a], [b]) => a - b).map(([, pool]) => pool);
}

/** Fits the mixture by expectation-maximisation. With few hours it stays near `prior`. */
export function fitModes(allSpells: Spell[], prior: FishingModel): FishingModel {
  const spells = pooled(allSpells);
  const steamingKnots = fastSpeedOf(spells) ?? prior.steaming.knots;
  const maxWorking = Math.min(MAX_WORKING.knots, MAX_WORKING.share * steamingKnots);
  const workingKnots = commonestSpeed(spells, maxWorking) ?? prior.working.knots;
  let model: FishingModel = {
    working: { ...prior.working, knots: workingKnots, spread: SPREADS.working[0] },
    steaming: { ...prior.steaming, knots: steamingKnots },
    other: prior.other,
  };
  for (let round = 0; round < ROUNDS; round++) {
    const [working, steaming, other] = MODE_NAMES.map((name) => refit(spells, model, name, prior[name]));
    working.knots = Math.min(working.knots, maxWorking);
    steaming.knots = Math.max(steaming.knots, MIN_STEAMING_KNOTS);
    model = { working, steaming, other };
  }
  return model;
}

const hoursOf = (spells: Spell[]): number[] => spells.map(({ hours }) => hours);
const speedsOf = (spells: Spell[]): number[] => spells.map(({ knots }) => knots);

/** The median of her speeds that are too fast for work. */
function fastSpeedOf(spells: Spell[]): number | undefined {
  const fast = spells.filter(({ knots }) => knots >= MIN_STEAMING_KNOTS);
  return sumOf(hoursOf(fast)) >= PRIOR_HOURS ? weightedQuantile(speedsOf(fast), hoursOf(fast), 0.5) : undefined;
}

/** To half a knot. */
function commonestSpeed(spells: Spell[], maxKnots: number): number | undefined {
  let best: number | undefined;
  let mostHours = 0;
  for (let middle = 0.5; middle <= maxKnots; middle += 0.25) {
    const hours = sumOf(hoursOf(spells.filter(({ knots }) => Math.abs(knots - middle) <= 0.25)));
    if (hours <= mostHours) continue;
    best = middle;
    mostHours = hours;
  }
  return best;
}

/** One mode's next estimate, from the hours that the present mixture gives to it. */
function refit(spells: Spell[], model: FishingModel, name: ModeName, prior: Mode): Mode {
  const mode = model[name];
  const own = spells.map((spell) => (spell.hours * mode.share * densityOf(mode, spell)) / mixedDensityOf(model, spell));
  const meanOf = (value: (spell: Spell) => number, usual: number): number =>
    (dot(own, spells.map(value)) + PRIOR_HOURS * usual) / (sumOf(own) + PRIOR_HOURS);
  const knots = meanOf((spell) => spell.knots, prior.knots);
  const variance = meanOf((spell) => (spell.knots - knots) ** 2, prior.spread ** 2);
  const straightShare = meanOf((spell) => Number(spell.isStraight), prior.straightShare);
  const share = (sumOf(own) + PRIOR_HOURS * prior.share) / (sumOf(hoursOf(spells)) + PRIOR_HOURS);
  const [leastSpread, mostSpread] = SPREADS[name];
  return {
    knots: roundTo(knots, 3),
    spread: roundTo(clamp(Math.sqrt(variance), leastSpread, mostSpread), 3),
    straightShare: roundTo(clamp(straightShare, MIN_SHARE, 1 - MIN_SHARE), 3),
    share: roundTo(Math.max(MIN_SHARE, share), 3),
  };
}
