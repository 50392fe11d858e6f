/** Infers the class of a vessel that declares no type, from the vessels in her sea that do. */

import type { VesselClass } from '../../ais/codes.js';
import { DEFAULT_SEED } from '../../ais/seed.js';
import { mean, roundTo, sumOf } from '../../util/statistics.js';
import { seededRandom } from '../random.js';
import { growForest, type Tree, votesOf } from './forest.js';
import type { Features } from './habits.js';
import { priorOf, SHIP_CLASSES, type ShipClass } from './priors.js';

/** The declared classes that teach. */
export const SHIP_CLASS_OF: Partial<Record<VesselClass, ShipClass>> = {
  cargo: 'merchant',
  tanker: 'merchant',
  fishing: 'fishing',
  passenger: 'passenger',
  'high-speed craft': 'passenger',
  'tug/tow': 'work',
  service: 'work',
  leisure: 'leisure',
};

export interface ClassModel {
  /** The names of the forest's features, in its order. */
  features: (keyof Features)[];
  /** Those that had enough teachers, in the order of the forest's leaves. */
  classes: ShipClass[];
  forest: Tree[];
  /** The keys of the vessels that it learnt from. */
  teachers: number[];
}

export interface Teacher {
  features: Features;
  shipClass: ShipClass;
}

const MIN_TEACHERS_OF_A_CLASS = 3;
/** The forest has seen only one sea's vessels, so the priors always keep this share of the say. */
const PRIOR_SHARE = 0.15;

/** Undefined unless there are two classes to tell apart. */
export function trainClasses(teachers: Teacher[]): ClassModel | undefined {
  const countOf = (name: ShipClass): number => teachers.filter(({ shipClass }) => shipClass === name).length;
  const classes = SHIP_CLASSES.filter((name) => countOf(name) >= MIN_TEACHERS_OF_A_CLASS);
  if (classes.length < 2) return undefined;
  const names = Object.keys(teachers[0].features) as (keyof Features)[];
  const cases = teachers.flatMap(({ features, shipClass }) => {
    const label = classes.indexOf(shipClass);
    return label < 0 ? [] : { features: names.map((name) => features[name]), label };
  });
  const forest = growForest(cases, classes.length, seededRandom(DEFAULT_SEED));
  return { features: names, classes, forest, teachers: teachers.map(({ features }) => features.number) };
}

export function likeliestClass(features: Features, model?: ClassModel): { shipClass: ShipClass; probability: number } {
  const probabilities = probabilitiesOf(features, model);
  const probability = Math.max(...probabilities);
  return { shipClass: SHIP_CLASSES[probabilities.indexOf(probability)], probability };
}

/** A class without teachers keeps its prior probability, and the forest shares out the rest. */
function probabilitiesOf(features: Features, model?: ClassModel): number[] {
  const prior = priorOf(features);
  if (!model) return prior;
  const votes = votesOf(
    model.forest,
    model.features.map((name) => features[name]),
  );
  const taught = sumOf(model.classes.map((name) => prior[SHIP_CLASSES.indexOf(name)]));
  return SHIP_CLASSES.map((name, at) => {
    const label = model.classes.indexOf(name);
    return label < 0 ? prior[at] : PRIOR_SHARE * prior[at] + (1 - PRIOR_SHARE) * taught * votes[label];
  });
}

/** The accuracy, and the mean F1 of the classes that have `minCases` among these vessels. */
export function judgeClasses(
  cases: { shipClass: string; inferred?: string }[],
  minCases = 1,
): { accuracy: number; meanF1: number } {
  const scores = SHIP_CLASSES.flatMap((name) => {
    const actual = cases.filter(({ shipClass }) => shipClass === name);
    const named = cases.filter(({ inferred }) => inferred === name);
    const right = actual.filter(({ inferred }) => inferred === name);
    return actual.length < minCases ? [] : (2 * right.length) / (actual.length + named.length);
  });
  const isRight = cases.map(({ shipClass, inferred }) => Number(shipClass === inferred));
  return { accuracy: roundTo(mean(isRight), 3), meanF1: roundTo(mean(scores), 3) };
}
