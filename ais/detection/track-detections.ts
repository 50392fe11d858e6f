/** The one way in which a vessel's track is checked, for backfills, live feeds and the API alike. */

import { type Leg, legsOf } from '../legs.js';
import type { Vessel } from '../place-index.js';
import { splitSegments } from '../segments.js';
import type { DetectionSettings } from '../settings.js';
import type { Track } from '../track.js';
import type { Detection } from './episodes.js';
import { type Observation, type Rule, type Surroundings, thresholdsOf, toDetection } from './rule.js';

export interface TrackChecks extends Surroundings {
  settings: DetectionSettings;
  rules: Rule[];
  /** Is given each segment, for a model's windows and whatever else the caller needs of it. */
  eachSegment(segment: Track, legs: Leg[]): Detection[];
}

export function detectOnTrack(vessel: Vessel, track: Track, checks: TrackChecks): Detection[] {
  const { settings, rules, places, zones } = checks;
  const segmentation = splitSegments(track, settings.tracks.maxKnots);
  const apply = (hook: (rule: Rule, thresholds: Record<string, number>) => Observation[] | undefined): Detection[] =>
    rules.flatMap((rule) => hook(rule, thresholdsOf(rule, settings))?.map((seen) => toDetection(rule, seen)) ?? []);

  const inSegments = segmentation.segments.flatMap((segment) => {
    const context = { vessel, segment, legs: legsOf(segment), places, zones };
    return checks.eachSegment(segment, context.legs).concat(apply((rule, values) => rule.detect?.(context, values)));
  });
  const whole = { vessel, track, places, zones, ...segmentation };
  return inSegments.concat(apply((rule, values) => rule.detectInReports?.(whole, values)));
}
