/** Lists the anomalies that start in a month. It merges the days' detections, and runs the rules that need more than a day of data. */

import { addMonths, DAY, daysOf, monthPeriod } from '../../ais/calendar.js';
import { type MonthContext, thresholdsOf, toDetection } from '../../ais/detection/rule.js';
import { RULES, settleEpisodes } from '../../ais/detection/rules.js';
import { HISTORY_DAYS } from '../../ais/forecast.js';
import { CELL_DEGREES } from '../../ais/geodesy.js';
import { seaOf } from '../../ais/seas.js';
import { type DetectionSettings, detectionSettings } from '../../ais/settings.js';
import { scoreForBudget } from '../../models/calibration.js';
import { toAnomaly } from '../../queries/findings.js';
import { feedHoursOf } from '../../queries/marts.js';
import { seaSql } from '../../store/lake/domain-sql.js';
import { bestKnownParticulars, scan, vesselClass } from '../../store/lake/sql.js';
import type { TableName } from '../../store/lake/tables.js';
import { type FoundAnomaly, replaceAnomalies } from '../../store/postgres/anomalies.js';
import { addCounts } from '../../util/statistics.js';
import type { JobContext } from '../engine/job.js';
import type { BuildResult, Stage, Task } from '../engine/stage.js';
import { mergeEpisodes } from './episodes.js';

export interface Options {
  minScore: number;
  settings: DetectionSettings;
}

export const anomalies: Stage<Options, undefined, FoundAnomaly[]> = {
  version: 2,
  grain: 'month',
  tables: [],
  async plan(month, catalogue, settings) {
    const curated = await catalogue.list('curated', month);
    if (curated.length === 0) return undefined;
    // A forecast looks back, and an episode may run on into the next month.
    const start = monthPeriod(month).start;
    const end = monthPeriod(addMonths(month, 1)).end;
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
  { duck }: JobContext,
): Promise<BuildResult<FoundAnomaly[]>> {
  const { settings, minScore } = options;
  const month = monthPeriod(key);
  const scanOf = (table: TableName): string => scan(table, paths[table] ?? []);
  await duck.run(`CREATE VIEW flags AS FROM ${scanOf('flags')}`);
  const episodes = await mergeEpisodes(duck, minScore, settings);

  // The rules run on one sea at a time. Otherwise another sea's traffic would hide an outage here, and its ships would be compared with these.
  const seaOfCell = seaSql(`(cell_row + 0.5) * ${CELL_DEGREES}`, `(cell_column + 0.5) * ${CELL_DEGREES}`);
  await duck.run(
    `CREATE TABLE cells AS SELECT *, ${seaOfCell} AS sea FROM (SELECT DISTINCT cell_row, cell_column FROM ${scanOf('activity')})`,
  );
  const context: MonthContext = { month, rows: (query) => duck.eachRow(query) };
  for (const sea of Object.keys(await duck.tally('SELECT sea FROM cells'))) {
    await duck.run(`
      CREATE OR REPLACE TABLE activity AS FROM ${scanOf('activity')} SEMI JOIN (FROM cells WHERE sea = '${sea}') USING (cell_row, cell_column);
      CREATE OR REPLACE TABLE feed_hours AS ${feedHoursOf('activity')};
      CREATE OR REPLACE VIEW sightings AS FROM ${scanOf('sightings')} SEMI JOIN activity USING (mmsi);
      CREATE OR REPLACE VIEW vessel_days AS FROM ${scanOf('vessel_days')} WHERE ${seaSql('first_lat', 'first_lon')} = '${sea}';
      CREATE OR REPLACE VIEW particulars AS
        SELECT *, ${vesselClass('vessel_type')} AS vessel_class FROM ${bestKnownParticulars('vessel_days')}`);
    for (const rule of RULES) {
      if (!rule.detectInMonth) continue;
      for await (const seen of rule.detectInMonth(context, thresholdsOf(rule, settings))) {
        if (seaOf(seen) === sea) episodes.push(toDetection(rule, seen));
      }
    }
  }
  const rows = settleEpisodes(episodes, settings)
    .filter(({ start }) => start >= month.start && start < month.end)
    .map(toAnomaly);
  const byKind = addCounts(rows.map(({ kind }) => ({ [kind]: 1 })));
  return { counts: { rows: rows.length, byKind }, toPublish: rows };
}
