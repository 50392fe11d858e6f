/** One pass over a day: jumps out, stops found, trajectories cut and resampled, logbooks written. */

import { dayPeriod } from '../../ais/calendar.js';
import { type CutSettings, cutFragments, FRAGMENT_KINDS } from '../../ais/fragments.js';
import { mainSegment, splitSegments } from '../../ais/segments.js';
import type { Settings } from '../../ais/settings.js';
import { firstAtLeast } from '../../ais/statistics.js';
import { NumberTable } from '../../store/lake/columns.js';
import { timestamp } from '../../store/lake/sql.js';
import { planDay, tracksAround, withMmsi } from '../engine/day-context.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';
import { Logs } from './logs.js';
import { KIND_NAME, Vertices } from './vertices.js';

export const cutSettings = ({ tracks, short, long }: Settings): CutSettings => ({ tracks, short, long });

export const pieces: Stage<CutSettings> = {
  version: 2,
  grain: 'day',
  tables: ['pieces', 'vertices', 'logbook', 'waypoints', 'declarations'],
  plan: (day, catalogue, settings) => planDay(day, catalogue, cutSettings(settings)),
  build: cutDay,
};

// biome-ignore format: in the groups in which they are written
const FRAGMENT_COLUMNS = [
  'vessel_key', 'kind', 'open_start', 'open_end', 'reports', 'metres',
  'start_time', 'start_lat', 'start_lon', 'end_time', 'end_lat', 'end_lon', 'lat', 'lon',
];

async function cutDay(task: Task<CutSettings>, bench: Workbench): Promise<Built> {
  const { duck, folder } = bench;
  const { options } = task;
  const day = dayPeriod(task.key);
  const table = await NumberTable.create(duck, 'new_pieces', FRAGMENT_COLUMNS);
  const vertices = await Vertices.create(duck, options);
  const logs = await Logs.create(bench);
  let [jumps, newest] = [0, 0];
  for await (const { vesselKey, track } of tracksAround(duck, task)) {
    const { segments, strays } = splitSegments(track, options.tracks.maxKnots);
    jumps += strays.filter((report) => track.time[report] >= day.start && track.time[report] < day.end).length;
    newest = Math.max(newest, track.time[firstAtLeast(track.time, day.end) - 1] ?? 0);
    logs.add(vesselKey, mainSegment(segments), day, options.tracks);
    for (const segment of segments) {
      const { time, lat, lon } = segment;
      for (const fragment of cutFragments(segment, day, options)) {
        const { kind, first, last, middle } = fragment;
        table.addAll([
          vesselKey,
          FRAGMENT_KINDS.indexOf(kind),
          +fragment.openStart,
          +fragment.openEnd,
          last - first + 1,
          fragment.metres,
        ]);
        table.addAll([time[first], lat[first], lon[first], time[last], lat[last], lon[last], middle.lat, middle.lon]);
        vertices.add(vesselKey, kind, time[first], segment, fragment);
      }
    }
  }
  table.close();
  await logs.write(task, bench);
  const rows = await duck.write(
    'pieces',
    `SELECT * REPLACE (${KIND_NAME} AS kind, ${timestamp('start_time')} AS start_time, ${timestamp('end_time')} AS end_time),
            [${timestamp('start_time')}] AS piece_starts
     FROM ${withMmsi('new_pieces', task)}`,
    outputPath(folder, 'pieces'),
    'vessel_key, kind, start_time',
  );
  return { counts: { rows, jumps, newest, vertices: await vertices.write(outputPath(folder, 'vertices')) } };
}
