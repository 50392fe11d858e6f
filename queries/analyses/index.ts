/** The analyses, by the name that the route and the command give them. */

import type { Report, ReportContext } from './analysis.js';
import { draughtOutliers, lengthWidthCorrelation, speedDraughtCorrelation } from './hulls.js';
import { highSpeeds, sharpTurns, speedByWeekday, variability } from './movement.js';
import { classMix, dailyTraffic, destinations, vesselsBy } from './overview.js';
import { statusByDay, statusByWeekday, statusContradictions } from './statuses.js';
import { traffic } from './traffic.js';

export const REPORTS: Record<string, Report> = {
  'draught-outliers': draughtOutliers,
  'sharp-turns': sharpTurns,
  'speed-draught': speedDraughtCorrelation,
  'length-width': lengthWidthCorrelation,
  'status-by-day': statusByDay,
  'status-contradictions': statusContradictions,
  variability,
  'high-speeds': highSpeeds,
  'speed-by-weekday': speedByWeekday,
  'status-by-weekday': statusByWeekday,
  traffic,
  'daily-traffic': dailyTraffic,
  'class-mix': classMix,
  'vessels-by-reports': vesselsBy('reports', 'reports'),
  'vessels-by-speed': vesselsBy('meanKnots', 'mean speed'),
  'vessels-by-distance': vesselsBy('distanceNm', 'distance'),
  destinations,
};

/** SQL for exactly the report's columns. */
export async function reportQuery(report: Report, context: ReportContext<string>): Promise<string> {
  const columns = Object.entries(report.columns).map(([name, type]) =>
    type === 'number' ? `round("${name}", 5) AS "${name}"` : `"${name}"`,
  );
  return `SELECT ${columns} FROM (${await report.query(context)})`;
}
