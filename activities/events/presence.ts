/** Where and when each vessel was heard: unbroken sightings, for silences, and hours by cell, for traffic. */

import { HOUR, type Period } from '../../ais/calendar.js';
import { VESSEL_CLASSES } from '../../ais/codes.js';
import { type SegmentContext, thresholdsOf } from '../../ais/detection/rule.js';
import { CELL_DEGREES, METRES_PER_DEGREE, RADIANS, wrapDegrees } from '../../ais/geodesy.js';
import { type Leg, MAX_LEG_SECONDS, magnitude, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { POOR_RECEPTION_SHARE, silence } from '../../ais/rules/silence.js';
import type { DetectionSettings } from '../../ais/settings.js';
import { literal } from '../../ais/sql-text.js';
import { firstAtLeast } from '../../ais/statistics.js';
import { NumberTable } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { nanAsNull, timestamp } from '../../store/lake/sql.js';
import { withMmsi } from '../engine/day-context.js';
import { outputPath } from '../engine/job.js';
import type { Task } from '../engine/stage.js';

/** Coverage may end just beyond the last report, so the place that a vessel was heading for counts too. */
const AHEAD_METRES = 8000;

export class Presence {
  private constructor(
    private readonly duck: Duck,
    private readonly sightings: NumberTable,
    private readonly activity: NumberTable,
    private readonly day: Period,
    private readonly rule: Record<'minHours' | 'inshoreLengthM', number>,
  ) {}

  static async create(duck: Duck, day: Period, settings: DetectionSettings): Promise<Presence> {
    const ends = ['start', 'end'].flatMap((end) => [`${end}_time`, `${end}_lat`, `${end}_lon`]);
    const sightings = await NumberTable.create(duck, 'new_sightings', [
      'vessel_key',
      ...ends,
      ...['reports', 'end_knots', 'ahead_lat', 'ahead_lon', 'may_switch_off'],
    ]);
    const activity = await NumberTable.create(duck, 'new_activity', [
      'vessel_key',
      'class',
      'hour',
      'cell_row',
      'cell_column',
      'hours_under_way',
      'miles',
    ]);
    return new Presence(duck, sightings, activity, day, thresholdsOf(silence, settings));
  }

  add({ vessel, segment: { time, lat, lon }, sparseLegs: legs, places, usual }: SegmentContext): void {
    if (vessel.isGear) return;
    const [start, end] = [firstAtLeast(time, this.day.start), firstAtLeast(time, this.day.end)];
    const vesselClass = VESSEL_CLASSES.indexOf(vessel.vesselClass);
    let [first, next, hours, miles] = [start, 0, 0, 0];
    let latest: Leg | undefined;
    const place = (report: number): number =>
      (Math.floor(time[report] / HOUR) * 2000 + Math.floor(lat[report] / CELL_DEGREES)) * 4000 +
      Math.floor(lon[report] / CELL_DEGREES);
    for (let report = start; report < end; report++) {
      for (; legs[next]?.to <= report; next++) {
        latest = legs[next];
        if (latest.to < start || latest.knots < UNDER_WAY_KNOTS || latest.end - latest.start > MAX_LEG_SECONDS)
          continue;
        hours += (latest.end - latest.start) / HOUR;
        miles += ((latest.end - latest.start) / HOUR) * latest.knots;
      }
      if (report === end - 1 || place(report) !== place(report + 1)) {
        const cell = [Math.floor(lat[report] / CELL_DEGREES), Math.floor(lon[report] / CELL_DEGREES)];
        this.activity.addAll([vessel.key, vesselClass, Math.floor(time[report] / HOUR) * HOUR, ...cell, hours, miles]);
        [hours, miles] = [0, 0];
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
        this.sightings.addAll([vessel.key, time[first], lat[first], lon[first], time[report], here.lat, here.lon]);
        this.sightings.addAll([report + 1 - first, knots, ahead.lat, ahead.lon, Number(maySwitchOff)]);
        first = report + 1;
      }
    }
  }

  async write(task: Task<unknown, unknown>, folder: string): Promise<void> {
    this.sightings.close();
    this.activity.close();
    await this.duck.write(
      'sightings',
      `SELECT * REPLACE (${timestamp('start_time')} AS start_time, ${timestamp('end_time')} AS end_time, ${nanAsNull('end_knots')} AS end_knots)
       FROM ${withMmsi('new_sightings', task)}`,
      outputPath(folder, 'sightings'),
      'ALL',
    );
    await this.duck.write(
      'activity',
      `SELECT mmsi, [${VESSEL_CLASSES.map(literal)}][class::INTEGER + 1] AS vessel_class, ${timestamp('hour')} AS hour, cell_row, cell_column,
              sum(hours_under_way::DECIMAL(12, 5)) AS hours_under_way, sum(miles::DECIMAL(12, 4)) AS miles
       FROM ${withMmsi('new_activity', task)} GROUP BY ALL`,
      outputPath(folder, 'activity'),
      'ALL',
    );
  }
}
