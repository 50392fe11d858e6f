/**
 * Turns a reconstruction error into a score that means the same everywhere: 3 is as strange as what happens once in
 * 1,000 vessel-hours, 4 once in 10,000. A threshold on it is therefore an alert budget.
 */
import { mergeDetections } from '../ais/detection/episodes.js';
import { firstAtLeast } from '../util/statistics.js';

/** Both ascending. Between knots, and beyond the ends, the score is linear in the logarithm of the error. */
export interface Calibration {
  logErrors: number[];
  scores: number[];
}

export interface Judged {
  vesselKey: number;
  start: number;
  end: number;
  error: number;
}

/** Behaviour tells an analyst more than a faulty receiver does. The rest is kept back: new traffic surprises more than the training months. */
export const BUDGET_SHARES = { behaviour: 0.6, consistency: 0.15 };

export const scoreForBudget = (flagsPer1000Hours: number): number => 3 - Math.log10(flagsPer1000Hours);

/** Rarer than this many episodes, the data is too thin to read a rate from. */
const MIN_EPISODES = 5;
/** Scores for each unit of log error beyond the data, if the data's own tail says nothing sensible. */
const TAIL_SLOPE = { min: 0.7, max: 3 };

/** Windows may overlap, and the time that they share counts once. They are in order of vessel and time. */
export function vesselHours(windows: Omit<Judged, 'error'>[]): number {
  const seconds = windows.reduce((sum, { vesselKey, start, end }, index) => {
    const previous = windows[index - 1];
    return sum + Math.max(0, end - (previous?.vesselKey === vesselKey ? Math.max(start, previous.end) : start));
  }, 0);
  return seconds / 3600;
}

function countEpisodes(windows: Judged[], minError: number): number {
  const byVessel = new Map<number, (Judged & { score: number })[]>();
  for (const window of windows.filter(({ error }) => error >= minError)) {
    if (!byVessel.has(window.vesselKey)) byVessel.set(window.vesselKey, []);
    byVessel.get(window.vesselKey)?.push({ ...window, score: window.error });
  }
  return [...byVessel.values()].reduce((sum, flags) => sum + mergeDetections(flags).length, 0);
}

/** `share` is this model's part of the alert budget. */
export function calibrate(windows: Judged[], share = 1): Calibration {
  const hours = share * vesselHours(windows);
  const errors = Float64Array.from(windows, ({ error }) => error)
    .sort()
    .reverse();
  const knots: [logError: number, score: number][] = [];
  // From the strangest down, while a lower threshold still gives more episodes rather than longer ones.
  for (let rank = MIN_EPISODES, most = MIN_EPISODES - 1; rank < errors.length / 4; rank = Math.ceil(rank * 1.6)) {
    const episodes = countEpisodes(windows, errors[rank]);
    const logError = Math.log(errors[rank] + 1e-9);
    if (episodes <= most || logError >= (knots[0]?.[0] ?? Number.POSITIVE_INFINITY)) continue;
    most = episodes;
    knots.unshift([logError, Math.log10(hours / episodes)]);
  }
  if (knots.length === 0) knots.push([Math.log(errors[0] + 1), Math.log10(hours)]);

  const top = knots[knots.length - 1];
  const below = knots[Math.max(0, knots.length - 6)];
  const slope = Math.min(TAIL_SLOPE.max, Math.max(TAIL_SLOPE.min, (top[1] - below[1]) / (top[0] - below[0]) || 0));
  const all = [[knots[0][0] - 1, knots[0][1] - 0.5], ...knots, [top[0] + 1, top[1] + slope]];
  return { logErrors: all.map(([logError]) => logError), scores: all.map(([, score]) => score) };
}

export function scoreOf({ logErrors, scores }: Calibration, error: number): number {
  const logError = Math.log(error + 1e-9);
  const above = Math.min(logErrors.length - 1, Math.max(1, firstAtLeast(logErrors, logError)));
  const share = (logError - logErrors[above - 1]) / (logErrors[above] - logErrors[above - 1]);
  return scores[above - 1] + share * (scores[above] - scores[above - 1]);
}

/** Far beyond the data a rate means nothing, and must not outrank a grounding. The order stays. */
export const damped = (score: number): number => (score <= 3.5 ? score : 3.5 + (score - 3.5) / (1 + (score - 3.5)));
