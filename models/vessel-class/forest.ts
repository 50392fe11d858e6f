/** A forest of extremely randomised trees. Each split is the best of a few drawn at random, which needs no sorting and copes with few cases. */

import { roundTo, sumOf } from '../../util/statistics.js';

/** A leaf is the probability of each class. */
export type Tree = number[] | { feature: number; threshold: number; below: Tree; above: Tree };

export interface Case {
  features: number[];
  /** The index of its class. */
  label: number;
  weight: number;
}

const TREES = 200;
const SPLITS_TRIED = 10;
const MIN_LEAF_CASES = 2;
const MAX_DEPTH = 14;

export const growForest = (cases: Case[], classCount: number, random: () => number): Tree[] =>
  Array.from({ length: TREES }, () => growTree(cases, classCount, random, MAX_DEPTH));

function weightsByClass(cases: Case[], classCount: number): number[] {
  const weights: number[] = new Array(classCount).fill(0);
  for (const { label, weight } of cases) weights[label] += weight;
  return weights;
}

/** Gini's impurity, times the weight. */
function impurityOf(weights: number[]): number {
  const total = sumOf(weights);
  return total - sumOf(weights.map((weight) => weight ** 2)) / total;
}

interface Split {
  feature: number;
  threshold: number;
  below: Case[];
  above: Case[];
}

/** At the value of one of the cases, so that a feature's scale and outliers do not matter. */
function randomSplit(cases: Case[], random: () => number): Split {
  const feature = Math.floor(random() * cases[0].features.length);
  const [one, other] = [0, 1].map(() => cases[Math.floor(random() * cases.length)].features[feature]);
  const threshold = roundTo((one + other) / 2, 4);
  const below = cases.filter(({ features }) => features[feature] <= threshold);
  const above = cases.filter(({ features }) => features[feature] > threshold);
  return { feature, threshold, below, above };
}

function growTree(cases: Case[], classCount: number, random: () => number, depth: number): Tree {
  const weights = weightsByClass(cases, classCount);
  const isPure = weights.filter((weight) => weight > 0).length === 1;
  let best: Split | undefined;
  let leastImpurity = Number.POSITIVE_INFINITY;
  for (let attempt = 0; attempt < SPLITS_TRIED && depth > 0 && !isPure; attempt++) {
    const split = randomSplit(cases, random);
    const sides = [split.below, split.above];
    if (sides.some((side) => side.length < MIN_LEAF_CASES)) continue;
    const impurity = sumOf(sides.map((side) => impurityOf(weightsByClass(side, classCount))));
    if (impurity >= leastImpurity) continue;
    best = split;
    leastImpurity = impurity;
  }
  if (!best) return weights.map((weight) => roundTo(weight / sumOf(weights), 2));
  const below = growTree(best.below, classCount, random, depth - 1);
  const above = growTree(best.above, classCount, random, depth - 1);
  return { feature: best.feature, threshold: best.threshold, below, above };
}

function leafOf(tree: Tree, features: number[]): number[] {
  if (Array.isArray(tree)) return tree;
  return leafOf(features[tree.feature] <= tree.threshold ? tree.below : tree.above, features);
}

/** The probability of each class. */
export function votesOf(forest: Tree[], features: number[]): number[] {
  const leaves = forest.map((tree) => leafOf(tree, features));
  return leaves[0].map((_, label) => sumOf(leaves.map((leaf) => leaf[label])) / leaves.length);
}
