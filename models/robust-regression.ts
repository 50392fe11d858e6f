import { MultivariateLinearRegression } from 'ml-regression';
import { median } from '../util/statistics.js';

/** Tukey's constant: 95% as efficient as least squares on normal errors. */
const BIWEIGHT_DEVIATIONS = 4.685;
/** Turns the median absolute deviation of normal errors into their standard deviation. */
const DEVIATIONS_PER_MAD = 1.4826;
const ROUNDS = 6;

/**
 * Least squares that gives outliers no weight, because one ferry that lay idle for hours would otherwise move the
 * fit for a hundred that took 17 minutes. Returns a coefficient for each input, then the intercept.
 */
export function fitRobustly(inputs: number[][], targets: number[]): number[] {
  const rows = inputs.map((row) => [...row, 1]);
  let coefficients = [...inputs[0].map(() => 0), median(targets)];
  for (let round = 0; round < ROUNDS; round++) {
    const residuals = rows.map((row, i) => targets[i] - row.reduce((sum, x, j) => sum + x * coefficients[j], 0));
    const deviation = Math.max(DEVIATIONS_PER_MAD * median(residuals.map(Math.abs)), 0.01 * median(targets));
    // Scaling a row by the square root of its weight gives weighted least squares.
    const rootWeights = residuals.map((residual) =>
      Math.max(0, 1 - (residual / (BIWEIGHT_DEVIATIONS * deviation)) ** 2),
    );
    const regression = new MultivariateLinearRegression(
      rows.map((row, i) => row.map((x) => x * rootWeights[i])),
      targets.map((target, i) => [target * rootWeights[i]]),
      { intercept: false, statistics: false },
    );
    coefficients = regression.weights.map(([weight]) => weight);
  }
  return coefficients;
}
