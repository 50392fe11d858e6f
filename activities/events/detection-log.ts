import type { DuckDBAppender } from '@duckdb/node-api';
import type { Detection } from '../../ais/detection/episodes.js';
import type { Duck } from '../../store/lake/duck.js';
import { nanAsNull, timestamp } from '../../store/lake/sql.js';
import { mmsiByKey } from '../engine/day-context.js';
import type { Task } from '../engine/stage.js';

/** Collects a day's detections, the autoencoder's or a rule's, for the month to merge. */
export class DetectionLog {
  private constructor(
    private readonly duck: Duck,
    private readonly appender: DuckDBAppender,
  ) {}

  static async create(duck: Duck): Promise<DetectionLog> {
    await duck.run(`
      CREATE TABLE new_flags (vessel_key DOUBLE, other_key DOUBLE, start_time DOUBLE, end_time DOUBLE, lat DOUBLE, lon DOUBLE,
                              score DOUBLE, kind VARCHAR, subject VARCHAR, reason VARCHAR, model_version VARCHAR, details VARCHAR)`);
    return new DetectionLog(duck, await (await duck.connect()).createAppender('new_flags'));
  }

  add(vesselKey: number, detection: Detection): void {
    const {
      otherKey = Number.NaN,
      start,
      end,
      lat,
      lon,
      score,
      kind,
      subject = '',
      reason,
      modelVersion,
      title,
      claimed,
    } = detection;
    for (const value of [vesselKey, otherKey, start, end, lat, lon, score]) this.appender.appendDouble(value);
    for (const text of [kind, subject, reason, modelVersion ?? '', JSON.stringify({ title, claimed })])
      this.appender.appendVarchar(text);
    this.appender.endRow();
  }

  write(task: Task<unknown, unknown>, path: string): Promise<number> {
    this.appender.closeSync();
    return this.duck.write(
      'flags',
      `SELECT kind, own.mmsi, other.mmsi AS other_mmsi, subject, ${timestamp('start_time')} AS start_time, ${timestamp('end_time')} AS end_time,
              round(lat, 5) AS lat, round(lon, 5) AS lon, score, reason, nullif(model_version, '') AS model_version, details
       FROM new_flags JOIN ${mmsiByKey(task)} own USING (vessel_key)
       LEFT JOIN ${mmsiByKey(task)} other ON other.vessel_key = ${nanAsNull('other_key')}`,
      path,
      'ALL',
    );
  }
}
