/** A month's anomalies: those that start in it, from the days' flags and from the rules that need more than a day. */

import { addMonths, DAY, daysOf, monthPeriod } from '../../ais/calendar.js';
import { type MonthContext, thresholdsOf, toDetection } from '../../ais/detection/rule.js';
import { RULES } from '../../ais/detection/rules.js';
import { HISTORY_DAYS } from '../../ais/forecast.js';
import { type DetectionSettings, detectionSettings } from '../../ais/settings.js';
import { addCounts } from '../../ais/statistics.js';
import { scoreForBudget } from '../../models/calibration.js';
import { feedHoursOf } from '../../queries/marts.js';
import { bestKnownParticulars, scan, vesselClass } from '../../store/lake/sql.js';
import { type FoundAnomaly, replaceAnomalies } from '../../store/postgres/anomalies.js';
import type { Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';
import { mergeEpisodes, toAnomaly } from './episodes.js';

export interface Options {
  minScore: number;
  settings: DetectionSettings;
}

export const anomalies: Stage<Options, undefined, FoundAnomaly[]> = {
  version: 1,
  grain: 'month',
  tables: [],
  async plan(month, catalogue, settings) {
    const curated = await catalogue.list('curated', month);
    if (curated.length === 0) return undefined;
    // A forecast looks back, and an episode may run on into the next month.
    const [start, end] = [monthPeriod(month).start, monthPeriod(addMonths(month, 1)).end];
    const around = await catalogue.onDays('events', daysOf({ start: start - HISTORY_DAYS * DAY, end }));
    const flags = [
      ...(await catalogue.onDays('scores', daysOf({ start: start - DAY, end }))),
      ...(await catalogue.onDays('events', daysOf({ start: start - DAY, end }))),
    ];
    return {
      inputs: { flags, sightings: around, activity: around, vessel_days: curated },
      options: { minScore: scoreForBudget(settings.anomalies.budget), settings: detectionSettings(settings) },
    };
  },
  build: findAnomalies,
  publish: (transaction, month, found = []) => replaceAnomalies(transaction, month, found),
};

async function findAnomalies(
  { key, paths, options }: Task<Options>,
  { duck }: Workbench,
): Promise<Built<FoundAnomaly[]>> {
  const { settings, minScore } = options;
  const month = monthPeriod(key);
  for (const table of ['flags', 'sightings', 'activity', 'vessel_days'] as const)
    await duck.run(`CREATE VIEW ${table} AS FROM ${scan(table, paths[table] ?? [])}`);
  await duck.run(`CREATE TABLE feed_hours AS ${feedHoursOf('activity')}`);

  await duck.run(
    `CREATE VIEW particulars AS SELECT *, ${vesselClass('vessel_type')} AS vessel_class FROM ${bestKnownParticulars('vessel_days')}`,
  );

  const episodes = await mergeEpisodes(duck, minScore, settings);
  const context: MonthContext = { month, rows: (query) => duck.eachRow(query) };
  for (const rule of RULES)
    for await (const seen of rule.detectInMonth?.(context, thresholdsOf(rule, settings)) ?? [])
      episodes.push(toDetection(rule, seen));
  const rows = episodes.filter(({ start }) => start >= month.start && start < month.end).map(toAnomaly);
  const byKind = addCounts(rows.map(({ kind }) => ({ [kind]: 1 })));
  return { counts: { rows: rows.length, byKind }, rows };
}
