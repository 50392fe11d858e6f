/** From the network's surprises to one score a window. */

import { firstAtLeast, quantileOfSorted } from '../../util/statistics.js';
import { BUDGET_SHARES, type Calibration, calibrate, scoreOf } from '../calibration.js';
import type { BehaviourNetwork } from './autoencoder.js';
import { behaviourReader, type WindowReading } from './reading.js';
import { type BehaviourWindow, CHANNELS } from './windows.js';

export interface BehaviourModel extends BehaviourNetwork {
  /** For each channel, its summed surprise at each of RANKS among ordinary windows. */
  ranks: number[][];
  calibration: Calibration;
}

export const MIN_BEHAVIOUR_WINDOWS = 200;
const RANKS = [0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995];
const RARITIES = RANKS.map((rank) => -Math.log10(1 - rank));

function sumsOf({ surprise }: WindowReading): number[] {
  return CHANNELS.map((_, channel) => {
    let sum = 0;
    for (let at = channel; at < surprise.length; at += CHANNELS.length) sum += surprise[at];
    return sum;
  });
}

/** Turns vary more than speeds do, so each channel is ranked against its own kind: 2 is one window in a hundred. */
function rarityOf(ranks: number[], sum: number): number {
  const above = Math.max(1, firstAtLeast(ranks, sum));
  const [low, high] = above < ranks.length ? [above - 1, above] : [ranks.length - 4, ranks.length - 1];
  return (
    RARITIES[low] + ((sum - ranks[low]) * (RARITIES[high] - RARITIES[low])) / Math.max(0.02, ranks[high] - ranks[low])
  );
}

/** `windows` are in order of vessel and time. */
export function calibrateBehaviour(
  network: BehaviourNetwork,
  windows: (BehaviourWindow & { vesselKey: number })[],
): BehaviourModel {
  const read = behaviourReader(network);
  const sums = windows.map((window) => sumsOf(read(window)));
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
): (window: BehaviourWindow) => { score: number; channel: number; reading: WindowReading } {
  const read = behaviourReader(model);
  return (window) => {
    const reading = read(window);
    const rarities = sumsOf(reading).map((sum, channel) => rarityOf(model.ranks[channel], sum));
    const highest = Math.max(...rarities);
    return { score: scoreOf(model.calibration, 1 + Math.max(0, highest)), channel: rarities.indexOf(highest), reading };
  };
}
