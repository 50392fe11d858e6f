/** Reports that a caller sends, cleaned as the lake's are. */

import { wrapDegrees } from '../ais/geodesy.js';
import { cleanCog, cleanSog, isUsablePosition, spellingsOf } from '../ais/readings.js';
import { buildTrack, type Track } from '../ais/track.js';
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

/** By MMSI. */
export function toTracks(reports: Report[]): Map<string, Track> {
  const rows = new Map<string, Row[]>();
  for (const { mmsi, time, lat, lon, sog, cog } of reports.filter((report) =>
    isUsablePosition(report.lat, report.lon),
  )) {
    const [id] = spellingsOf(mmsi);
    if (!rows.has(id)) rows.set(id, []);
    rows.get(id)?.push({
      time,
      lat: roundTo(lat, 5),
      lon: roundTo(wrapDegrees(lon), 5),
      sog: cleanSog(sog),
      cog: cleanCog(cog),
      heading: Number.NaN,
      nav_status: Number.NaN,
    });
  }
  const gaps = ({ sog, cog }: Row): number => Number(Number.isNaN(sog)) + Number(Number.isNaN(cog));
  return new Map(
    [...rows].map(([id, own]) => {
      own.sort((a, b) => a.time - b.time || gaps(a) - gaps(b) || a.lat - b.lat || a.lon - b.lon);
      const distinct = own.filter((row, index) => row.time !== own[index - 1]?.time);
      return [id, buildTrack((name) => Float64Array.from(distinct, (row) => row[name]))];
    }),
  );
}
