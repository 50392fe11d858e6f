/** Reads curated reports a vessel at a time, so memory is bounded by the longest track and not by the file. */

import { buildTrack, joinTracks, sliceTrack, TRACK_COLUMNS, type Track } from '../../ais/track.js';
import { readColumns } from './columns.js';
import type { Duck } from './duck.js';
import { IS_VESSEL, scan, seconds } from './sql.js';

export interface VesselTrack {
  vesselKey: number;
  track: Track;
}

const COLUMNS = `vessel_key, ${TRACK_COLUMNS.map((name) => (name === 'time' ? `${seconds('time')} AS time` : name))}`;

/** Tracks of the reports that match `where`, which may be any condition on any number of files. */
export function selectTracks(duck: Duck, paths: string[], where: string): AsyncGenerator<VesselTrack> {
  return tracksOf(duck, `FROM ${scan('curated', paths)} WHERE ${IS_VESSEL} AND (${where})`);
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
