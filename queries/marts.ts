/**
 * Reads the summaries that the marts stage writes, narrowed exactly by a filter. They are kept by day or hour, and by cell. Those that the
 * filter takes whole are read as they are, and in those that it cuts through, each matching report is a row of its own.
 */

import { HOUR } from '../ais/calendar.js';
import type { Duck } from '../store/lake/duck.js';
import { scan } from '../store/lake/sql.js';
import { typedColumns } from '../store/lake/tables.js';
import { type Store, tablePaths } from '../store/store.js';
import { activityShares, ONE_REPORT, reportsAtCuts } from './cut-reports.js';
import { cutsOf } from './cuts.js';
import { daysWithin, type Filter, matching } from './filter.js';
import { viewRelation } from './views.js';

/** What the table `turns` holds. At rest a course is noise, and small changes are most reports. */
export const MIN_TURN_KNOTS = 1;
export const MIN_TURN_DEGREES = 20;
export const MAX_TURN_SECONDS = HOUR;

type Mart = 'motion' | 'vessel_cells' | 'turns' | 'activity';

async function withinTimeAndArea(duck: Duck, store: Store, mart: Mart, filter: Filter): Promise<string> {
  const rows = scan(mart, await tablePaths(store, mart, daysWithin(filter)));
  const isMatch = matching(filter);
  if (mart === 'turns') return `(FROM ${rows} WHERE ${isMatch})`;
  const period = mart === 'activity' ? 'hour' : 'day';
  const { isWhole, isCut } = cutsOf(filter, period);
  const whole = `SELECT ${typedColumns(mart)} FROM ${rows} WHERE ${isWhole}`;
  const reports = await reportsAtCuts(duck, store, filter, period);
  if (!reports) return `(${whole})`;

  const cut =
    mart === 'activity'
      ? activityShares(rows, reports, isCut, isMatch)
      : `SELECT *, ${ONE_REPORT} FROM ${reports} WHERE ${isCut} AND ${isMatch}`;
  return `(${whole} UNION ALL SELECT ${typedColumns(mart)} FROM (${cut}))`;
}

/** The mart's rows, each with its vessel's best-known particulars. Several rows may be of the same vessel, day and cell. */
export async function martRelation(duck: Duck, store: Store, mart: Mart, filter: Filter): Promise<string> {
  const { from, to, area, mmsi, vesselClass } = filter;
  const rows = await withinTimeAndArea(duck, store, mart, { from, to, area });
  return `(
    FROM (SELECT COLUMNS(name -> name <> 'vessel_class') FROM ${rows})
    JOIN (SELECT * EXCLUDE (reports, first_time, last_time) FROM ${await viewRelation(store, 'vessels')}) USING (mmsi)
    WHERE ${matching({ mmsi, vesselClass })})`;
}

/** The feed counts as down in an hour with under this share of the vessels that are usual at that time of day. */
const FEED_DOWN_SHARE = 0.25;
/** What is usual is the median of so many days before and after, so that a quiet season is no outage. */
export const USUAL_DAYS = 14;

/** Each value of the columns in `apart` is counted by itself. */
export const vesselsByHour = (activity: string, apart: string[] = []): string =>
  `SELECT ${[...apart, 'hour']}, count(DISTINCT mmsi) AS vessels FROM ${activity} GROUP BY ALL`;

/** The hours in which it was up, of those that `vesselsByHour` has counted. */
export const feedHoursAmong = (counted: string, apart: string[] = []): string =>
  `SELECT ${[...apart, 'hour']} FROM ${counted} QUALIFY vessels >= ${FEED_DOWN_SHARE} * median(vessels) 
   OVER (PARTITION BY ${[...apart, 'hour(hour)']} ORDER BY hour RANGE BETWEEN INTERVAL ${USUAL_DAYS} DAYS PRECEDING AND INTERVAL ${USUAL_DAYS} DAYS FOLLOWING)`;

export const feedHoursOf = (activity: string, apart: string[] = []): string =>
  feedHoursAmong(`(${vesselsByHour(activity, apart)})`, apart);

export interface LatestPosition {
  mmsi: string;
  name: string | null;
  vesselClass: string;
  time: string;
  lat: number;
  lon: number;
  knots: number | null;
  course: number | null;
}

/** A query for where each vessel was last heard in the period, newest first. */
export async function selectLatestPositions(duck: Duck, store: Store, { area, ...filter }: Filter): Promise<string> {
  return `
    FROM (SELECT mmsi, vessel_name AS name, vessel_class AS vesselClass,
                 unnest(arg_max({time: last_time, lat: last_lat, lon: last_lon, knots: last_speed, course: last_course}, last_time))
          FROM ${await martRelation(duck, store, 'vessel_cells', filter)} GROUP BY mmsi, vessel_name, vessel_class)
    WHERE ${matching({ area })} ORDER BY time DESC, mmsi`;
}
