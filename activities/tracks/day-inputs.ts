/** For stages that work on a day's tracks and need to see a little of the days around it. */

import { addDays, type Day } from '../../ais/calendar.js';
import type { Atlas } from '../../models/atlas/lookup.js';
import { atlasInputs } from '../../queries/atlas.js';
import { atlasNear } from '../../queries/growing-atlas.js';
import type { Catalogue, Partition } from '../../store/postgres/catalogue.js';
import { addCounts, type Counts } from '../../util/statistics.js';
import type { Plan, Task } from '../engine/stage.js';
import { trackPass } from './pass.js';

/** The second needs the atlas that the first makes, and the models that are trained with it. */
export const TRACK_PASS = trackPass();
export const DETECTION_PASS = trackPass();

export async function planDay<Options>(
  day: Day,
  catalogue: Catalogue,
  options: Options,
): Promise<Plan<Options> | undefined> {
  const days = await catalogue.onDays('curated', [addDays(day, -1), day, addDays(day, 1)]);
  return days.some(({ key }) => key === day) ? { inputs: { curated: days, vessel_days: days }, options } : undefined;
}

/** The same as `planDay`, with the atlas that the day is compared with. */
export async function planDayWithAtlas<Options>(
  day: Day,
  catalogue: Catalogue,
  options: Options,
): Promise<Plan<Options> | undefined> {
  const plan = await planDay(day, catalogue, options);
  return plan && { inputs: { ...plan.inputs, ...(await atlasInputs(catalogue, day)) }, options };
}

/** Only the cells that the day's vessels came near. */
export const atlasAround = ({ paths: { atlas = [], month_atlas = [] } }: Task<unknown, unknown>): Atlas =>
  atlasNear(month_atlas, atlas);

/** The seas in which vessels were heard, by these partitions of the atlas or of habits. */
export const seasIn = (partitions: Partition[]): string[] =>
  Object.keys(addCounts(partitions.map(({ counts }) => counts.seas as Counts))).sort();
