/** The one way in which a vessel's track is checked, for backfills, live feeds and the API alike. */

import { type SegmentedTrack, splitSegments } from '../ais/segments.js';
import type { DetectionSettings } from '../ais/settings.js';
import type { Track } from '../ais/track.js';
import type { Vessel } from '../ais/vessel.js';
import {
  type Kind,
  type Observation,
  type SegmentContext,
  type Surroundings,
  thresholdsOf,
  toPlacedDetection,
} from './kind.js';
import { sailedLegsOf } from './legs.js';
import type { Detection } from './signal.js';

export interface TrackChecks extends Surroundings {
  settings: DetectionSettings;
  kinds: Kind[];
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
  const kinds = vessel.isGear ? [] : checks.kinds;
  const found: Detection[] = [];
  const add = (kind: Kind, observations?: Observation[]): void => {
    if (observations) for (const seen of observations) found.push(toPlacedDetection(kind, seen, places, usual));
  };

  for (const segment of segments) {
    const legs = sailedLegsOf({ segment, places, usual, settings: settings.tracks });
    const context = { places, zones, cables, usualFor, vessel, usual, segment, legs };
    for (const detection of checks.eachSegment(context)) found.push(detection);
    for (const kind of kinds) add(kind, kind.detect?.(context, thresholdsOf(kind, settings)));
  }
  const whole = { places, zones, cables, usualFor, vessel, track, segments, strays };
  for (const kind of kinds) add(kind, kind.detectInReports?.(whole, thresholdsOf(kind, settings)));
  return found;
}
