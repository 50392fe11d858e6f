/** Reads curated reports a vessel at a time, so memory is bounded by the longest track and not by the file. */

import type { Period } from '../../ais/calendar.js';
import { VESSEL_TYPES } from '../../ais/codes.js';
import { buildTrack, joinTracks, sliceTrack, TRACK_COLUMNS, type Track } from '../../ais/track.js';
import { isGear, type Vessel } from '../../ais/vessel.js';
import { readColumns } from './columns.js';
import type { Duck } from './duck.js';
import { bestKnownParticulars, IS_VESSEL, scan, seconds, timestamp } from './sql.js';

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

export const UNKNOWN_VESSEL: Omit<Vessel, 'key'> = { vesselClass: 'unspecified', lengthM: Number.NaN };

export type KnownVessel = Vessel & { mmsi: string; name: string | null };

export async function vesselsIn(duck: Duck, particulars: string): Promise<Map<number, KnownVessel>> {
  const rows = await duck.objects<{
    key: number;
    mmsi: string;
    type: number | null;
    lengthM: number | null;
    name: string | null;
  }>(
    `SELECT vessel_key AS key, mmsi, vessel_type AS type, length_m AS lengthM, vessel_name AS name FROM ${particulars}`,
  );
  return new Map(
    rows.map(({ key, mmsi, type, lengthM, name }) => {
      const { vesselClass } = VESSEL_TYPES.get(type ?? -1) ?? UNKNOWN_VESSEL;
      return [key, { key, mmsi, name, vesselClass, lengthM: lengthM ?? Number.NaN, isGear: isGear(key, name) }];
    }),
  );
}

/** Each vessel's class and length, as best known from these days. */
export async function readVessels(
  duck: Duck,
  vesselDayPaths: string[],
  where = 'true',
): Promise<(key: number) => KnownVessel> {
  const days = `(FROM ${scan('vessel_days', vesselDayPaths)} WHERE ${where})`;
  const vessels = await duck.once(days, () =>
    vesselsIn(duck, bestKnownParticulars(days, ['vessel_type', 'length_m', 'vessel_name'])),
  );
  return (key) => vessels.get(key) ?? { key, mmsi: '', name: null, ...UNKNOWN_VESSEL };
}

export async function* tracksOf(duck: Duck, query: string): AsyncGenerator<VesselTrack> {
  let vesselKey = -1;
  let parts: Track[] = [];
  for await (const batch of readColumns(duck, `SELECT ${COLUMNS} FROM (${query} ORDER BY vessel_key, time)`)) {
    const [keys, ...columns] = batch;
    const reports = buildTrack((name) => columns[TRACK_COLUMNS.indexOf(name)].slice());
    for (let start = 0, end = 0; start < keys.length; start = end) {
      while (keys[end] === keys[start]) end++;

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
