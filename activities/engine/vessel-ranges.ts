/** What every pass needs: the day's vessels cut into ranges, and the shares' counts added up. */

import type { Duck } from '../../store/lake/duck.js';
import type { LabelRange } from '../../store/lake/narrow-rows.js';
import type { PartitionCounts } from '../../store/postgres/schema.js';
import { addCounts, type Counts, sumOf } from '../../util/statistics.js';
import type { VesselRange } from './stage.js';

export const ALL_VESSELS: VesselRange = { first: 0, end: Number.MAX_SAFE_INTEGER };

export const keysOf = ({ first, end }: VesselRange): LabelRange => ({
  column: 'vessel_key',
  least: first,
  most: end - 1,
});

export const among = ({ first, end }: VesselRange): string => `vessel_key >= ${first} AND vessel_key < ${end}`;

/** At most `count` ranges of all keys, with about as many reports in each. `vessels` has `vessel_key` and `reports`. */
export async function cutVessels(duck: Duck, vessels: string, count: number): Promise<VesselRange[]> {
  const rows = await duck.rows<{ first: number }>(`
    SELECT min(vessel_key) AS first
    FROM (SELECT vessel_key, (sum(reports) OVER (ORDER BY vessel_key) - reports // 2 - 1) * ${count} // sum(reports) OVER () AS share
          FROM (SELECT vessel_key, sum(reports) AS reports FROM ${vessels} WHERE vessel_key NOTNULL GROUP BY ALL))
    GROUP BY share ORDER BY first OFFSET 1`);
  const firsts = [ALL_VESSELS.first, ...rows.map(({ first }) => first)];
  return firsts.map((first, at) => ({ first, end: firsts[at + 1] ?? ALL_VESSELS.end }));
}

/** Adds up the shares' counts: numbers, lists of them, and counts by name. */
export function sumCounts(shares: PartitionCounts[]): PartitionCounts {
  const sum = (parts: PartitionCounts[string][]): PartitionCounts[string] => {
    const [first] = parts;
    if (typeof first === 'number') return sumOf(parts as number[]);
    return Array.isArray(first)
      ? first.map((_, at) => sumOf((parts as number[][]).map((part) => part[at])))
      : addCounts(parts as Counts[]);
  };
  return Object.fromEntries(
    Object.keys(shares[0]).map((name) => [name, sum(shares.map((counts) => counts[name]))]),
  ) as PartitionCounts;
}
