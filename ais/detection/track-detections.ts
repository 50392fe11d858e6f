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
  /** Is called for each segment, so that the caller can add the models' detections. */
  eachSegment(context: SegmentContext): Detection[];
}

export function detectOnTrack(vessel: Vessel, track: Track, checks: TrackChecks): Detection[] {
  const { segments, strays } = splitSegments(track, checks.settings.tracks.maxKnots, checks.places.groundAt);
  return detectOnSegments(vessel, { track, segments, strays }, checks);
}

/** A feed calls this for every report, so objects are written out here. Spreading them would be slower. */
export function detectOnSegments(
  vessel: Vessel,
  { track, segments, strays }: SegmentedTrack,
  checks: TrackChecks,
): Detection[] {
  const { settings, places, zones, cables, usualFor } = checks;
  const usual = usualFor(vessel);
  const rules = vessel.isGear ? [] : checks.rules;
  const found: Detection[] = [];
  const add = (rule: Rule, observations?: Observation[]): void => {
    if (observations) for (const seen of observations) found.push(toDetection(rule, seen, usual.vesselsAt(seen)));
  };

  for (const segment of segments) {
    const legs = sharedLegsOf(segment);
    const isUnbroken =
      legs.every(({ follows }, index) => follows || index === 0) &&
      legs[0]?.from === 0 &&
      segment.time[segment.time.length - 1] - legs[legs.length - 1].end < MIN_LEG_SECONDS;
    const sparseLegs = isUnbroken ? legs : legsOf(segment, MAX_SPARSE_LEG_SECONDS);
    const context = { places, zones, cables, usualFor, vessel, usual, segment, legs, sparseLegs };
    for (const detection of checks.eachSegment(context)) found.push(detection);
    for (const rule of rules) add(rule, rule.detect?.(context, thresholdsOf(rule, settings)));
  }
  const whole = { places, zones, cables, usualFor, vessel, track, segments, strays };
  for (const rule of rules) add(rule, rule.detectInReports?.(whole, thresholdsOf(rule, settings)));
  return found;
}
