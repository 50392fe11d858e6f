/** The MMSIs that have sent the same IMO number, the same call sign, or the same name and length. */

import type { Period } from '../../ais/calendar.js';
import type { LogEntry } from '../../ais/logbook/entry.js';
import { isPlaceholderImo } from '../../ais/vessel-ids.js';
import { groupBy } from '../../util/collections.js';
import type { MonthContext } from '../kind.js';
import { MIN_REPORTS } from './claims.js';
import { type Sender, type Sighting, selectSightings, senderOf } from './stretches.js';

/** A call sign or name that more MMSIs send is a common one, such as NONE or PILOT. */
const MAX_NAMESAKES = 8;

/** An MMSI, and when it sent the particular. */
interface Claim extends Period {
  mmsi: string;
  /** The surest sign of one hull comes first. */
  particular: 'IMO number' | 'call sign' | 'name and length';
  value: string;
  name: string | null;
  lengthM: number | null;
}

export interface Claimant extends Claim, Sender {
  log: LogEntry[];
}

const claims = (heldSeconds: number): string => `
  WITH sent AS (
    SELECT mmsi, imo, call_sign, vessel_name, length_m, min(first_time) AS first_time, max(last_time) AS last_time,
           sum(epoch(last_time - first_time)) AS seconds, sum(reports) AS reports
    FROM vessel_days WHERE NOT is_opaque GROUP BY ALL),
  particulars AS (
    SELECT *, unnest([1, 2, 3]) AS place, unnest(['IMO number', 'call sign', 'name and length']) AS particular,
           unnest([imo, call_sign, vessel_name || ', ' || round(length_m)::INTEGER || ' m']) AS value
    FROM sent),
  held AS (
    SELECT mmsi, place, particular, value, epoch(min(first_time)) AS start, epoch(max(last_time)) AS "end", sum(reports) AS heard,
           max((reports, vessel_name))[2] AS name, max((reports, length_m))[2] AS lengthM
    FROM particulars WHERE value NOTNULL GROUP BY ALL
    HAVING sum(seconds) >= ${heldSeconds} AND heard NOT BETWEEN 1 AND ${MIN_REPORTS - 1})
  SELECT mmsi, particular, value, start, "end", name, lengthM FROM held
  WINDOW same AS (PARTITION BY particular, value)
  QUALIFY count(*) OVER same > 1 AND (particular = 'IMO number' OR count(*) OVER same <= ${MAX_NAMESAKES})
  ORDER BY place, value, heard DESC, mmsi`;

/** Those of each value together, the most heard first. */
export async function claimantsOf(context: MonthContext, heldSeconds: number): Promise<Claimant[][]> {
  const all: Claim[] = [];
  for await (const claim of context.rows<Claim>(claims(heldSeconds))) {
    if (claim.particular !== 'IMO number' || !isPlaceholderImo(claim.value)) all.push(claim);
  }
  const mmsis = all.map(({ mmsi }) => mmsi);
  const logs = await context.logsOf(mmsis);
  const sightings: Sighting[] = [];
  const sinceMonthBegan = `(FROM sightings WHERE epoch(start_time) >= ${context.month.start})`;
  for await (const sighting of context.rows<Sighting>(selectSightings(sinceMonthBegan, mmsis)))
    sightings.push(sighting);
  const sightingsByMmsi = groupBy(sightings, ({ mmsi }) => mmsi);
  const claimants = all.map((claim) => {
    const log = logs.get(claim.mmsi)?.log.entries() ?? [];
    return { ...claim, ...senderOf(claim, sightingsByMmsi.get(claim.mmsi) ?? [], log), log };
  });
  return [...groupBy(claimants, ({ particular, value }) => `${particular}/${value}`).values()];
}

export const describeClaimant = ({ mmsi, name }: Claimant): string => (name ? `${mmsi} (${name})` : mmsi);
