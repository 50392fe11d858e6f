import type { Detection } from '../../ais/detection/episodes.js';
import { roundAway } from '../../ais/statistics.js';
import type { Duck } from '../../store/lake/duck.js';
import { RowFile } from '../../store/lake/row-file.js';
import { outputPath } from '../engine/job.js';

/** Collects a day's detections, the autoencoder's or a rule's, for the month to merge. */
export class DetectionLog {
  private readonly file: RowFile;

  constructor(folder: string) {
    this.file = new RowFile('flags', outputPath(folder, 'flags'));
  }

  add(
    { start, end, lat, lon, subject = '', title, claimed, ...rest }: Detection,
    mmsi: string,
    otherMmsi?: string,
  ): void {
    this.file.add({
      ...rest,
      ...{
        mmsi,
        otherMmsi,
        subject,
        startTime: start,
        endTime: end,
        lat: roundAway(lat, 1e5),
        lon: roundAway(lon, 1e5),
      },
      details: JSON.stringify({ title, claimed }),
    });
  }

  /** With the rows of the files in `others`. Returns how many there are in all. */
  write(duck: Duck, others?: string[]): Promise<number> {
    return this.file.write(duck, 'ALL', others);
  }
}
