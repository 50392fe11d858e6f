/** Reads curated reports a vessel at a time, so memory is bounded by the longest track and not by the file. */

import type { Period } from '../../ais/calendar.js';
import { buildTrack, joinTracks, sliceTrack, TRACK_COLUMNS, type Track } from '../../ais/track.js';
import { isGear, type Vessel } from '../../ais/vessel.js';
import { columnOf, readColumns } from './columns.js';
import type { Duck } from './duck.js';
import { bestKnownParticulars, IS_VESSEL, scan, seconds, timestamp, vesselClass } from './sql.js';

export interface VesselTrack {
  vesselKey: number;
  track: Track;
}

const COLUMNS = `vessel_key, ${TRACK_COLUMNS.map((name) => (name === 'time' ? `${seconds('time')} AS time` : name))}`;

export const during = ({ start, end }: Period): string => `time >= ${timestamp(start)} AND time < ${timestamp(end)}`;

/** Tracks of the reports that match `where`, which may be any condition on any number of files. */
export function selectTracks(duck: Duck, paths: string[], where: string): AsyncGenerator<VesselTrack> {
  return tracksOf(duck, `FROM ${scan('curated', paths)} WHERE ${IS_VESSEL} AND (${where})`);
}

export const tracksOf = (duck: Duck, query: string): AsyncGenerator<VesselTrack> =>
  groupByVessel(duck, `SELECT ${COLUMNS} FROM (${query} ORDER BY vessel_key, time)`);

export const UNKNOWN_VESSEL: Omit<Vessel, 'key'> = { vesselClass: 'unspecified', lengthM: Number.NaN };

export async function vesselsIn(duck: Duck, particulars: string): Promise<Map<number, Vessel>> {
  const rows = await duck.rows<Vessel & { name: string | null }>(
    `SELECT vessel_key AS key, ${vesselClass('vessel_type')} AS vesselClass, length_m AS lengthM, vessel_name AS name FROM ${particulars}`,
  );
  return new Map(
    rows.map(({ name, ...vessel }) => [
      vessel.key,
      { ...vessel, lengthM: vessel.lengthM ?? Number.NaN, isGear: isGear(vessel.key, name) },
    ]),
  );
}

/** Each vessel's class and length, as best known from these days. */
export async function readVessels(duck: Duck, vesselDayPaths: string[]): Promise<(key: number) => Vessel> {
  const vessels = await vesselsIn(
    duck,
    bestKnownParticulars(scan('vessel_days', vesselDayPaths), ['vessel_type', 'length_m', 'vessel_name']),
  );
  return (key) => vessels.get(key) ?? { key, ...UNKNOWN_VESSEL };
}

/** Every vessel's track during a period, from a few consecutive days. The files are sorted, so they are only merged. */
export async function* mergeTracks(duck: Duck, dayPaths: string[], period: Period): AsyncGenerator<VesselTrack> {
  const days = dayPaths.map((path) =>
    groupByVessel(
      duck,
      `SELECT ${COLUMNS} FROM (FROM ${scan('curated', [path])} WHERE ${IS_VESSEL} AND ${during(period)})`,
    ),
  );
  const heads: (VesselTrack | undefined)[] = [];
  for (const day of days) heads.push((await day.next()).value);
  while (heads.some(Boolean)) {
    const vesselKey = Math.min(...heads.map((head) => head?.vesselKey ?? Number.POSITIVE_INFINITY));
    const parts: Track[] = [];
    for (const [index, head] of heads.entries()) {
      if (head?.vesselKey !== vesselKey) continue;
      parts.push(head.track);
      heads[index] = (await days[index].next()).value;
    }
    yield { vesselKey, track: joinTracks(parts) };
  }
}

async function* groupByVessel(duck: Duck, query: string): AsyncGenerator<VesselTrack> {
  let vesselKey = -1;
  let parts: Track[] = [];
  for await (const batch of readColumns(duck, query)) {
    const keys = columnOf(batch, 'vessel_key');
    const reports = buildTrack((name) => columnOf(batch, name));
    for (let start = 0, end = 0; start < keys.length; start = end) {
      while (keys[end] === keys[start]) end++;
      if (keys[start] < vesselKey) throw new Error('A curated file is not sorted by vessel.');
      if (keys[start] !== vesselKey && parts.length > 0) {
        yield { vesselKey, track: joinTracks(parts) };
        parts = [];
      }
      vesselKey = keys[start];
      parts.push(sliceTrack(reports, start, end));
    }
  }
  if (parts.length > 0) yield { vesselKey, track: joinTracks(parts) };
}
