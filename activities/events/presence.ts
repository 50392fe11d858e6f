/**
 * Records where and when each vessel was heard, for the signals that look at a whole month. The table `sightings` has each period
 * in which a vessel was heard without a long silence. The table `activity` has its hours and miles under way, by hour and cell.
 */

import { HOUR, type Period } from '../../ais/calendar.js';
import { CELL_DEGREES, METRES_PER_DEGREE, RADIANS, wrapDegrees } from '../../ais/geodesy.js';
import { type Leg, MAX_LEG_SECONDS, magnitude, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import type { DetectionSettings } from '../../ais/settings.js';
import { type SegmentContext, thresholdsOf } from '../../detection/kind.js';
import { POOR_RECEPTION_SHARE, silence } from '../../detection/signals/silence.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { firstAtLeast } from '../../util/statistics.js';
import { outputPath } from '../engine/job.js';
import type { VesselReports } from '../tracks/pass.js';

/** Coverage may end just beyond the last report, so the place that a vessel was heading for counts too. */
const AHEAD_METRES = 8000;
const HOURS_SCALE = 1e5;
const MILES_SCALE = 1e4;

/** One vessel's hour in one cell. The sums are scaled to whole numbers, so that they do not depend on the order of their terms. */
interface CellHour {
  hour: number;
  row: number;
  column: number;
  hours: number;
  miles: number;
}

export class Presence {
  private readonly sightings: ColumnFile;
  private readonly activity: ColumnFile;
  private readonly thresholds: Record<'minHours' | 'inshoreLengthM', number>;
  /** For the current vessel. */
  private readonly sums = new Map<number, CellHour>();

  constructor(
    folder: string,
    private readonly day: Period,
    settings: DetectionSettings,
  ) {
    this.sightings = new ColumnFile('sightings', outputPath(folder, 'sightings'));
    this.activity = new ColumnFile('activity', outputPath(folder, 'activity'));
    this.thresholds = thresholdsOf(silence, settings);
  }

  add(mmsi: string, context: SegmentContext): void {
    if (context.vessel.isGear) return;
    const { time, lat, lon } = context.segment;
    const legs = context.legs;
    const start = firstAtLeast(time, this.day.start);
    const end = firstAtLeast(time, this.day.end);
    const cellHourOf = (report: number): number =>
      (Math.floor((time[report] - this.day.start) / HOUR) * 2000 + Math.floor(lat[report] / CELL_DEGREES)) * 4000 +
      Math.floor(lon[report] / CELL_DEGREES);

    let sightingStart = start;
    let nextLeg = 0;
    let lastLeg: Leg | undefined;
    let hours = 0;
    let miles = 0;
    let cellHour = cellHourOf(start);
    for (let report = start; report < end; report++) {
      for (; nextLeg < legs.length && legs[nextLeg].to <= report; nextLeg++) {
        lastLeg = legs[nextLeg];
        const seconds = lastLeg.end - lastLeg.start;
        if (lastLeg.to < start || lastLeg.knots < UNDER_WAY_KNOTS || seconds > MAX_LEG_SECONDS) continue;
        hours += seconds / HOUR;
        miles += (seconds / HOUR) * lastLeg.knots;
      }
      const isLast = report === end - 1;
      const following = isLast ? Number.NaN : cellHourOf(report + 1);
      if (following !== cellHour) {
        const sums = this.sums.get(cellHour) ?? {
          hour: Math.floor(time[report] / HOUR) * HOUR,
          row: Math.floor(lat[report] / CELL_DEGREES),
          column: Math.floor(lon[report] / CELL_DEGREES),
          hours: 0,
          miles: 0,
        };
        sums.hours += Math.round(hours * HOURS_SCALE);
        sums.miles += Math.round(miles * MILES_SCALE);
        this.sums.set(cellHour, sums);
        hours = 0;
        miles = 0;
        cellHour = following;
      }
      if (isLast || time[report + 1] - time[report] >= this.thresholds.minHours * HOUR) {
        this.addSighting(mmsi, context, sightingStart, report, lastLeg);
        sightingStart = report + 1;
      }
    }
  }

  /** Of the reports `first` to `last`, with what the signal `silence` needs to know of how it ended. */
  private addSighting(mmsi: string, context: SegmentContext, first: number, last: number, lastLeg?: Leg): void {
    const { vessel, places, usual } = context;
    const { time, lat, lon } = context.segment;
    const knots = lastLeg && time[last] - lastLeg.end < 60 ? lastLeg.knots : Number.NaN;
    const here = { lat: lat[last], lon: lon[last] };
    const { east = 0, north = 0 } = lastLeg ?? {};
    const degrees = AHEAD_METRES / METRES_PER_DEGREE / (magnitude(east, north) || 1);
    const ahead = {
      lat: here.lat + north * degrees,
      lon: wrapDegrees(here.lon + (east * degrees) / Math.cos(here.lat * RADIANS)),
    };
    const isKnownLarge = vessel.lengthM >= this.thresholds.inshoreLengthM;
    const isSmall = this.thresholds.inshoreLengthM > 0 && !isKnownLarge;
    const isArriving = places.isNearPort(here, 3000) || places.metresFromLand(ahead) <= 0;
    const maySwitchOff =
      (isSmall && places.isInshore(here)) || isArriving || usual.lossShare(here) >= POOR_RECEPTION_SHARE;
    this.sightings.addValue(mmsi).addAll([time[first], time[last], lat[first], lon[first], here.lat, here.lon]);
    this.sightings.addAll([last + 1 - first, knots, ahead.lat, ahead.lon, Number(maySwitchOff)]);
  }

  /** Call it after all of a vessel's segments. */
  endVessel({ mmsi, vessel }: VesselReports): void {
    for (const { hour, row, column, hours, miles } of this.sums.values())
      this.activity
        .addValue(mmsi)
        .addValue(vessel.vesselClass)
        .addAll([hour, row, column, hours / HOURS_SCALE, miles / MILES_SCALE]);
    this.sums.clear();
  }

  close(): void {
    this.sightings.close();
    this.activity.close();
  }
}
