/** Where and when each vessel was heard: unbroken sightings, for silences, and hours by cell, for traffic. */

import { HOUR, type Period } from '../../ais/calendar.js';
import { type SegmentContext, thresholdsOf } from '../../ais/detection/rule.js';
import { CELL_DEGREES, METRES_PER_DEGREE, RADIANS, wrapDegrees } from '../../ais/geodesy.js';
import { type Leg, MAX_LEG_SECONDS, magnitude, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { POOR_RECEPTION_SHARE, silence } from '../../ais/rules/silence.js';
import type { DetectionSettings } from '../../ais/settings.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { firstAtLeast } from '../../util/statistics.js';
import { outputPath } from '../engine/job.js';
import type { VesselReports } from '../tracks/pass.js';

/** Coverage may end just beyond the last report, so the place that a vessel was heading for counts too. */
const AHEAD_METRES = 8000;
const HOURS_SCALE = 1e5;
const MILES_SCALE = 1e4;

export class Presence {
  private readonly sightings: ColumnFile;
  private readonly activity: ColumnFile;
  private readonly rule: Record<'minHours' | 'inshoreLengthM', number>;
  /** Of the vessel at hand, by hour and cell. The sums are whole numbers, so that they do not depend on their order. */
  private readonly sums = new Map<number, number[]>();

  constructor(
    folder: string,
    private readonly day: Period,
    settings: DetectionSettings,
  ) {
    this.sightings = new ColumnFile('sightings', outputPath(folder, 'sightings'));
    this.activity = new ColumnFile('activity', outputPath(folder, 'activity'));
    this.rule = thresholdsOf(silence, settings);
  }

  add(mmsi: string, { vessel, segment: { time, lat, lon }, sparseLegs: legs, places, usual }: SegmentContext): void {
    if (vessel.isGear) return;
    const start = firstAtLeast(time, this.day.start);
    const end = firstAtLeast(time, this.day.end);

    let first = start;
    let next = 0;
    let hours = 0;
    let miles = 0;
    let latest: Leg | undefined;
    const place = (report: number): number =>
      (Math.floor((time[report] - this.day.start) / HOUR) * 2000 + Math.floor(lat[report] / CELL_DEGREES)) * 4000 +
      Math.floor(lon[report] / CELL_DEGREES);
    for (let report = start, cell = place(start); report < end; report++) {
      for (; next < legs.length && legs[next].to <= report; next++) {
        latest = legs[next];
        if (latest.to < start || latest.knots < UNDER_WAY_KNOTS || latest.end - latest.start > MAX_LEG_SECONDS)
          continue;
        hours += (latest.end - latest.start) / HOUR;
        miles += ((latest.end - latest.start) / HOUR) * latest.knots;
      }
      const following = report === end - 1 ? Number.NaN : place(report + 1);
      if (following !== cell) {
        const sums = this.sums.get(cell) ?? [
          Math.floor(time[report] / HOUR) * HOUR,
          Math.floor(lat[report] / CELL_DEGREES),
          Math.floor(lon[report] / CELL_DEGREES),
          0,
          0,
        ];
        sums[3] += Math.round(hours * HOURS_SCALE);
        sums[4] += Math.round(miles * MILES_SCALE);
        this.sums.set(cell, sums);
        hours = miles = 0;
        cell = following;
      }
      if (report === end - 1 || time[report + 1] - time[report] >= this.rule.minHours * HOUR) {
        const knots = latest && time[report] - latest.end < 60 ? latest.knots : Number.NaN;
        const here = { lat: lat[report], lon: lon[report] };
        const { east = 0, north = 0 } = latest ?? {};
        const degrees = AHEAD_METRES / METRES_PER_DEGREE / (magnitude(east, north) || 1);
        const ahead = {
          lat: here.lat + north * degrees,
          lon: wrapDegrees(here.lon + (east * degrees) / Math.cos(here.lat * RADIANS)),
        };
        const isSmall = this.rule.inshoreLengthM > 0 && !(vessel.lengthM >= this.rule.inshoreLengthM);
        const isArriving = places.isNearPort(here, 3000) || places.metresFromLand(ahead) <= 0;
        const maySwitchOff =
          (isSmall && places.isInshore(here)) || isArriving || usual.lossShare(here) >= POOR_RECEPTION_SHARE;
        this.sightings.addLabel(mmsi).addAll([time[first], time[report], lat[first], lon[first], here.lat, here.lon]);
        this.sightings.addAll([report + 1 - first, knots, ahead.lat, ahead.lon, Number(maySwitchOff)]);
        first = report + 1;
      }
    }
  }

  /** After all of a vessel's segments. */
  endVessel({ mmsi, vessel }: VesselReports): void {
    for (const [hour, row, column, hours, miles] of this.sums.values())
      this.activity
        .addLabel(mmsi)
        .addLabel(vessel.vesselClass)
        .addAll([hour, row, column, hours / HOURS_SCALE, miles / MILES_SCALE]);
    this.sums.clear();
  }

  close(): void {
    this.sightings.close();
    this.activity.close();
  }
}
