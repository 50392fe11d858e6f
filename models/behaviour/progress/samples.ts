/** One report of each ten minutes, so that a vessel looks the same however often she is heard. */

import { compassDegrees, type TimedPosition } from '../../../ais/geodesy.js';
import { MAX_SPARSE_LEG_SECONDS } from '../../../ais/legs.js';
import { slotOf } from '../../../ais/slots.js';
import { findStops } from '../../../ais/stops.js';
import { legCourse, legKnots, pickReports, type Track, type TrackSettings } from '../../../ais/track.js';

export interface Sample extends TimedPosition {
  knots: number;
  course: number;
  /** Whether the logbook would have her at rest, and she is not drifting. */
  isStill: boolean;
}

/** A ship at anchor swings no faster. One that drifts with the current may be slow enough for a rest in the logbook. */
const MAX_STILL_KNOTS = 0.3;

function firstOfEachSlot(segment: Track): Track {
  const { time } = segment;
  const reports: number[] = [];
  for (let report = 0; report < time.length; report++) {
    if (report === 0 || slotOf(time[report]) !== slotOf(time[report - 1])) reports.push(report);
  }
  return pickReports(segment, reports);
}

/**
 * Speed and course are those that she reported, since a satellite's time stamps are too rough to compute them from.
 * Without them they are those of the leg before, and a report with neither is left out.
 */
export function samplesOf(segment: Track, settings: TrackSettings): Sample[] {
  const track = firstOfEachSlot(segment);
  const { time, lat, lon, sog, cog } = track;
  const stillness = new Uint8Array(time.length);
  for (const { first, last } of findStops(track, settings)) stillness.fill(1, first, last + 1);
  const samples: Sample[] = [];
  for (let report = 0; report < time.length; report++) {
    const hasSpeed = !Number.isNaN(sog[report]);
    const hasCourse = !Number.isNaN(cog[report]);
    const hasLeg = report > 0 && time[report] - time[report - 1] <= MAX_SPARSE_LEG_SECONDS;
    if (!hasLeg && !(hasSpeed && hasCourse)) continue;
    const knots = hasSpeed ? sog[report] : legKnots(track, report - 1, report);
    samples.push({
      time: time[report],
      lat: lat[report],
      lon: lon[report],
      knots,
      course: hasCourse ? cog[report] : compassDegrees(legCourse(track, report - 1, report)),
      isStill: stillness[report] === 1 && knots < MAX_STILL_KNOTS,
    });
  }
  return samples;
}
