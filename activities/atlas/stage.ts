/** A day's share of the atlas of usual traffic, from all its reports. */

import { dayPeriod, MINUTE } from '../../ais/calendar.js';
import { legsOf, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { seaOfTrack } from '../../ais/seas.js';
import { splitSegments } from '../../ais/segments.js';
import type { TrackSettings } from '../../ais/settings.js';
import type { Counts } from '../../ais/statistics.js';
import { positionAt } from '../../ais/track.js';
import type { Vessel } from '../../ais/vessel.js';
import {
  ATLAS_COLUMNS,
  cellAt,
  dayBit,
  MIDDLE,
  markOf,
  SUM_SCALE,
  TOPIC,
  TOPICS,
  tileOf,
} from '../../models/atlas/grid.js';
import { rowsOf, surveySegment, type Votes } from '../../models/atlas/survey.js';
import { mergedAtlas } from '../../queries/atlas.js';
import { NumberTable } from '../../store/lake/columns.js';
import { readVessels } from '../../store/lake/tracks.js';
import { planDay, tracksAround } from '../engine/day-context.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';

export const atlas: Stage<TrackSettings> = {
  version: 1,
  grain: 'day',
  tables: ['atlas'],
  plan: (day, catalogue, { tracks }) => planDay(day, catalogue, tracks),
  build: surveyDay,
};

/** Two vessels under way in one such square in the same minute are about 300 m apart at most. */
const CLOSE_DEGREES = 0.003;

async function surveyDay(task: Task<TrackSettings>, { duck, folder }: Workbench): Promise<Built> {
  const day = dayPeriod(task.key);
  const vesselOf = await readVessels(duck, task.paths.vessel_days ?? []);
  const rows = await NumberTable.create(duck, 'votes', ['tile', ...ATLAS_COLUMNS]);
  const minutes = await NumberTable.create(duck, 'minutes', [
    'minute',
    'square',
    'vessel_key',
    'tile',
    'key',
    'vessel_group',
    'vessels',
  ]);
  const seas: Counts = {};

  for await (const { vesselKey, track } of tracksAround(duck, task)) {
    const [vessel, votes]: [Vessel, Votes] = [vesselOf(vesselKey), new Map()];
    const { group, bit } = markOf(vesselKey);
    for (const segment of splitSegments(track, task.options.maxKnots).segments) {
      const [legs, sea] = [legsOf(segment), seaOfTrack(segment)];
      seas[sea] = (seas[sea] ?? 0) + 1;
      if (vessel.isGear) continue;
      surveySegment(vessel, segment, legs, day, votes);
      for (const { start, end, knots } of legs) {
        if (knots < UNDER_WAY_KNOTS || end - start > 4 * MINUTE || end < day.start || end >= day.end) continue;
        for (let minute = Math.floor(start / MINUTE) + 1; minute * MINUTE <= end; minute++) {
          const { lat, lon } = positionAt(segment, minute * MINUTE);
          const cell = cellAt(MIDDLE, lat, lon);
          minutes
            .add(minute)
            .add(Math.floor(lat / CLOSE_DEGREES) * 2 ** 18 + Math.floor(lon / CLOSE_DEGREES))
            .add(vesselKey);
          minutes
            .add(tileOf(cell))
            .add(cell * TOPICS + TOPIC.closePasses)
            .add(group)
            .add(bit);
        }
      }
    }
    for (const row of rowsOf(votes, vesselKey, day)) rows.add(tileOf(Math.floor(row[0] / TOPICS))).addAll(row);
  }
  rows.close();
  minutes.close();

  const closePasses = `
    SELECT tile, key, vessel_group, vessels, ${dayBit(day)} AS days, ${SUM_SCALE} AS weight, 0 AS a, 0 AS b, 0 AS c, 0 AS d
    FROM minutes SEMI JOIN (SELECT minute, square FROM minutes GROUP BY ALL HAVING min(vessel_key) < max(vessel_key)) USING (minute, square)
    GROUP BY vessel_key, tile, key, vessel_group, vessels`;
  const merged = mergedAtlas(`(FROM votes UNION ALL BY NAME ${closePasses})`);
  return {
    counts: { rows: await duck.write('atlas', merged, outputPath(folder, 'atlas'), 'tile, key, vessel_group'), seas },
  };
}
