/** Reports that a caller sends, cleaned as the lake's are. */

import { wrapDegrees } from '../ais/geodesy.js';
import { cleanCog, cleanSog, isUsablePosition, spellingsOf } from '../ais/readings.js';
import { buildTrack, type Track } from '../ais/track.js';
import { groupBy } from '../util/collections.js';
import { roundTo } from '../util/statistics.js';

export interface Report {
  mmsi: string;
  time: number;
  lat: number;
  lon: number;
  sog?: number | null;
  cog?: number | null;
}

type Row = Record<keyof Track, number>;

function cleaned({ time, lat, lon, sog, cog }: Report): Row {
  return {
    time,
    lat: roundTo(lat, 5),
    lon: roundTo(wrapDegrees(lon), 5),
    sog: cleanSog(sog),
    cog: cleanCog(cog),
    heading: Number.NaN,
    nav_status: Number.NaN,
  };
}

const missingValues = ({ sog, cog }: Row): number => [sog, cog].filter(Number.isNaN).length;

/** Of several reports at one time, the most complete is kept. */
function trackOf(reports: Report[]): Track {
  const rows = reports.map(cleaned);
  rows.sort((a, b) => a.time - b.time || missingValues(a) - missingValues(b) || a.lat - b.lat || a.lon - b.lon);
  const distinct = rows.filter((row, index) => row.time !== rows[index - 1]?.time);
  return buildTrack((name) => Float64Array.from(distinct, (row) => row[name]));
}

/** By MMSI. */
export function toTracks(reports: Report[]): Map<string, Track> {
  const usable = reports.filter(({ lat, lon }) => isUsablePosition(lat, lon));
  const byMmsi = groupBy(usable, ({ mmsi }) => spellingsOf(mmsi)[0]);
  return new Map([...byMmsi].map(([mmsi, own]) => [mmsi, trackOf(own)]));
}
