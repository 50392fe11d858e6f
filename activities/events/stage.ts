/** One pass over a day for the named events, and for the summaries that the month's rules need. */

import { dayPeriod, HOUR } from '../../ais/calendar.js';
import type { Detection } from '../../ais/detection/episodes.js';
import { PairRuns } from '../../ais/detection/pair-runs.js';
import { Proximity } from '../../ais/detection/proximity.js';
import { FIX_FIELDS, type SegmentContext } from '../../ais/detection/rule.js';
import { RULES } from '../../ais/detection/rules.js';
import { detectOnTrack } from '../../ais/detection/track-detections.js';
import { type DetectionSettings, detectionSettings } from '../../ais/settings.js';
import { surroundingsOf } from '../../queries/atlas.js';
import { columnOf, NumberTable, readColumns } from '../../store/lake/columns.js';
import { readVessels } from '../../store/lake/tracks.js';
import { listZones, type StoredZone } from '../../store/postgres/zones.js';
import { atlasAround, planDayWithAtlas, tracksAround } from '../engine/day-context.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';
import { DetectionLog } from './detection-log.js';
import { Presence } from './presence.js';

export interface Options {
  settings: DetectionSettings;
  zones: StoredZone[];
}

export const events: Stage<Options> = {
  version: 2,
  grain: 'day',
  tables: ['flags', 'sightings', 'activity'],
  plan: async (day, catalogue, settings) =>
    planDayWithAtlas(day, catalogue, {
      settings: detectionSettings(settings),
      zones: await catalogue.remember('zones', listZones),
    }),
  build: findEvents,
};

async function findEvents(task: Task<Options>, { duck, folder }: Workbench): Promise<Built> {
  const { settings, zones } = task.options;
  const day = dayPeriod(task.key);
  const surroundings = surroundingsOf(await atlasAround(duck, task), zones);
  const vesselOf = await readVessels(duck, task.paths.vessel_days ?? []);
  const detections = await DetectionLog.create(duck);
  const pairRuns = new PairRuns((key, detection) => detections.add(key, detection));
  const proximity = new Proximity({ ...surroundings, vesselOf }, settings);
  const presence = await Presence.create(duck, day, settings);
  const fixes = await NumberTable.create(duck, 'fixes', FIX_FIELDS);
  // What happens near midnight is seen by both days, and the month merges the two.
  const isToday = ({ start, end }: Detection): boolean => end >= day.start && start < day.end;

  const eachSegment = (context: SegmentContext): Detection[] => {
    presence.add(context);
    for (const fix of proximity.fixesOf(context, { ...day, start: day.start - HOUR }))
      for (const field of FIX_FIELDS) fixes.add(fix[field]);
    return [];
  };
  for await (const { vesselKey, track } of tracksAround(duck, task))
    for (const found of detectOnTrack(vesselOf(vesselKey), track, {
      ...surroundings,
      settings,
      rules: RULES,
      eachSegment,
    }))
      if (isToday(found)) detections.add(vesselKey, found);
  fixes.close();

  const keep = (key: number, found: Detection): unknown => isToday(found) && pairRuns.add(key, found);
  for await (const batch of readColumns(duck, 'FROM fixes ORDER BY time, key')) {
    const [key, time, lat, lon, east, north, lostKnots, turnRate] = FIX_FIELDS.map((name) => columnOf(batch, name));
    for (let i = 0; i < batch.numRows; i++)
      proximity.push(
        {
          key: key[i],
          time: time[i],
          lat: lat[i],
          lon: lon[i],
          east: east[i],
          north: north[i],
          lostKnots: lostKnots[i],
          turnRate: turnRate[i],
        },
        keep,
      );
  }
  pairRuns.close();
  await presence.write(task, folder);
  return { counts: { rows: await detections.write(task, outputPath(folder, 'flags')) } };
}
