/** Trains a sea's model of classes, and judges it on vessels that it has not seen. */

import { DEFAULT_SEED } from '../../ais/seed.js';
import { seededRandom, shuffled } from '../random.js';
import { type Comparison, isHeldOut } from '../succession.js';
import { type ClassModel, judgeClasses, likeliestClass, type Teacher, trainClasses } from './model.js';

export const MIN_TEACHERS = 20;
/** More would make the forest large, and teach it little. */
const MAX_TEACHERS = 2000;
const MIN_COMPARED_VESSELS = 30;
/** A new model's accuracy may be this much lower by chance alone. */
const TOLERANCE = 0.05;

const judge = (model: ClassModel | undefined, vessels: Teacher[]): ReturnType<typeof judgeClasses> =>
  judgeClasses(
    vessels.map(({ shipClass, features }) => ({ shipClass, inferred: likeliestClass(features, model).shipClass })),
  );

function compare(trial: ClassModel | undefined, active: ClassModel, heldOut: Teacher[]): Comparison {
  // The active version knows by heart the vessels that taught it.
  const known = new Set(active.teachers);
  const unseen = heldOut.filter(({ features }) => !known.has(features.number));
  const { accuracy } = judge(trial, unseen);
  const ofActive = judge(active, unseen).accuracy;
  return {
    task: 'tells the classes of new vessels',
    holdsUp: accuracy >= ofActive - TOLERANCE,
    figures: `accuracy ${accuracy} against ${ofActive}`,
    cases: unseen.length,
    minCases: MIN_COMPARED_VESSELS,
  };
}

/** Undefined if there are too few vessels, or all of one class. */
export function trainAndJudgeClasses(
  all: Teacher[],
  active?: ClassModel,
): { model: ClassModel; metrics: { vessels: number } & Record<string, number>; comparisons: Comparison[] } | undefined {
  const teachers = shuffled(all, seededRandom(DEFAULT_SEED)).slice(0, MAX_TEACHERS);
  const model = teachers.length >= MIN_TEACHERS && trainClasses(teachers);
  if (!model) return undefined;
  const heldOut = teachers.filter(isHeldOut);
  const trial = trainClasses(teachers.filter((teacher, index) => !isHeldOut(teacher, index)));
  const comparisons = active ? [compare(trial, active, heldOut)] : [];
  const { accuracy, meanF1 } = judge(trial, heldOut);
  const metrics = {
    vessels: teachers.length,
    accuracy,
    meanF1,
    meanF1OfPriors: judge(undefined, heldOut).meanF1,
  };
  return { model, metrics, comparisons };
}
