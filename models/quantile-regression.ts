/** The one way in which travel and arrival times are fitted and bounded. */

import { MultivariateLinearRegression } from 'ml-regression';
import { dot } from '../util/statistics.js';

const ROUNDS = 25;
/** The share of times that fall below an estimate, and below each end of its 80% interval. */
export const SHARES = { low: 0.1, hours: 0.5, high: 0.9 };

export interface Fitting {
  share: number;
  prior: number[];
  priorRows: number;
  /** Smaller errors are fitted by least squares. Without that, one perfect answer would take all the weight. */
  smallError: number;
}

/**
 * Quantile regression, by iteratively reweighted least squares: the coefficients that leave `share` of the targets below
 * the fit. A ship that waits two days then pulls no harder than one that is an hour late. With few rows the
 * coefficients stay near `prior`, which counts for as much as `priorRows` rows.
 */
export function fitQuantile(
  rows: number[][],
  targets: number[],
  { share, prior, priorRows, smallError }: Fitting,
): number[] {
  let coefficients = prior;
  const sizes = prior.map((_, column) => rows.reduce((sum, row) => sum + Math.abs(row[column]), 0) / rows.length);
  // The prior enters as one more row for each coefficient.
  const priorWeights = sizes.map((size) => Math.sqrt(priorRows * Math.max(size, 0.1)));
  const priorInputs = priorWeights.map((weight, column) => prior.map((_, other) => (other === column ? weight : 0)));
  const priorTargets = priorWeights.map((weight, column) => [weight * prior[column]]);
  for (let round = 0; round < ROUNDS; round++) {
    const rootWeights = rows.map((row, at) => {
      const error = targets[at] - dot(row, coefficients);
      return Math.sqrt((error > 0 ? share : 1 - share) / Math.max(smallError, Math.abs(error)));
    });
    const weightedInputs = rows.map((row, at) => row.map((value) => value * rootWeights[at]));
    const weightedTargets = targets.map((target, at) => [target * rootWeights[at]]);
    const regression = new MultivariateLinearRegression(
      [...weightedInputs, ...priorInputs],
      [...weightedTargets, ...priorTargets],
      { intercept: false, statistics: false },
    );
    coefficients = regression.weights.map(([weight]) => weight);
  }
  return coefficients;
}
