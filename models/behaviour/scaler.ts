/** Brings a network's inputs to a mean of 0 and a deviation of about 1. */

import { clamp, mean, rootMeanSquare } from '../../util/statistics.js';

export interface Scaler {
  means: number[];
  deviations: number[];
}

/** Keeps an input that never varied in training from deciding everything when it does. */
const ADDED_DEVIATION = 0.05;
/** A busier place or a larger ship than any in training must not give a wild output. */
const MAX_DEVIATIONS = 4;

export function scalerOf(rows: number[][]): Scaler {
  const means = rows[0].map((_, i) => mean(rows.map((row) => row[i])));
  const deviations = means.map((average, i) => ADDED_DEVIATION + rootMeanSquare(rows.map((row) => row[i] - average)));
  return { means, deviations };
}

export const standardised = (value: number, average: number, deviation: number): number =>
  clamp((value - average) / deviation, -MAX_DEVIATIONS, MAX_DEVIATIONS);
