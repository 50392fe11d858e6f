/** A day's summaries, from which the dashboard and the analyses are answered without reading its reports. */

import { addDays } from '../../ais/calendar.js';
import { MAX_TURN_SECONDS, MIN_TURN_DEGREES, MIN_TURN_KNOTS } from '../../queries/marts.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { readVessels } from '../../store/lake/vessels.js';
import { firstAtLeast, roundAway } from '../../util/statistics.js';
import { SURVEY_PASS } from '../engine/day-context.js';
import { outputPath, type Workbench } from '../engine/job.js';
import { keysOf, sumCounts } from '../engine/pass.js';
import type { Built, Task } from '../engine/stage.js';
import type { DayShare, Kernel, Station, TrackStage } from '../engine/track-pass.js';
import { Cells } from './cells.js';
import { Density, sumDensity, writeDensity } from './density.js';
import { type Motion, motionOf, secondsBefore, sourcesWithoutMotion } from './motion.js';

export const marts: TrackStage<null> = {
  version: 1,
  grain: 'day',
  tables: ['motion', 'vessel_cells', 'turns', 'density'],
  pass: SURVEY_PASS,
  joins: ['density'],

  async plan(day, catalogue) {
    // The day before, for a turn over midnight.
    const days = await catalogue.onDays('curated', [addDays(day, -1), day]);
    const own = days.filter(({ key }) => key === day);
    return own.length > 0 ? { inputs: { curated: days, vessel_days: own }, options: null } : undefined;
  },

  openKernel,
  build: joinDensity,
};

async function openKernel({ paths }: Task<null>, { duck, folder }: Workbench, share: DayShare): Promise<Kernel> {
  const silent = await sourcesWithoutMotion(duck, paths.curated ?? [], share);
  const vesselOf = await readVessels(duck, paths.vessel_days ?? [], keysOf(share.vessels));
  const cells = new Cells(folder, share.day.start);
  const turns = new ColumnFile('turns', outputPath(folder, 'turns'));
  const density = new Density();
  return {
    add(station) {
      const { reports } = station;
      const first = firstAtLeast(reports.time, share.day.start);
      const end = firstAtLeast(reports.time, share.day.end);
      if (first === end) return;
      const motion = motionOf(station, silent);
      addTurns(turns, station, motion, first, end);
      // A day's sums do not look back over midnight.
      for (const field of ['sog', 'cog'] as const) motion[field][first] = reports[field][first];
      cells.add(station, motion, first, end);
      density.addReports(reports, first, end, vesselOf(station.vessel.key).vesselClass);
    },
    async close() {
      turns.close();
      writeDensity([density], 'density', folder);
      return { rows: cells.close() };
    },
  };
}

/** Pairs of consecutive reports under way whose courses differ. */
function addTurns(
  turns: ColumnFile,
  { mmsi, reports: { time, lat, lon } }: Station,
  { sog, cog }: Motion,
  first: number,
  end: number,
): void {
  const vessel = turns.placeOf(mmsi);
  for (let at = Math.max(1, first); at < end; at++) {
    const speed = Math.min(sog[at], sog[at - 1]);
    if (!(speed >= MIN_TURN_KNOTS)) continue;
    const degrees = roundAway(180 - Math.abs(180 - Math.abs(cog[at] - cog[at - 1])), 10);
    if (!(degrees >= MIN_TURN_DEGREES)) continue;
    const seconds = roundAway(secondsBefore(time, at), 1000);
    if (seconds <= MAX_TURN_SECONDS)
      turns.add(vessel).addAll([time[at], lat[at], lon[at], speed, cog[at - 1], cog[at], degrees, seconds]);
  }
}

async function joinDensity({ shares }: Task<null>, { duck, folder }: Workbench): Promise<Built> {
  writeDensity(await sumDensity(duck, shares.paths.density ?? []), 'density', folder);
  return { counts: sumCounts(shares.counts) };
}
