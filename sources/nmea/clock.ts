/** The time of a log whose lines have none: from the receiver's own GPS sentences, or else from base stations' reports. */

import { DAY, MINUTE } from '../../ais/calendar.js';
import { median } from '../../util/statistics.js';

const RMC = /\$(\w\wRMC,(\d\d)(\d\d)(\d\d)(?:\.\d+)?,A,(?:[^,*]*,){6}(\d\d)(\d\d)(\d\d),[^*]*)\*([0-9A-Fa-f]{2})/;
const ZDA = /\$(\w\wZDA,(\d\d)(\d\d)(\d\d)(?:\.\d+)?,(\d\d?),(\d\d?),(\d{4}),[^*]*)\*([0-9A-Fa-f]{2})/;
const REPORTS_COMPARED = 5;
/** Clocks that differ by less agree. */
export const SLACK_SECONDS = 2 * MINUTE;
export const ROLLOVER_SECONDS = 1024 * 7 * DAY;
/** GPS time began in 1980, so a year of two digits is not before that. */
const FIRST_GPS_YEAR = 80;

type ChecksumTest = (body: string, checksum: string) => boolean;

/** Undefined if that is no date and time. */
export function secondsAt([year, month, day, hour, minute, second]: number[]): number | undefined {
  const date = new Date(Date.UTC(year, month - 1, day, hour, minute, second));
  const isReal =
    date.getUTCMonth() === month - 1 && date.getUTCDate() === day && minute < 60 && second < 60 && year >= 1990;
  return isReal ? date.getTime() / 1000 : undefined;
}

/** The time in an RMC or ZDA sentence; undefined for any other line. */
export function gpsTimeIn(text: string, isValid: ChecksumTest): number | undefined {
  const [, body, hour, minute, second, day, month, year, checksum] = RMC.exec(text) ?? ZDA.exec(text) ?? [];
  if (!body || !isValid(body, checksum)) return undefined;
  const century = Number(year) >= FIRST_GPS_YEAR ? '19' : '20';
  return secondsAt([year.length === 2 ? century + year : year, month, day, hour, minute, second].map(Number));
}

export class LogClock {
  seconds?: number;
  private hasGps = false;
  private station?: number;
  private recent: number[] = [];

  /** `trueTime` is any time in a log whose GPS has rolled over. */
  constructor(
    private readonly isValid: ChecksumTest,
    private readonly trueTime?: number,
  ) {}

  takeSentence(text: string): void {
    const seconds = gpsTimeIn(text, this.isValid);
    if (!seconds) return;
    // A log may begin before the rollover, so each time is judged by itself.
    const rollovers = Math.round(((this.trueTime ?? seconds) - seconds) / ROLLOVER_SECONDS);
    this.seconds = seconds + rollovers * ROLLOVER_SECONDS;
    this.hasGps = true;
  }

  /** Some base stations' clocks are wrong. One is believed if it agrees with most, or was believed last, as after a gap. */
  takeReport(station: number, seconds: number): void {
    if (this.hasGps) return;
    this.recent = [...this.recent, seconds].slice(-REPORTS_COMPARED);
    if (station === this.station || Math.abs(seconds - median(this.recent)) <= SLACK_SECONDS) {
      this.seconds = seconds;
      this.station = station;
    }
  }
}
