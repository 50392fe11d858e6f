import { MultivariateLinearRegression } from 'ml-regression';
import { dot } from '../../util/statistics.js';

const ROUNDS = 25;
/** Errors below this many hours count as equal, or one perfect answer would take all the weight. */
const SMALL_ERROR = 0.05;

/**
 * The coefficients that leave `share` of the targets below them, by least squares reweighted again and again. A ship
 * that waits two days then pulls no harder than one that is an hour late. With few rows they stay near `prior`, which
 * counts for as much as `priorRows` of them.
 */
export function fitQuantile(
  rows: number[][],
  targets: number[],
  share: number,
  prior: number[],
  priorRows: number,
): number[] {
  let coefficients = prior;
  const sizes = prior.map((_, column) => rows.reduce((sum, row) => sum + Math.abs(row[column]), 0) / rows.length);
  const pulls = sizes.map((size) => Math.sqrt(priorRows * Math.max(size, 0.1)));
  for (let round = 0; round < ROUNDS; round++) {
    const roots = rows.map((row, at) => {
      const error = targets[at] - dot(row, coefficients);
      return Math.sqrt((error > 0 ? share : 1 - share) / Math.max(SMALL_ERROR, Math.abs(error)));
    });
    coefficients = new MultivariateLinearRegression(
      [
        ...rows.map((row, at) => row.map((value) => value * roots[at])),
        ...pulls.map((pull, column) => prior.map((_, other) => (other === column ? pull : 0))),
      ],
      [...targets.map((target, at) => [target * roots[at]]), ...pulls.map((pull, column) => [pull * prior[column]])],
      { intercept: false, statistics: false },
    ).weights.map(([weight]) => weight);
  }
  return coefficients;
}
