/** One pass over a day for the named events, and for the summaries that the month's rules need. */

import { Area, type Polygons } from '../../ais/areas.js';
import { dayPeriod, monthOf } from '../../ais/calendar.js';
import { PairRuns } from '../../ais/detection/pair-runs.js';
import { fixAt, Proximity } from '../../ais/detection/proximity.js';
import type { EventSettings, VesselEvent } from '../../ais/detection/rule.js';
import { movementEvents } from '../../ais/detection/track-detections.js';
import { legsOf } from '../../ais/legs.js';
import { PlaceIndex } from '../../ais/place-index.js';
import { identityEvents } from '../../ais/rules/position-jump.js';
import { splitSegments } from '../../ais/segments.js';
import type { Settings } from '../../ais/settings.js';
import { type Baseline, BaselineTraffic } from '../../models/baseline.js';
import { loadPorts } from '../../reference/ports.js';
import { columnOf, NumberTable, readColumns } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { readVessels } from '../../store/lake/tracks.js';
import { loadAnomalyModel, modelOfMonth } from '../../store/postgres/models.js';
import { listZones } from '../../store/postgres/zones.js';
import { planDay, tracksAround } from '../engine/day-context.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Built, Stage, Task } from '../engine/stage.js';
import { DetectionLog } from './detection-log.js';
import { Presence } from './presence.js';

interface Options {
  settings: EventSettings;
  zones: { name: string; area: Polygons }[];
  /** Whose baseline tells lanes and anchorages. Rules that need none work without a model. */
  modelVersion?: string;
}

export const eventSettings = ({ short, long, passages, anomalies, live, alerts, ...rules }: Settings): EventSettings =>
  rules;

export const events: Stage<Options, Baseline | undefined> = {
  version: 1,
  grain: 'day',
  tables: ['flags', 'sightings', 'activity'],
  async plan(day, catalogue, settings) {
    const [modelVersion, zones] = await catalogue.remember(
      `events/${monthOf(day)}`,
      async (db) => [await modelOfMonth(db, monthOf(day)), await listZones(db)] as const,
    );
    return planDay(day, catalogue, { settings: eventSettings(settings), zones, modelVersion });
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
  const encounters = new PairRuns((key, event) => detections.add(key, event));
  const presence = await Presence.create(duck, day, settings, places);
  const fixes = await NumberTable.create(duck, 'fixes', FIX_COLUMNS);
  // An event near midnight is seen by both days, and the month merges the two.
  const keep = (key: number, event: VesselEvent): void => {
    if (event.end >= day.start && event.start < day.end)
      (event.kind === 'encounter' ? encounters : detections).add(key, event);
  };

  for await (const { vesselKey, track } of tracksAround(duck, task)) {
    const vessel = vesselOf(vesselKey);
    const segmentation = splitSegments(track, settings.tracks.maxKnots);
    for (const event of identityEvents(track, segmentation, settings)) keep(vesselKey, event);
    for (const segment of segmentation.segments) {
      const legs = legsOf(segment);
      for (const event of movementEvents({ vessel, segment, legs, places, zones, settings })) keep(vesselKey, event);
      presence.add(vessel, segment, legs);
      for (const leg of legs) {
        const fix = leg.end < day.end && fixAt(segment, leg, vessel, places, settings);
        if (fix) fixes.add(fix.key).add(fix.time).add(fix.lat).add(fix.lon).add(fix.east).add(fix.north);
      }
    }
  }
  fixes.close();
  await replayFixes(duck, new Proximity(vesselOf, places, settings, keep));
  encounters.close();
  await presence.write(task, folder);
  return { counts: { rows: await detections.write(task, outputPath(folder, 'flags'), modelVersion) } };
}

async function replayFixes(duck: Duck, proximity: Proximity): Promise<void> {
  for await (const batch of readColumns(duck, 'FROM fixes ORDER BY time, key')) {
    const [key, time, lat, lon, east, north] = FIX_COLUMNS.map((name) => columnOf(batch, name));
    for (let row = 0; row < batch.numRows; row++) {
      proximity.push({
        key: key[row],
        time: time[row],
        lat: lat[row],
        lon: lon[row],
        east: east[row],
        north: north[row],
      });
    }
  }
}
