/** Computes one day's part of the atlas, the statistics of usual traffic in each cell of a grid. */

import { dayPeriod } from '../../ais/calendar.js';
import { legsOf } from '../../ais/legs.js';
import { seaOfTrack } from '../../ais/seas.js';
import type { TrackSettings } from '../../ais/track.js';
import { AtlasBuilder } from '../../models/atlas/rows.js';
import { thinned } from '../../models/atlas/thinning.js';
import { addSegmentToAtlas, VesselDayTotals } from '../../models/atlas/vessel-day.js';
import { sumAtlases, writeAtlas } from '../../queries/atlas.js';
import { isCoastal } from '../../reference/shore.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import type { Counts } from '../../util/statistics.js';
import { type JobContext, outputPath } from '../engine/job.js';
import { sumCounts } from '../engine/shares.js';
import type { BuildResult, Task } from '../engine/stage.js';
import { planDay, TRACK_PASS } from '../tracks/day-inputs.js';
import type { DayShare, TrackStage, VesselProcessor } from '../tracks/pass.js';
import { addMinutes, findClosePasses } from './close-passes.js';

export const atlas: TrackStage<TrackSettings> = {
  version: 4,
  grain: 'day',
  tables: ['atlas'],
  pass: TRACK_PASS,
  tablesToCombine: ['atlas_share', 'minutes'],
  plan: (day, catalogue, { tracks }) => planDay(day, catalogue, tracks),
  openProcessor,
  build: sumShares,
};

async function openProcessor(
  { options }: Task<TrackSettings>,
  { folder }: JobContext,
  { day }: DayShare,
): Promise<VesselProcessor> {
  const rows = new AtlasBuilder();
  const minutes = new ColumnFile('minutes', outputPath(folder, 'minutes'), ['vessel_key']);
  const seas: Counts = {};
  const totals = new VesselDayTotals();
  return {
    add(vesselReports) {
      const { vessel } = vesselReports;
      for (const segment of vesselReports.trackAround(day, options)?.segments ?? []) {
        const sea = seaOfTrack(segment);
        seas[sea] = (seas[sea] ?? 0) + 1;
        if (vessel.isGear) continue;
        const legs = legsOf(segment);
        addSegmentToAtlas(vessel, segment, legs, day, totals);
        addMinutes(minutes, vessel.key, segment, legs, day);
      }
      totals.drain(vessel.key, day, rows);
    },
    async close() {
      minutes.close();
      return { rows: writeAtlas('atlas_share', rows.build(), outputPath(folder, 'atlas_share')), seas };
    },
  };
}

async function sumShares({ key, shares }: Task<TrackSettings>, job: JobContext): Promise<BuildResult> {
  const { folder } = job;
  const closePasses = findClosePasses(shares.paths.minutes ?? [], dayPeriod(key));
  const sum = sumAtlases(shares.paths.atlas_share ?? [], closePasses.rows);
  const rows = writeAtlas('atlas', thinned(sum, isCoastal), outputPath(folder, 'atlas'));
  return { counts: { ...sumCounts(shares.counts), rows, closePassesAtSea: closePasses.atSea } };
}
