/** A forest of extremely randomised trees. Each split is the best of a few drawn at random, which needs no sorting and copes with few cases. */

import { groupBy } from '../../util/collections.js';
import { roundTo, sumOf } from '../../util/statistics.js';
import { shuffled } from '../random.js';

/** A leaf is the probability of each class. */
export type Tree = number[] | { feature: number; threshold: number; below: Tree; above: Tree };

export interface Case {
  features: number[];
  /** The index of its class. */
  label: number;
}

const TREES = 200;
const SPLITS_TRIED = 10;
const MIN_LEAF_CASES = 2;
const MAX_DEPTH = 14;
/** Each tree sees this power of a class's cases, times the factor, and never more than there are. Otherwise a rare class would never be the likeliest. */
const SAMPLE = { power: 0.4, factor: 4 };

export function growForest(cases: Case[], classCount: number, random: () => number): Tree[] {
  const classes = [...groupBy(cases, ({ label }) => label).values()];
  const sampleOf = (own: Case[]): Case[] => shuffled(own, random).slice(0, SAMPLE.factor * own.length ** SAMPLE.power);
  return Array.from({ length: TREES }, () => growTree(classes.flatMap(sampleOf), classCount, random, MAX_DEPTH));
}

function countsByClass(cases: Case[], classCount: number): number[] {
  const counts: number[] = new Array(classCount).fill(0);
  for (const { label } of cases) counts[label]++;
  return counts;
}

/** Gini's impurity, times the number of cases. */
function impurityOf(counts: number[]): number {
  const total = sumOf(counts);
  return total - sumOf(counts.map((count) => count ** 2)) / total;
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
  const counts = countsByClass(cases, classCount);
  const isPure = counts.filter((count) => count > 0).length === 1;
  let best: Split | undefined;
  let leastImpurity = Number.POSITIVE_INFINITY;
  for (let attempt = 0; attempt < SPLITS_TRIED && depth > 0 && !isPure; attempt++) {
    const split = randomSplit(cases, random);
    const sides = [split.below, split.above];
    if (sides.some((side) => side.length < MIN_LEAF_CASES)) continue;
    const impurity = sumOf(sides.map((side) => impurityOf(countsByClass(side, classCount))));
    if (impurity >= leastImpurity) continue;
    best = split;
    leastImpurity = impurity;
  }
  if (!best) return counts.map((count) => roundTo(count / sumOf(counts), 2));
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
