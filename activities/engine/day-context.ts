/** For stages that work on a day's tracks and need to see a little of the days around it. */

import { addDays, type Day, dayPeriod } from '../../ais/calendar.js';
import { CONTEXT_SECONDS } from '../../ais/fragments.js';
import { addCounts, type Counts } from '../../ais/statistics.js';
import type { AtlasRows } from '../../models/atlas/grid.js';
import { atlasInputs, loadAtlas } from '../../queries/atlas.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { mergeTracks, type VesselTrack } from '../../store/lake/tracks.js';
import type { Catalogue, Partition } from '../../store/postgres/catalogue.js';
import type { Plan, Task } from './stage.js';

export async function planDay<Options>(
  day: Day,
  catalogue: Catalogue,
  options: Options,
): Promise<Plan<Options> | undefined> {
  const days = await catalogue.onDays('curated', [addDays(day, -1), day, addDays(day, 1)]);
  return days.some(({ key }) => key === day) ? { inputs: { curated: days, vessel_days: days }, options } : undefined;
}

export function tracksAround(
  duck: Duck,
  { key, paths }: Task<unknown, unknown>,
  secondsBefore = CONTEXT_SECONDS,
): AsyncGenerator<VesselTrack> {
  const { start, end } = dayPeriod(key);
  return mergeTracks(duck, paths.curated ?? [], { start: start - secondsBefore, end: end + CONTEXT_SECONDS });
}

export const mmsiByKey = ({ paths }: Task<unknown, unknown>): string =>
  `(SELECT DISTINCT vessel_key::DOUBLE AS vessel_key, mmsi FROM ${scan('vessel_days', paths.vessel_days ?? [])})`;

/** Joins kernel output, which knows vessels by key, back to their MMSIs. */
export const withMmsi = (table: string, task: Task<unknown, unknown>): string =>
  `${table} JOIN ${mmsiByKey(task)} USING (vessel_key)`;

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
export function atlasAround(
  duck: Duck,
  { paths: { atlas = [], month_atlas = [] } }: Task<unknown, unknown>,
): Promise<AtlasRows> {
  return loadAtlas(duck, [...month_atlas, ...atlas], `SELECT tile FROM ${scan('atlas', atlas.slice(-2))}`);
}

/** The seas in which vessels were heard, by the atlas of these days. */
export const seasIn = (days: Partition[]): string[] =>
  Object.keys(addCounts(days.map(({ counts }) => counts.seas as Counts))).sort();
