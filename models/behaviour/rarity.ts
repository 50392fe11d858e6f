/** How rare the autoencoder's errors on a window are. Turns vary more than speeds do, so each channel is compared with its own. */

import { firstAtLeast, quantileOfSorted } from '../../util/statistics.js';
import type { WindowPrediction } from './prediction.js';
import { CHANNELS } from './windows.js';

const RANKS = [0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995];
const RARITIES = RANKS.map((rank) => -Math.log10(1 - rank));
/** Beyond the top quantile, rarity is extrapolated from so many of them. */
const TAIL_RANKS = 4;
/** Keeps the slope finite where all windows are alike. */
const MIN_STEP = 0.02;

/** The total error of each channel. */
export function channelTotals({ surprise }: WindowPrediction): number[] {
  return CHANNELS.map((_, channel) => {
    let sum = 0;
    for (let at = channel; at < surprise.length; at += CHANNELS.length) sum += surprise[at];
    return sum;
  });
}

/** For each channel, the quantiles at RANKS of these windows' totals. */
export const ranksOf = (totals: number[][]): number[][] =>
  CHANNELS.map((_, channel) => {
    const sorted = Float64Array.from(totals, (each) => each[channel]).sort();
    return RANKS.map((rank) => quantileOfSorted(sorted, rank));
  });

/** A rarity of 1 is one window in ten, and 2 is one in a hundred. It is interpolated between the quantiles. */
function rarityOf(ranks: number[], total: number): number {
  const above = Math.max(1, firstAtLeast(ranks, total));
  const isBeyondTop = above >= ranks.length;
  const low = isBeyondTop ? ranks.length - TAIL_RANKS : above - 1;
  const high = isBeyondTop ? ranks.length - 1 : above;
  const slope = (RARITIES[high] - RARITIES[low]) / Math.max(MIN_STEP, ranks[high] - ranks[low]);
  return RARITIES[low] + (total - ranks[low]) * slope;
}

export function rarestChannel(ranks: number[][], totals: number[]): { channel: number; rarity: number } {
  const rarities = totals.map((total, channel) => rarityOf(ranks[channel], total));
  const rarity = Math.max(...rarities);
  return { channel: rarities.indexOf(rarity), rarity };
}
