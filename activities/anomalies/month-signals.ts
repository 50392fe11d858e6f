/** Detects the signals that need more than a day of data, such as silences. */

import type { Period } from '../../ais/calendar.js';
import { CELL_DEGREES } from '../../ais/geodesy.js';
import { seaOf } from '../../ais/seas.js';
import type { DetectionSettings } from '../../ais/settings.js';
import { type MonthContext, thresholdsOf, toDetection } from '../../detection/kind.js';
import { KINDS } from '../../detection/kinds.js';
import type { Signal } from '../../detection/signal.js';
import { feedHoursOf } from '../../queries/marts.js';
import { seaSql } from '../../store/lake/domain-sql.js';
import type { Duck } from '../../store/lake/duck.js';
import { bestKnownParticulars, scan, vesselClass } from '../../store/lake/sql.js';
import type { TableName } from '../../store/lake/tables.js';
import type { FilesByTable } from '../engine/stage.js';

export async function detectInMonth(
  duck: Duck,
  paths: FilesByTable,
  month: Period,
  settings: DetectionSettings,
): Promise<Signal[]> {
  const scanOf = (table: TableName): string => scan(table, paths[table] ?? []);
  const signals: Signal[] = [];
  // They run on one sea at a time. Otherwise another sea's traffic would hide an outage here, and its ships would be compared with these.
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
    for (const kind of KINDS) {
      if (!kind.detectInMonth) continue;
      for await (const seen of kind.detectInMonth(context, thresholdsOf(kind, settings))) {
        if (seaOf(seen) === sea) signals.push(toDetection(kind, seen));
      }
    }
  }
  // Some of these kinds look at the neighbouring months too, but not as those months do. Each month keeps its own.
  return signals.filter(({ start }) => start >= month.start && start < month.end);
}
