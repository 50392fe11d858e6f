/** Where and when each vessel was heard: unbroken sightings, for silences, and hours by cell, for traffic. */

import { HOUR, type Period } from '../../ais/calendar.js';
import { VESSEL_CLASSES } from '../../ais/codes.js';
import { thresholdsOf } from '../../ais/detection/rule.js';
import { CELL_DEGREES } from '../../ais/geodesy.js';
import { type Leg, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import type { PlaceIndex, Vessel } from '../../ais/place-index.js';
import { silence } from '../../ais/rules/silence.js';
import type { DetectionSettings } from '../../ais/settings.js';
import { literal } from '../../ais/sql-text.js';
import { firstAtLeast } from '../../ais/statistics.js';
import type { Track } from '../../ais/track.js';
import { NumberTable } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { nanAsNull, timestamp } from '../../store/lake/sql.js';
import { withMmsi } from '../engine/day-context.js';
import { outputPath } from '../engine/job.js';
import type { Task } from '../engine/stage.js';

export class Presence {
  private constructor(
    private readonly duck: Duck,
    private readonly sightings: NumberTable,
    private readonly activity: NumberTable,
    private readonly day: Period,
    private readonly rule: Record<'minHours' | 'inshoreLengthM', number>,
    private readonly places: PlaceIndex,
  ) {}

  static async create(duck: Duck, day: Period, settings: DetectionSettings, places: PlaceIndex): Promise<Presence> {
    const ends = ['start', 'end'].flatMap((end) => [`${end}_time`, `${end}_lat`, `${end}_lon`]);
    const sightings = await NumberTable.create(duck, 'new_sightings', [
      'vessel_key',
      ...ends,
      'end_knots',
      'may_switch_off',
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
    return new Presence(duck, sightings, activity, day, thresholdsOf(silence, settings), places);
  }

  add(vessel: Vessel, { time, lat, lon }: Track, legs: Leg[]): void {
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
        if (latest.to < start || latest.knots < UNDER_WAY_KNOTS) continue;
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
        const maySwitchOff =
          !(vessel.lengthM >= this.rule.inshoreLengthM) &&
          this.rule.inshoreLengthM > 0 &&
          this.places.isInshore(lat[report], lon[report]);
        this.sightings.addAll([
          vessel.key,
          time[first],
          lat[first],
          lon[first],
          time[report],
          lat[report],
          lon[report],
          knots,
          Number(maySwitchOff),
        ]);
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
