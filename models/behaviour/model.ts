/** Turns the errors of a window's legs into one calibrated score. The channel (turn, change or pace) with the rarest total decides. */

import { firstAtLeast, quantileOfSorted } from '../../util/statistics.js';
import { BUDGET_SHARES, type Calibration, calibrate, scoreOf } from '../calibration.js';
import type { BehaviourNetwork } from './autoencoder.js';
import { behaviourPredictor, type WindowPrediction } from './prediction.js';
import { type BehaviourWindow, CHANNELS } from './windows.js';

export interface BehaviourModel extends BehaviourNetwork {
  /** For each channel, the quantiles at RANKS of its total error in ordinary windows. */
  ranks: number[][];
  calibration: Calibration;
}

export const MIN_BEHAVIOUR_WINDOWS = 200;
const RANKS = [0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995];
const RARITIES = RANKS.map((rank) => -Math.log10(1 - rank));

/** The total error of each channel. */
function sumsOf({ surprise }: WindowPrediction): number[] {
  return CHANNELS.map((_, channel) => {
    let sum = 0;
    for (let at = channel; at < surprise.length; at += CHANNELS.length) sum += surprise[at];
    return sum;
  });
}

/**
 * Turns vary more than speeds do, so a total is compared with those of its own channel. A rarity of 1 is one window in
 * ten, and 2 is one in a hundred. It is interpolated between the quantiles, and extrapolated from the top four.
 */
function rarityOf(ranks: number[], sum: number): number {
  const above = Math.max(1, firstAtLeast(ranks, sum));
  const isBeyondTop = above >= ranks.length;
  const low = isBeyondTop ? ranks.length - 4 : above - 1;
  const high = isBeyondTop ? ranks.length - 1 : above;
  return (
    RARITIES[low] + ((sum - ranks[low]) * (RARITIES[high] - RARITIES[low])) / Math.max(0.02, ranks[high] - ranks[low])
  );
}

/** `windows` are in order of vessel and time. */
export function calibrateBehaviour(
  network: BehaviourNetwork,
  windows: (BehaviourWindow & { vesselKey: number })[],
): BehaviourModel {
  const predict = behaviourPredictor(network);
  const sums = windows.map((window) => sumsOf(predict(window)));
  const ranks = CHANNELS.map((_, channel) => {
    const sorted = Float64Array.from(sums, (each) => each[channel]).sort();
    return RANKS.map((rank) => quantileOfSorted(sorted, rank));
  });
  const judged = windows.map(({ vesselKey, start, end }, index) => ({
    vesselKey,
    start,
    end,
    error: 1 + Math.max(...sums[index].map((sum, channel) => rarityOf(ranks[channel], sum))),
  }));
  return { ...network, ranks, calibration: calibrate(judged, BUDGET_SHARES.behaviour) };
}

export function behaviourScorer(
  model: BehaviourModel,
): (window: BehaviourWindow) => { score: number; channel: number; prediction: WindowPrediction } {
  const predict = behaviourPredictor(model);
  return (window) => {
    const prediction = predict(window);
    const rarities = sumsOf(prediction).map((sum, channel) => rarityOf(model.ranks[channel], sum));
    const highest = Math.max(...rarities);
    return {
      score: scoreOf(model.calibration, 1 + Math.max(0, highest)),
      channel: rarities.indexOf(highest),
      prediction,
    };
  };
}
