/** What the active behaviour model of a vessel's sea expected of it. */

import { HOUR, isoTime, type Period } from '../ais/calendar.js';
import { ALL_SEAS, seaOfTrack } from '../ais/seas.js';
import { splitSegments } from '../ais/segments.js';
import type { Expectation } from '../models/behaviour/expectation.js';
import { HABIT_SECONDS } from '../models/behaviour/windows.js';
import { groundAt } from '../reference/places.js';
import { UNKNOWN_VESSEL } from '../store/lake/vessels.js';
import { activeVersions } from '../store/postgres/models.js';
import { loadSettings } from '../store/postgres/settings.js';
import { roundTo } from '../util/statistics.js';
import { contextOf, type ScoringServices } from './track-scores.js';
import { readTrack } from './vessels.js';

export type ExpectedLeg = Omit<Expectation, keyof Period> & { startTime: string; endTime: string };

/** Earliest first. Empty where the sea has no model, or the vessel was not heard for an hour on end. */
export async function expectedLegs(services: ScoringServices, mmsi: string, period: Period): Promise<ExpectedLeg[]> {
  const { db, queries } = services;
  const around = { start: period.start - HABIT_SECONDS, end: period.end + HOUR };
  const [track, versions] = await Promise.all([
    queries.use((duck) => readTrack(duck, services, mmsi, around)),
    activeVersions(db),
  ]);
  if (!track || !(versions[seaOfTrack(track)] ?? versions[ALL_SEAS])) return [];
  const scorers = await services.scorers.get(db);
  const settings = await loadSettings(db);
  const { vessels, surroundings } = await contextOf(services, new Map([[mmsi, track]]));
  const vessel = vessels.get(mmsi) ?? { ...UNKNOWN_VESSEL, key: Number(mmsi) || 0 };
  const rounded = (value: number | null): number | null => value && roundTo(value, 1);
  return splitSegments(track, settings.tracks.maxKnots, groundAt)
    .segments.flatMap((segment) => scorers.expect({ vessel, segment, usual: surroundings.usualFor(vessel) }))
    .filter(({ start, end }) => end > period.start && start < period.end)
    .sort((a, b) => a.start - b.start)
    .map(({ start, end, knots, lowKnots, highKnots, course, courseLeeway }) => ({
      startTime: isoTime(Math.round(start)),
      endTime: isoTime(Math.round(end)),
      knots: roundTo(knots, 1),
      lowKnots: roundTo(lowKnots, 1),
      highKnots: roundTo(highKnots, 1),
      course: rounded(course),
      courseLeeway: rounded(courseLeeway),
    }));
}
