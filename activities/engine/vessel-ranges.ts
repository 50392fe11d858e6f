/** Most days and months are split by vessel: each share takes a range of vessel keys. */

import type { ValueRange } from '../../store/lake/compact-rows.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import { countShares } from './shares.js';

/** The vessels whose keys are from `first` up to, but not including, `end`. */
export interface VesselRange {
  first: number;
  end: number;
}

export const ALL_VESSELS: VesselRange = { first: 0, end: Number.MAX_SAFE_INTEGER };

/** The range as a filter for `readRows`. */
export const rowFilterOf = ({ first, end }: VesselRange): ValueRange => ({
  column: 'vessel_key',
  least: first,
  most: end - 1,
});

/** The range as an SQL condition. */
export const sqlConditionOf = ({ first, end }: VesselRange): string => `vessel_key >= ${first} AND vessel_key < ${end}`;

/** At most `count` ranges that cover all keys, with about as many reports in each. `relation` has `vessel_key` and `reports`. */
export async function splitVessels(duck: Duck, relation: string, count: number): Promise<VesselRange[]> {
  const laterStarts = await duck.rows<{ first: number }>(`
    WITH vessels AS (SELECT vessel_key, sum(reports) AS reports FROM ${relation} WHERE vessel_key NOTNULL GROUP BY ALL),
    -- A vessel goes to the share that her middle report falls in.
    counted AS (SELECT vessel_key, sum(reports) OVER (ORDER BY vessel_key) - reports // 2 - 1 AS middle, sum(reports) OVER () AS total FROM vessels)
    SELECT min(vessel_key) AS first FROM counted GROUP BY middle * ${count} // total ORDER BY first OFFSET 1`);
  const starts = [ALL_VESSELS.first, ...laterStarts.map(({ first }) => first)];
  return starts.map((first, index) => ({ first, end: starts[index + 1] ?? ALL_VESSELS.end }));
}

/** The shares of a day or month that costs as much as so many `reports`. Its inputs must include `vessel_days`. */
export async function shareByVessel(
  { paths, shareRows }: { paths: { vessel_days?: string[] }; shareRows: number },
  reports: number,
  duck: Duck,
): Promise<{ vessels: VesselRange }[]> {
  const count = countShares(reports, shareRows);
  const ranges = await splitVessels(duck, scan('vessel_days', paths.vessel_days ?? []), count);
  return ranges.map((vessels) => ({ vessels }));
}
