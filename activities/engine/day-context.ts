/** For stages that work on a day's tracks and need to see a little of the days around it. */
import { addDays, type Day, dayPeriod } from '../../ais/calendar.js';
import { CONTEXT_SECONDS } from '../../ais/fragments.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { mergeTracks, type VesselTrack } from '../../store/lake/tracks.js';
import type { Catalogue } from '../../store/postgres/catalogue.js';
import type { Plan, Task } from './stage.js';

export async function planDay<Options>(
  day: Day,
  catalogue: Catalogue,
  options: Options,
): Promise<Plan<Options> | undefined> {
  const days = await catalogue.onDays('curated', [addDays(day, -1), day, addDays(day, 1)]);
  return days.some(({ key }) => key === day) ? { inputs: { curated: days, vessel_days: days }, options } : undefined;
}

export function tracksAround(duck: Duck, { key, paths }: Task<unknown, unknown>): AsyncGenerator<VesselTrack> {
  const { start, end } = dayPeriod(key);
  return mergeTracks(duck, paths.curated ?? [], { start: start - CONTEXT_SECONDS, end: end + CONTEXT_SECONDS });
}

export const mmsiByKey = ({ paths }: Task<unknown, unknown>): string =>
  `(SELECT DISTINCT vessel_key::DOUBLE AS vessel_key, mmsi FROM ${scan('vessel_days', paths.vessel_days ?? [])})`;

/** Joins kernel output, which knows vessels by key, back to their MMSIs. */
export const withMmsi = (table: string, task: Task<unknown, unknown>): string =>
  `${table} JOIN ${mmsiByKey(task)} USING (vessel_key)`;
