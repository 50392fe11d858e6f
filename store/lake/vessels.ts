/** What stages know of each vessel. */

import { VESSEL_TYPES } from '../../ais/codes.js';
import type { Label } from '../../ais/report-columns.js';
import { isGear, type Vessel } from '../../ais/vessel.js';
import { gather, rankBy, sortIntoBuckets } from '../../util/typed-arrays.js';
import type { Duck } from './duck.js';
import { type LabelRange, readRows } from './narrow-rows.js';

export const UNKNOWN_VESSEL: Omit<Vessel, 'key'> = { vesselClass: 'unspecified', lengthM: Number.NaN };

export type KnownVessel = Vessel & { mmsi: string; name: string | null };

function vesselFrom(key: number, mmsi: string, type: Label, length: Label, name: Label): KnownVessel {
  const { vesselClass } = VESSEL_TYPES.get(Number(type ?? -1)) ?? UNKNOWN_VESSEL;
  const known = name as string | null;
  return { key, mmsi, name: known, vesselClass, lengthM: Number(length ?? Number.NaN), isGear: isGear(key, known) };
}

export async function vesselsIn(duck: Duck, particulars: string): Promise<Map<number, KnownVessel>> {
  const rows = await duck.objects<{ key: number; mmsi: string; type: Label; length: Label; name: Label }>(
    `SELECT vessel_key AS key, mmsi, vessel_type AS type, length_m AS length, vessel_name AS name FROM ${particulars}`,
  );
  return new Map(rows.map(({ key, mmsi, type, length, name }) => [key, vesselFrom(key, mmsi, type, length, name)]));
}

/** Each vessel's class and length, as best known from these days. */
export async function readVessels(
  duck: Duck,
  vesselDayPaths: string[],
  range?: LabelRange,
): Promise<(key: number) => KnownVessel> {
  const vessels = await duck.once(JSON.stringify([vesselDayPaths, range]), () =>
    bestKnown(duck, vesselDayPaths, range),
  );
  // The rules ask about one vessel many times in a row.
  let last = vesselFrom(-1, '', null, null, null);
  return (key) => {
    if (key !== last.key) last = vessels.get(key) ?? vesselFrom(key, '', null, null, null);
    return last;
  };
}

/** As `bestKnownParticulars` has it, whose query takes longer than all else on a small day. A test holds the two equal. */
async function bestKnown(duck: Duck, paths: string[], range?: LabelRange): Promise<Map<number, KnownVessel>> {
  const { numbers, staticIndex, staticRows } = await readRows(duck, 'vessel_days', paths, {
    numbers: ['reports', 'last_time'],
    staticFields: ['vessel_key', 'mmsi', 'vessel_type', 'length_m', 'vessel_name'],
    range,
  });
  const { keys, ranks } = rankBy(staticRows, ({ vessel_key }) => vessel_key as number);
  const { rows, starts } = sortIntoBuckets(gather(ranks, staticIndex), keys.length);
  const vessels = new Map<number, KnownVessel>();
  for (const [rank, key] of keys.entries()) {
    const first = staticRows[staticIndex[rows[starts[rank]]]];
    const elected = (column: string): Label => {
      if (starts[rank + 1] === starts[rank] + 1) return first[column];
      const votes = new Map<Label, Vote>();
      for (const row of rows.subarray(starts[rank], starts[rank + 1])) {
        const label = staticRows[staticIndex[row]][column];
        const { reports = 0, last = 0 } = votes.get(label) ?? {};
        if (label === null) continue;
        const value = column === 'length_m' ? Number(label) : label;
        votes.set(label, {
          value,
          reports: reports + numbers.reports[row],
          last: Math.max(last, numbers.last_time[row]),
        });
      }
      return [...votes.values()].sort(byStanding)[0]?.value ?? null;
    };
    vessels.set(
      key,
      vesselFrom(key, first.mmsi as string, elected('vessel_type'), elected('length_m'), elected('vessel_name')),
    );
  }
  return vessels;
}

interface Vote {
  value: string | number;
  reports: number;
  last: number;
}

const byStanding = (a: Vote, b: Vote): number =>
  b.reports - a.reports || b.last - a.last || (a.value > b.value ? -1 : 1);
