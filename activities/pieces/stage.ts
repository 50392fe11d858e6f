/**
 * Cuts a day's tracks into pieces: the parts of trajectories that lie within the day, which ais/ calls fragments.
 * On the way it leaves out impossible jumps, resamples the trajectories, and writes each vessel's logbook.
 */

import { type CutSettings, cutFragments } from '../../ais/fragments.js';
import type { Settings } from '../../ais/settings.js';
import { LAST_TIMES_KEPT } from '../../queries/presents.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { firstAtLeast } from '../../util/statistics.js';
import { type JobContext, outputPath } from '../engine/job.js';
import { sumCounts } from '../engine/shares.js';
import type { Task } from '../engine/stage.js';
import { planDay, TRACK_PASS } from '../tracks/day-inputs.js';
import type { DayShare, TrackStage, VesselProcessor } from '../tracks/pass.js';
import { Logs } from './logs.js';
import { Vertices } from './vertices.js';

export const cutSettings = ({ tracks, short, long }: Settings): CutSettings => ({ tracks, short, long });

export const pieces: TrackStage<CutSettings> = {
  version: 4,
  grain: 'day',
  tables: ['pieces', 'vertices', 'day_log', 'waypoints', 'declarations'],
  pass: TRACK_PASS,
  plan: (day, catalogue, settings) => planDay(day, catalogue, cutSettings(settings)),
  openProcessor,
  async build({ shares: { counts } }) {
    const lastTimes = latestOf(counts.flatMap((share) => (share.lastTimes ?? []) as number[]));
    return { counts: { ...sumCounts(counts), lastTimes, newest: lastTimes.at(-1) ?? 0 } };
  },
};

const latestOf = (times: number[]): number[] => times.sort((a, b) => a - b).slice(-LAST_TIMES_KEPT);

async function openProcessor(
  { options }: Task<CutSettings>,
  { folder }: JobContext,
  { day }: DayShare,
): Promise<VesselProcessor> {
  const fragments = new ColumnFile('pieces', outputPath(folder, 'pieces'));
  const vertices = new Vertices(folder, options);
  const logs = new Logs(folder, day, options.tracks);
  let jumps = 0;
  let lastTimes: number[] = [];
  return {
    add(vesselReports) {
      const { key } = vesselReports.vessel;
      const segmented = vesselReports.trackAround(day, options.tracks);
      logs.add(vesselReports, segmented?.segments);
      if (!segmented) return;
      const { track, segments, strays } = segmented;
      jumps += strays.filter((report) => track.time[report] >= day.start && track.time[report] < day.end).length;
      const ofDay = track.time.subarray(firstAtLeast(track.time, day.start), firstAtLeast(track.time, day.end));
      lastTimes = latestOf([...lastTimes, ...ofDay.subarray(-LAST_TIMES_KEPT)]);
      for (const segment of segments) {
        const { time, lat, lon } = segment;
        for (const fragment of cutFragments(segment, day, options)) {
          const { kind, first, last, openStart, openEnd, metres } = fragment;
          fragments.add(key).addValue(vesselReports.mmsi).addValue(kind);
          fragments.addAll([time[first], time[last], lat[first], lon[first], lat[last], lon[last]]);
          fragments.addAll([Number(openStart), Number(openEnd), last - first + 1, metres]);
          vertices.add(key, kind, time[first], segment, fragment);
        }
      }
    },
    async close() {
      logs.close();
      return { rows: fragments.close(), jumps, lastTimes, vertices: vertices.close() };
    },
  };
}
