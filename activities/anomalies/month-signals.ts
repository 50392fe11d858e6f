/** Detects the signals that need more than a day of data, such as silences. */

import type { Period } from '../../ais/calendar.js';
import { CELL_DEGREES } from '../../ais/geodesy.js';
import { SEA_NAMES } from '../../ais/seas.js';
import type { DetectionSettings } from '../../ais/settings.js';
import { type MonthContext, thresholdsOf, toDetection } from '../../detection/kind.js';
import { KINDS } from '../../detection/kinds.js';
import type { Signal } from '../../detection/signal.js';
import { feedHoursOf } from '../../queries/marts.js';
import { loadPlaces } from '../../reference/places.js';
import { seaSql } from '../../store/lake/domain-sql.js';
import type { Duck } from '../../store/lake/duck.js';
import { bestKnownParticulars, during, scan, vesselClass } from '../../store/lake/sql.js';
import type { TableName } from '../../store/lake/tables.js';
import { literal } from '../../util/sql-text.js';
import type { FilesByTable } from '../engine/stage.js';
import { readMainLogsOf } from './logs.js';

export async function detectInMonth(
  duck: Duck,
  paths: FilesByTable,
  month: Period,
  settings: DetectionSettings,
): Promise<Signal[]> {
  await duck.run("ATTACH ':memory:' AS this_month; USE this_month");
  await defineTables(duck, paths, month);
  const context: MonthContext = {
    month,
    run: (statements) => duck.run(statements),
    rows: (query) => duck.eachRow(query),
    places: loadPlaces(),
    logsOf: (mmsis) => readMainLogsOf(duck, paths.month_log ?? [], settings.tracks.maxKnots, mmsis),
  };
  const signals: Signal[] = [];
  for (const kind of KINDS) {
    for await (const seen of kind.detectInMonth?.(context, thresholdsOf(kind, settings)) ?? [])
      signals.push(toDetection(kind, seen));
  }
  // Ranking needs the memory that the tables took.
  await duck.run('USE memory; DETACH this_month');
  // Some of these kinds look at the neighbouring months too, but not as those months do. Each month keeps its own.
  return signals.filter(({ start }) => start >= month.start && start < month.end);
}

/** Those that `MonthContext` describes. `paths.raw` are the files whose ids are opaque: such an id may look like an MMSI, but is none. */
function defineTables(duck: Duck, paths: FilesByTable, month: Period): Promise<void> {
  const scanOf = (table: TableName): string => scan(table, paths[table] ?? []);
  const seaOfCell = seaSql(`(cell_row + 0.5) * ${CELL_DEGREES}`, `(cell_column + 0.5) * ${CELL_DEGREES}`);
  const particulars = bestKnownParticulars('month_days', ['vessel_type', 'length_m'], 'sea, vessel_key');
  return duck.run(`
    CREATE TYPE SEA AS ENUM (${SEA_NAMES.map(literal)});
    CREATE TABLE activity AS SELECT *, (${seaOfCell})::SEA AS sea FROM ${scanOf('activity')};
    CREATE TABLE feed_hours AS ${feedHoursOf('activity', ['sea'])};
    CREATE VIEW sightings AS FROM ${scanOf('sightings')};
    CREATE TABLE opaque_ids AS SELECT DISTINCT trim(mmsi) AS mmsi FROM ${scanOf('raw')} WHERE mmsi NOTNULL;
    CREATE TABLE vessel_days AS
      SELECT *, (${seaSql('first_lat', 'first_lon')})::SEA AS sea, ${vesselClass('vessel_type')} AS vessel_class, mmsi IN (FROM opaque_ids) AS is_opaque
      FROM ${scanOf('vessel_days')};
    CREATE VIEW month_days AS FROM vessel_days WHERE ${during(month, 'first_time')};
    CREATE VIEW particulars AS SELECT *, ${vesselClass('vessel_type')} AS vessel_class FROM ${particulars}`);
}
