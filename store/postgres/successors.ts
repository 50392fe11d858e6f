/** When incidents are found afresh, their ids, kinds and times may change. This finds what an older one has become. */

import { and, gte, lte, type SQL } from 'drizzle-orm';
import { affairOf } from '../../detection/chains.js';
import { SIGNAL_GAP_SECONDS } from '../../detection/signal.js';
import { addToGroup } from '../../util/collections.js';
import type { anomalies, StoredSignal, verdicts } from './schema.js';

/** An older incident or signal. */
export type Earlier = Pick<StoredSignal, 'kind' | 'mmsi' | 'otherMmsi' | 'subject'> &
  Record<'startTime' | 'endTime', Date | string>;

const GAP_MS = SIGNAL_GAP_SECONDS * 1000;
const msOf = (time: Date | string): number => Number(new Date(time));

export const isNearInTime = (a: Earlier, b: Earlier): boolean =>
  msOf(a.startTime) <= msOf(b.endTime) + GAP_MS && msOf(b.startTime) <= msOf(a.endTime) + GAP_MS;

/** The same in SQL: a table's rows that lie near in time to any of these, or between them. */
export function isNearAny(
  table: typeof anomalies | typeof verdicts,
  found: Record<'startTime' | 'endTime', Date>[],
): SQL | undefined {
  const from = found.reduce(
    (earliest, { startTime }) => Math.min(earliest, Number(startTime)),
    Number.POSITIVE_INFINITY,
  );
  const to = found.reduce((latest, { endTime }) => Math.max(latest, Number(endTime)), from);
  return and(lte(table.startTime, new Date(to + GAP_MS)), gte(table.endTime, new Date(from - GAP_MS)));
}

type Titled = { title: string; signals: StoredSignal[] };

/** The signal that gives an incident its title. */
export const leadOf = ({ title, signals }: Titled): StoredSignal =>
  signals
    .filter((signal) => signal.title === title)
    .reduce((lead, signal) => (signal.score > lead.score ? signal : lead));

/** That signal, as lasting for the whole incident. */
export function matterOf(incident: Titled & Pick<Earlier, 'startTime' | 'endTime'>): Earlier {
  return { ...leadOf(incident), startTime: incident.startTime, endTime: incident.endTime };
}

export class Successors<Row extends { signals: StoredSignal[] }> {
  private readonly byAffair = new Map<string, { row: Row; signal: StoredSignal }[]>();

  constructor(rows: Row[]) {
    for (const row of rows)
      for (const signal of row.signals) addToGroup(this.byAffair, affairOf(signal), { row, signal });
  }

  /** The incidents that have a signal of the same topic and vessels at that time. */
  of(earlier: Earlier): Row[] {
    const near = (this.byAffair.get(affairOf(earlier)) ?? []).filter(({ signal }) => isNearInTime(signal, earlier));
    return [...new Set(near.map(({ row }) => row))];
  }
}
