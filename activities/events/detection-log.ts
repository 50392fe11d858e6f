import type { Detection } from '../../detection/signal.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { roundAway } from '../../util/statistics.js';
import { outputPath } from '../engine/job.js';

/** Collects a day's detections, for the month to merge. */
export class DetectionLog {
  private readonly file: ColumnFile;

  constructor(folder: string) {
    this.file = new ColumnFile('flags', outputPath(folder, 'flags'));
  }

  add(detection: Detection, mmsi: string, otherMmsi: string | null = null): void {
    const { kind, subject = '', start, end, lat, lon, score, reason, modelVersion = null } = detection;
    const { title, nature, claimed, actor, usualHere } = detection;
    for (const text of [kind, mmsi, otherMmsi, subject]) this.file.addValue(text);
    this.file.addAll([start, end, roundAway(lat, 1e5), roundAway(lon, 1e5), score]);
    for (const text of [reason, modelVersion, JSON.stringify({ title, nature, claimed, actor, usualHere })])
      this.file.addValue(text);
  }

  /** Returns how many there are. */
  close(): number {
    return this.file.close();
  }
}
