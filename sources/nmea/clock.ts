/** The time of a log whose lines have none: from the receiver's own GPS sentences, or else from base stations' reports. */

import { MINUTE } from '../../ais/calendar.js';
import { median } from '../../util/statistics.js';

const RMC = /\$(\w\wRMC,(\d\d)(\d\d)(\d\d)(?:\.\d+)?,A,(?:[^,*]*,){6}(\d\d)(\d\d)(\d\d),[^*]*)\*([0-9A-Fa-f]{2})/;
const ZDA = /\$(\w\wZDA,(\d\d)(\d\d)(\d\d)(?:\.\d+)?,(\d\d?),(\d\d?),(\d{4}),[^*]*)\*([0-9A-Fa-f]{2})/;
const REPORTS_COMPARED = 5;
const SLACK_SECONDS = 2 * MINUTE;

/** Undefined if that is no date and time. */
export function secondsAt([year, month, day, hour, minute, second]: number[]): number | undefined {
  const date = new Date(Date.UTC(year, month - 1, day, hour, minute, second));
  const isReal =
    date.getUTCMonth() === month - 1 && date.getUTCDate() === day && minute < 60 && second < 60 && year >= 1990;
  return isReal ? date.getTime() / 1000 : undefined;
}

export class LogClock {
  seconds?: number;
  private hasGps = false;
  private station?: number;
  private recent: number[] = [];

  constructor(private readonly isValid: (body: string, checksum: string) => boolean) {}

  takeSentence(text: string): void {
    const [, body, hour, minute, second, day, month, year, checksum] = RMC.exec(text) ?? ZDA.exec(text) ?? [];
    if (!body || !this.isValid(body, checksum)) return;
    const seconds = secondsAt([year.length === 2 ? `20${year}` : year, month, day, hour, minute, second].map(Number));
    if (seconds) {
      this.seconds = seconds;
      this.hasGps = true;
    }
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
