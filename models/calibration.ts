/**
 * Turns a model's raw error into a score that means the same everywhere. Ordinary traffic scores 3 or more at most about once
 * in 1,000 vessel-hours, all models together, and 4 or more once in 10,000. A threshold on the score therefore sets the rate of alerts.
 */
import { mergeDetections } from '../detection/signal.js';
import { addToGroup } from '../util/collections.js';
import { firstAtLeast } from '../util/statistics.js';

/** Points of a curve, in ascending order. Between them, and beyond the ends, the score is linear in the logarithm of the error. */
export interface Calibration {
  logErrors: number[];
  scores: number[];
}

/** One window of a vessel's track, with the model's error on it. */
export interface WindowWithError {
  vesselKey: number;
  start: number;
  end: number;
  error: number;
}

/**
 * Each model's share of the allowed alerts. Odd behaviour tells an analyst more than a faulty receiver does. The rest is a
 * margin, since new traffic raises more alerts than the training months.
 */
export const BUDGET_SHARES = { behaviour: 0.6, consistency: 0.15 };

export const scoreForBudget = (flagsPer1000Hours: number): number => 3 - Math.log10(flagsPer1000Hours);

/** Fewer episodes than this are too few to estimate a rate from. */
const MIN_EPISODES = 5;
/** Limits on the curve's slope beyond the largest errors seen, where a few points would otherwise decide it. */
const TAIL_SLOPE = { min: 0.7, max: 3 };
/** Keeps the logarithm of a zero error finite. */
const TINY = 1e-9;

/** Windows may overlap, and the time that they share counts once. They are in order of vessel and time. */
export function vesselHours(windows: Omit<WindowWithError, 'error'>[]): number {
  let seconds = 0;
  for (const [index, { vesselKey, start, end }] of windows.entries()) {
    const previous = windows[index - 1];
    const uncountedFrom = previous?.vesselKey === vesselKey ? Math.max(start, previous.end) : start;
    seconds += Math.max(0, end - uncountedFrom);
  }
  return seconds / 3600;
}

/** How many anomalies this threshold would give. A vessel's consecutive windows make one. */
function countEpisodes(windows: WindowWithError[], minError: number): number {
  const byVessel = new Map<number, (WindowWithError & { score: number })[]>();
  for (const window of windows.filter(({ error }) => error >= minError)) {
    addToGroup(byVessel, window.vesselKey, { ...window, score: window.error });
  }
  return [...byVessel.values()].reduce((sum, flags) => sum + mergeDetections(flags).length, 0);
}

/** `share` is this model's part of the alert budget. */
export function calibrate(windows: WindowWithError[], share = 1): Calibration {
  const hours = share * vesselHours(windows);
  const errors = Float64Array.from(windows, ({ error }) => error)
    .sort()
    .reverse();
  const points: { logError: number; score: number }[] = [];
  let mostEpisodes = MIN_EPISODES - 1;
  // Tries ever lower thresholds, and keeps those that give more episodes and not just longer ones.
  for (let rank = MIN_EPISODES; rank < errors.length / 4; rank = Math.ceil(rank * 1.6)) {
    const episodes = countEpisodes(windows, errors[rank]);
    const logError = Math.log(errors[rank] + TINY);
    const lowestSoFar = points[0]?.logError ?? Number.POSITIVE_INFINITY;
    if (episodes <= mostEpisodes || logError >= lowestSoFar) continue;
    mostEpisodes = episodes;
    points.unshift({ logError, score: Math.log10(hours / episodes) });
  }
  if (points.length === 0) points.push({ logError: Math.log(errors[0] + 1), score: Math.log10(hours) });

  // One more point at each end sets the slope beyond the data.
  const bottom = points[0];
  const top = points[points.length - 1];
  const nearTop = points[Math.max(0, points.length - 6)];
  const measuredSlope = (top.score - nearTop.score) / (top.logError - nearTop.logError) || 0;
  const slope = Math.min(TAIL_SLOPE.max, Math.max(TAIL_SLOPE.min, measuredSlope));
  points.unshift({ logError: bottom.logError - 1, score: bottom.score - 0.5 });
  points.push({ logError: top.logError + 1, score: top.score + slope });
  return { logErrors: points.map(({ logError }) => logError), scores: points.map(({ score }) => score) };
}

export function scoreOf({ logErrors, scores }: Calibration, error: number): number {
  const logError = Math.log(error + TINY);
  const above = Math.min(logErrors.length - 1, Math.max(1, firstAtLeast(logErrors, logError)));
  const share = (logError - logErrors[above - 1]) / (logErrors[above] - logErrors[above - 1]);
  return scores[above - 1] + share * (scores[above] - scores[above - 1]);
}

/** Compresses scores above 3.5 to below 4.5, in the same order. Such rates are extrapolated, and must not outrank a grounding. */
export const damped = (score: number): number => (score <= 3.5 ? score : 3.5 + (score - 3.5) / (1 + (score - 3.5)));
