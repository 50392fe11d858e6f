import { dayPeriod, type Period } from '../../ais/calendar.js';
import type { TrackSettings } from '../../ais/settings.js';
import { firstAtLeast } from '../../ais/statistics.js';
import type { Track } from '../../ais/track.js';
import { logbookOf } from '../../ais/voyages/logbook.js';
import { waypointsOf } from '../../ais/voyages/waypoints.js';
import { NumberTable } from '../../store/lake/columns.js';
import { nanAsNull, scan, seconds, timestamp } from '../../store/lake/sql.js';
import { LOG_COLUMNS } from '../../store/lake/tables.js';
import { during } from '../../store/lake/tracks.js';
import { outputPath, type Workbench } from '../engine/job.js';
import type { Task } from '../engine/stage.js';

/** Collects what visits and arrival times need of a day, so that they never read its reports. */
export class Logs {
  private constructor(
    private readonly entries: NumberTable,
    private readonly waypoints: NumberTable,
  ) {}

  static async create({ duck }: Workbench): Promise<Logs> {
    return new Logs(
      await NumberTable.create(duck, 'new_entries', ['vessel_key', ...LOG_COLUMNS]),
      await NumberTable.create(duck, 'new_waypoints', ['vessel_key', 'time', 'lat', 'lon', 'knots']),
    );
  }

  add(vesselKey: number, track: Track, day: Period, settings: TrackSettings): void {
    for (const entry of logbookOf(track, day, settings)) {
      const { start, end, startLat, startLon, endLat, endLon, lat, lon } = entry;
      this.entries.addAll([vesselKey, start, end, startLat, startLon, endLat, endLon, lat, lon]);
      this.entries.addAll([
        entry.doing,
        entry.metres,
        entry.swingMetres,
        entry.allFast,
        entry.cameIn,
        entry.wentOut,
        entry.status,
      ]);
    }
    const [first, end] = [firstAtLeast(track.time, day.start), firstAtLeast(track.time, day.end)];
    for (const { time, lat, lon, knots } of waypointsOf(track, first, end - 1))
      this.waypoints.add(vesselKey).add(time).add(lat).add(lon).add(knots);
  }

  async write({ key, paths }: Task<unknown>, { duck, folder }: Workbench): Promise<void> {
    this.entries.close();
    this.waypoints.close();
    await duck.run(`
      CREATE TABLE declared AS
      SELECT vessel_key, destination, eta, draught_m, min(time) AS first_time, max(time) AS last_time
      FROM ${scan('curated', paths.curated ?? [])} WHERE ${during(dayPeriod(key))} GROUP BY ALL`);
    await duck.write(
      'declarations',
      'FROM declared WHERE destination NOTNULL OR eta NOTNULL OR draught_m NOTNULL',
      outputPath(folder, 'declarations'),
      'vessel_key, first_time',
    );
    const draughts = `(SELECT vessel_key::DOUBLE AS vessel_key, ${seconds('first_time')} AS since, draught_m FROM declared WHERE draught_m NOTNULL)`;
    await duck.write(
      'logbook',
      `SELECT e.*, coming.draught_m AS draught_in, going.draught_m AS draught_out FROM new_entries e
       ASOF LEFT JOIN ${draughts} coming ON coming.vessel_key = e.vessel_key AND coming.since <= e.start
       ASOF LEFT JOIN ${draughts} going ON going.vessel_key = e.vessel_key AND going.since <= e.went_out`,
      outputPath(folder, 'logbook'),
      'vessel_key, start, "end"',
    );
    await duck.write(
      'waypoints',
      `SELECT * REPLACE (${timestamp('time')} AS time, round(${nanAsNull('knots')}, 1) AS knots) FROM new_waypoints`,
      outputPath(folder, 'waypoints'),
    );
  }
}
