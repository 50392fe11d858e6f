/** A report's speed and course for the summaries: as reported, or computed from positions where its file has none at all. */

import { KNOT, METRES_PER_DEGREE, RADIANS } from '../../ais/geodesy.js';
import { MAX_LEG_SECONDS, magnitude } from '../../ais/legs.js';
import { LIMITS } from '../../ais/readings.js';
import { readRows } from '../../store/lake/compact-rows.js';
import { roundAway } from '../../util/statistics.js';
import type { DayShare, VesselReports } from '../tracks/pass.js';

const FIELDS = ['sog', 'cog'] as const;
/** The source files that have no SOG, and those that have no COG. */
export type FilesWithoutMotion = Record<(typeof FIELDS)[number], Set<string>>;
export type Motion = Record<(typeof FIELDS)[number], Float64Array>;

/** The share's own reports nearly always show that every file has both. Only otherwise are the whole days read. */
export function sourcesWithoutMotion(paths: string[], { day, eachVessel }: DayShare): FilesWithoutMotion {
  const all = new Set<string>();
  const filesWith = { sog: new Set<string>(), cog: new Set<string>() };
  for (const { reports, staticIndex, staticRows } of eachVessel()) {
    const { time, sog, cog } = reports;
    for (let at = 0; at < time.length && time[at] < day.end; at++) {
      if (at > 0 && staticIndex[at] === staticIndex[at - 1]) continue;
      const { source_file } = staticRows[staticIndex[at]];
      all.add(source_file);
      if (!Number.isNaN(sog[at])) filesWith.sog.add(source_file);
      if (!Number.isNaN(cog[at])) filesWith.cog.add(source_file);
    }
  }
  const allHaveBoth = FIELDS.every((field) => filesWith[field].size === all.size);
  if (allHaveBoth) return { sog: new Set(), cog: new Set() };

  for (const path of paths) {
    const { numbers, staticIndex, staticRows } = readRows([path], {
      numbers: FIELDS,
      staticFields: ['source_file'],
    });
    for (const field of FIELDS) {
      const values = numbers[field];
      let last = -1;
      for (let row = 0; row < staticIndex.length; row++) {
        if (staticIndex[row] === last || Number.isNaN(values[row])) continue;
        last = staticIndex[row];
        filesWith[field].add(staticRows[last].source_file as string);
      }
    }
  }
  const without = (field: 'sog' | 'cog'): Set<string> =>
    new Set([...all].filter((name) => !filesWith[field].has(name)));
  return { sog: without('sog'), cog: without('cog') };
}

/** The time since the report before, rounded to the microsecond, since a difference of two doubles is not exact. */
export const secondsBefore = (time: Float64Array, report: number): number =>
  roundAway(time[report] - time[report - 1], 1e6);

export function motionOf(
  { reports, staticIndex, staticRows }: VesselReports,
  filesWithout: FilesWithoutMotion,
): Motion {
  if (filesWithout.sog.size + filesWithout.cog.size === 0) return reports;
  const { time, lat, lon } = reports;
  const sog = reports.sog.slice();
  const cog = reports.cog.slice();
  for (let at = 1; at < time.length; at++) {
    const seconds = secondsBefore(time, at);
    const north = lat[at] - lat[at - 1];
    const east = (((lon[at] - lon[at - 1] + 540) % 360) - 180) * Math.cos(((lat[at] + lat[at - 1]) / 2) * RADIANS);
    const knots = (magnitude(north, east) * (METRES_PER_DEGREE / KNOT)) / seconds;
    if (seconds > MAX_LEG_SECONDS || knots > LIMITS.sog.max) continue;
    const { source_file } = staticRows[staticIndex[at]];
    if (filesWithout.sog.has(source_file)) sog[at] = roundAway(knots, 10);
    if (filesWithout.cog.has(source_file) && knots > 0)
      cog[at] = roundAway(Math.atan2(east, north) / RADIANS + 360, 10) % 360;
  }
  return { sog, cog };
}
