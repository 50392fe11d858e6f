/** The one way in which a vessel's track is checked, for backfills, live feeds and the API alike. */

import { legsOf, MAX_SPARSE_LEG_SECONDS, MIN_LEG_SECONDS, sharedLegsOf } from '../legs.js';
import { type SegmentedTrack, splitSegments } from '../segments.js';
import type { DetectionSettings } from '../settings.js';
import type { Track } from '../track.js';
import type { Vessel } from '../vessel.js';
import type { Detection } from './episodes.js';
import {
  type Observation,
  type Rule,
  type SegmentContext,
  type Surroundings,
  thresholdsOf,
  toDetection,
} from './rule.js';

export interface TrackChecks extends Surroundings {
  settings: DetectionSettings;
  rules: Rule[];
  /** Is given each segment, for a model's windows and whatever else the caller needs of it. */
  eachSegment(context: SegmentContext): Detection[];
}

export const detectOnTrack = (vessel: Vessel, track: Track, checks: TrackChecks): Detection[] =>
  detectOnSegments(vessel, { track, ...splitSegments(track, checks.settings.tracks.maxKnots) }, checks);

export function detectOnSegments(vessel: Vessel, segmentation: SegmentedTrack, checks: TrackChecks): Detection[] {
  const { settings, rules, eachSegment, ...surroundings } = checks;
  const usual = checks.usualFor(vessel);

  const apply = (hook: (rule: Rule, thresholds: Record<string, number>) => Observation[] | undefined): Detection[] =>
    (vessel.isGear ? [] : rules).flatMap(
      (rule) =>
        hook(rule, thresholdsOf(rule, settings))?.map((seen) => toDetection(rule, seen, usual.vesselsAt(seen))) ?? [],
    );

  const inSegments = segmentation.segments.flatMap((segment) => {
    const legs = sharedLegsOf(segment);
    const isUnbroken =
      legs.every(({ follows }, index) => follows || index === 0) &&
      legs[0]?.from === 0 &&
      segment.time[segment.time.length - 1] - legs[legs.length - 1].end < MIN_LEG_SECONDS;
    const context = {
      ...surroundings,
      vessel,
      usual,
      segment,
      legs,
      sparseLegs: isUnbroken ? legs : legsOf(segment, MAX_SPARSE_LEG_SECONDS),
    };
    return eachSegment(context).concat(apply((rule, values) => rule.detect?.(context, values)));
  });
  const whole = { ...surroundings, vessel, ...segmentation };
  return inSegments.concat(apply((rule, values) => rule.detectInReports?.(whole, values)));
}
