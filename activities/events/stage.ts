/** One pass over a day for the named events, and for the summaries that the month's rules need. */

import { Area, type Polygons } from '../../ais/areas.js';
import { dayPeriod, monthOf } from '../../ais/calendar.js';
import type { Detection } from '../../ais/detection/episodes.js';
import { PairRuns } from '../../ais/detection/pair-runs.js';
import { Proximity } from '../../ais/detection/proximity.js';
import { RULES } from '../../ais/detection/rules.js';
import { detectOnTrack } from '../../ais/detection/track-detections.js';
import type { Leg } from '../../ais/legs.js';
import { PlaceIndex } from '../../ais/place-index.js';
import { type DetectionSettings, detectionSettings } from '../../ais/settings.js';
import type { Track } from '../../ais/track.js';
import { type Baseline, BaselineTraffic } from '../../models/baseline.js';
import { loadPorts } from '../../reference/ports.js';
import { columnOf, NumberTable, readColumns } from '../../store/lake/columns.js';
import { readVessels } from '../../store/lake/tracks.js';
import { loadAnomalyModel, modelOfMonth } from '../../store/postgres/models.js';
import { listZones } from '../../store/postgres/zones.js';
import { planDay, tracksAround } from '../engine/day-context.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';
import { DetectionLog } from './detection-log.js';
import { Presence } from './presence.js';

export interface Options {
  settings: DetectionSettings;
  zones: { name: string; area: Polygons }[];
  /** Whose baseline tells lanes and anchorages. Rules that need none work without a model. */
  modelVersion?: string;
}

export const events: Stage<Options, Baseline | undefined> = {
  version: 1,
  grain: 'day',
  tables: ['flags', 'sightings', 'activity'],
  async plan(day, catalogue, settings) {
    const [modelVersion, zones] = await catalogue.remember(
      `events/${monthOf(day)}`,
      async (db) => [await modelOfMonth(db, monthOf(day)), await listZones(db)] as const,
    );
    return planDay(day, catalogue, { settings: detectionSettings(settings), zones, modelVersion });
  },
  load: async ({ modelVersion }, db) =>
    modelVersion ? (await loadAnomalyModel<{ baseline: Baseline }>(db, modelVersion)).baseline : undefined,
  build: findEvents,
};

const FIX_COLUMNS = ['key', 'time', 'lat', 'lon', 'east', 'north'];

async function findEvents(task: Task<Options, Baseline | undefined>, { duck, folder }: Workbench): Promise<Built> {
  const { settings, modelVersion } = task.options;
  const day = dayPeriod(task.key);
  const places = new PlaceIndex(loadPorts(), task.extras && new BaselineTraffic(task.extras));
  const zones = task.options.zones.map(({ name, area }) => ({ name, area: new Area(area) }));
  const vesselOf = await readVessels(duck, task.paths.vessel_days ?? []);
  const detections = await DetectionLog.create(duck);
  const pairRuns = new PairRuns((key, detection) => detections.add(key, detection));
  const proximity = new Proximity({ places, zones, vesselOf }, settings);
  const presence = await Presence.create(duck, day, settings, places);
  const fixes = await NumberTable.create(duck, 'fixes', FIX_COLUMNS);
  // What happens near midnight is seen by both days, and the month merges the two.
  const isToday = ({ start, end }: Detection): boolean => end >= day.start && start < day.end;

  for await (const { vesselKey, track } of tracksAround(duck, task)) {
    const vessel = vesselOf(vesselKey);
    const eachSegment = (segment: Track, legs: Leg[]): Detection[] => {
      presence.add(vessel, segment, legs);
      for (const leg of legs) {
        const fix = leg.end < day.end && proximity.fixAt(vesselKey, segment, leg);
        if (fix) fixes.add(fix.key).add(fix.time).add(fix.lat).add(fix.lon).add(fix.east).add(fix.north);
      }
      return [];
    };
    for (const found of detectOnTrack(vessel, track, { settings, rules: RULES, places, zones, eachSegment }))
      if (isToday(found)) detections.add(vesselKey, found);
  }
  fixes.close();

  const keep = (key: number, found: Detection): unknown => isToday(found) && pairRuns.add(key, found);
  for await (const batch of readColumns(duck, 'FROM fixes ORDER BY time, key')) {
    const [key, time, lat, lon, east, north] = FIX_COLUMNS.map((name) => columnOf(batch, name));
    for (let i = 0; i < batch.numRows; i++)
      proximity.push({ key: key[i], time: time[i], lat: lat[i], lon: lon[i], east: east[i], north: north[i] }, keep);
  }
  pairRuns.close();
  await presence.write(task, folder);
  return { counts: { rows: await detections.write(task, outputPath(folder, 'flags'), modelVersion) } };
}
