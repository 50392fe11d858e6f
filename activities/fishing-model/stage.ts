/** Fits each sea's model of fishing, on how its fishing boats move. It needs no labels. */

import type { FishingModel } from '../../models/fishing/modes.js';
import { MIN_BOATS, trainFishing } from '../../models/fishing/training.js';
import type { JobContext } from '../engine/job.js';
import { type FleetRequest, type FleetTraining, fleetTraining, readFleet } from '../habits/training.js';

export const fishingModel = fleetTraining({
  kind: 'fishing',
  version: 1,
  teachers: 'fishing',
  minTeachers: MIN_BOATS,
  job: fitFishing,
});

export async function fitFishing(
  request: FleetRequest<FishingModel>,
  { duck }: JobContext,
): Promise<FleetTraining<FishingModel> | undefined> {
  const boats = (await readFleet(duck, request)).map(([, { spells }]) => spells);
  return trainFishing(boats, request.active);
}
