/** Finds the vessels' transits through the users' zones, and across their cables, that begin in a month. */

import { Area } from '../../ais/areas.js';
import { DAY, daysOf, HOUR, monthPeriod } from '../../ais/calendar.js';
import { splitSegments } from '../../ais/segments.js';
import { findTransits } from '../../ais/transits.js';
import { RowFile } from '../../store/lake/row-file.js';
import { extentsOf, mayVisit, scan } from '../../store/lake/sql.js';
import { selectTracks } from '../../store/lake/tracks.js';
import { listZones, type StoredZone } from '../../store/postgres/zones.js';
import { roundTo } from '../../util/statistics.js';
import { outputPath } from '../engine/job.js';
import type { Stage } from '../engine/stage.js';

/** A vessel that stays longer is no longer in transit. */
const MAX_DAYS = 14;

export const transits: Stage<{ zones: StoredZone[]; maxKnots: number }> = {
  version: 2,
  grain: 'month',
  tables: ['transits'],
  async plan(month, catalogue, { tracks: { maxKnots } }) {
    const zones = await catalogue.remember('zones', listZones);
    const { start, end } = monthPeriod(month);
    if (zones.length === 0) return undefined;
    const days = await catalogue.onDays('curated', daysOf({ start: start - DAY, end: end + MAX_DAYS * DAY }));
    return days.some((day) => day.month === month)
      ? { inputs: { curated: days, vessel_days: days }, options: { zones, maxKnots } }
      : undefined;
  },

  async build({ key, paths, options }, { duck, folder }) {
    const month = monthPeriod(key);
    const zones = options.zones.map(({ name, area, lines }) => ({
      name,
      lines,
      // A cable's line is added as a polygon, so that the area's bounds include it.
      area: new Area([...area, ...(lines.length > 0 ? [lines] : [])]),
    }));
    const candidates = await duck.rows<{ vessel_key: number; mmsi: string; near: boolean[] }>(`
      SELECT vessel_key, mmsi, [${zones.map(({ area }) => mayVisit(area))}] AS near
      FROM ${extentsOf(scan('vessel_days', paths.vessel_days ?? []))} WHERE list_bool_or(near)`);
    const byKey = new Map(candidates.map((vessel) => [vessel.vessel_key, vessel]));
    const file = new RowFile('transits', outputPath(folder, 'transits'));
    // The 0 keeps the list from being empty.
    const tracks = selectTracks(duck, paths.curated ?? [], `vessel_key IN (${[0, ...byKey.keys()]})`);
    for await (const { vesselKey, track } of tracks) {
      const { mmsi, near } = byKey.get(vesselKey) as (typeof candidates)[0];
      const nearZones = zones.filter((_, index) => near[index]);
      for (const segment of splitSegments(track, options.maxKnots).segments)
        for (const { name, area, lines } of nearZones)
          for (const { entryTime, exitTime, course, lat, lon } of findTransits(segment, area, lines)) {
            if (entryTime < month.start || entryTime >= month.end || exitTime - entryTime > MAX_DAYS * DAY) continue;
            file.add({
              zone: name,
              mmsi,
              entryTime: Math.round(entryTime),
              exitTime: Math.round(exitTime),
              hours: roundTo((exitTime - entryTime) / HOUR, 3),
              course: Math.round(course) % 360,
              lat: roundTo(lat, 5),
              lon: roundTo(lon, 5),
            });
          }
    }
    return { counts: { rows: await file.write(duck, '"zone", entry_time, mmsi') } };
  },
};
