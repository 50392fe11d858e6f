/** Detects the signals in a day's tracks, and writes the summaries that the signals about a whole month need. */

import { dayPeriod, HOUR, type Period } from '../../ais/calendar.js';
import { type DetectionSettings, detectionSettings } from '../../ais/settings.js';
import type { SegmentContext } from '../../detection/kind.js';
import { KINDS } from '../../detection/kinds.js';
import { Proximity } from '../../detection/pairs/proximity.js';
import { PairRuns } from '../../detection/pairs/runs.js';
import type { Detection } from '../../detection/signal.js';
import { detectOnSegments } from '../../detection/tracks.js';
import { surroundingsOf } from '../../queries/atlas.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { readVessels } from '../../store/lake/vessels.js';
import { listZones, type StoredZone } from '../../store/postgres/zones.js';
import { type JobContext, outputPath } from '../engine/job.js';
import { sumCounts } from '../engine/shares.js';
import type { BuildResult, Task } from '../engine/stage.js';
import { ALL_VESSELS, rowFilterOf } from '../engine/vessel-ranges.js';
import { atlasAround, DETECTION_PASS, planDayWithAtlas } from '../tracks/day-inputs.js';
import type { DayShare, TrackStage, VesselProcessor } from '../tracks/pass.js';
import { DetectionLog } from './detection-log.js';
import { addFix, forEachFix } from './fixes.js';
import { Presence } from './presence.js';

export interface Options {
  settings: DetectionSettings;
  zones: StoredZone[];
}

export const events: TrackStage<Options> = {
  version: 5,
  grain: 'day',
  tables: ['flags', 'sightings', 'activity'],
  pass: DETECTION_PASS,
  tablesToCombine: ['fixes'],
  plan: async (day, catalogue, settings) =>
    planDayWithAtlas(day, catalogue, {
      settings: detectionSettings(settings),
      zones: (await catalogue.remember('zones', listZones)).filter(({ alerts }) => alerts),
    }),
  openProcessor,
  build: checkPairs,
};

/** What happens near midnight is seen by both days, and the month merges the two. */
const isIn = (day: Period, { start, end }: Detection): boolean => end >= day.start && start < day.end;

async function openProcessor(
  task: Task<Options>,
  { folder }: JobContext,
  { day, vesselOf }: DayShare,
): Promise<VesselProcessor> {
  const { settings, zones } = task.options;
  const surroundings = surroundingsOf(atlasAround(task), zones);
  const proximity = new Proximity({ ...surroundings, vesselOf }, settings);
  const detections = new DetectionLog(folder);
  const presence = new Presence(folder, day, settings);
  const fixes = new ColumnFile('fixes', outputPath(folder, 'fixes'), ['vessel_key']);
  return {
    add(vesselReports) {
      const { vessel, mmsi } = vesselReports;
      const segmented = vesselReports.trackAround(day, settings.tracks);
      const eachSegment = (context: SegmentContext): Detection[] => {
        presence.add(mmsi, context);
        const vesselCode = fixes.codeOf(vessel.key);
        for (const fix of proximity.fixesOf(context, { ...day, start: day.start - HOUR }))
          addFix(fixes, vesselCode, fix);
        return [];
      };
      if (segmented) {
        const checks = { ...surroundings, settings, kinds: KINDS, eachSegment };
        for (const found of detectOnSegments(vessel, segmented, checks)) {
          if (isIn(day, found)) detections.add(found, mmsi);
        }
      }
      presence.endVessel(vesselReports);
    },
    async close() {
      fixes.close();
      presence.close();
      return { rows: detections.close() };
    },
  };
}

/** The signals about two vessels, which no share can check alone. */
async function checkPairs(task: Task<Options>, { folder }: JobContext): Promise<BuildResult> {
  const { settings, zones } = task.options;
  const { paths, shares } = task;
  const day = dayPeriod(task.key);
  const vesselOf = readVessels(paths.vessel_days ?? [], rowFilterOf(ALL_VESSELS));
  const proximity = new Proximity({ ...surroundingsOf(atlasAround(task), zones), vesselOf }, settings);
  const detections = new DetectionLog(folder);
  const pairRuns = new PairRuns((key, found) =>
    detections.add(found, vesselOf(key).mmsi, vesselOf(found.otherKey as number).mmsi),
  );
  const keep = (key: number, found: Detection): void => {
    if (isIn(day, found)) pairRuns.add(key, found);
  };
  forEachFix(shares.paths.fixes ?? [], proximity.reachMetres, (fix) => proximity.push(fix, keep));
  pairRuns.close();
  return { counts: { rows: detections.close() + sumCounts(shares.counts).rows } };
}
