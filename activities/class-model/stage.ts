/** Trains each sea's model of vessel classes, on the vessels that declare their type. */

import { featuresOf } from '../../models/vessel-class/habits.js';
import { type ClassModel, SHIP_CLASS_OF, type Teacher } from '../../models/vessel-class/model.js';
import { MIN_TEACHERS, trainAndJudgeClasses } from '../../models/vessel-class/training.js';
import type { JobContext } from '../engine/job.js';
import { type FleetRequest, type FleetTraining, fleetTraining, readFleet } from '../habits/training.js';

export const classModel = fleetTraining({
  kind: 'class',
  version: 1,
  teachers: 'declared',
  minTeachers: MIN_TEACHERS,
  job: fitClasses,
});

export async function fitClasses(
  request: FleetRequest<ClassModel>,
  { duck }: JobContext,
): Promise<FleetTraining<ClassModel> | undefined> {
  const teachers = (await readFleet(duck, request)).flatMap(([key, { vesselClass, habits }]): Teacher[] => {
    const shipClass = SHIP_CLASS_OF[vesselClass];
    return shipClass ? [{ shipClass, features: featuresOf(habits, key) }] : [];
  });
  return trainAndJudgeClasses(teachers, request.active);
}
