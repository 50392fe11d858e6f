/**
 * GPS counts weeks up to 1,024, and then from 0 again, so an old receiver's dates are 19.6 years behind. The base
 * stations in its log show that.
 */

import { gpsTimeIn, ROLLOVER_SECONDS, SLACK_SECONDS, secondsAt } from './clock.js';
import { decodeMessage } from './messages.js';
import { hasChecksum, SENTENCE } from './sentences.js';

/** A line with a GPS time, or with a base station's report (message 4). */
const CLOCK_SENTENCE = /\$\w\w(?:RMC|ZDA),.*|![\w-]{2}VD[MO],1,1,\d*,\w?,4.*/g;

export class RolloverCheck {
  /** The time by the latest GPS sentence. */
  private gps?: number;
  /** The stations that agree with the GPS as it is. */
  private readonly agreeing = new Set<number>();
  /** The time of each station that agrees with it but for the rollover. */
  private readonly ahead = new Map<number, number>();

  /** No report is later than `latestTime`. */
  constructor(private readonly latestTime: number) {}

  /** A true time within the log, if most base stations say that its GPS has rolled over. */
  get trueTime(): number | undefined {
    return this.ahead.size > this.agreeing.size ? [...this.ahead.values()][0] : undefined;
  }

  /** Takes the next lines of the log. */
  read(text: string): void {
    if (this.gps === undefined && !text.includes('RMC,') && !text.includes('ZDA,')) return;
    for (const [sentence] of text.matchAll(CLOCK_SENTENCE)) {
      if (sentence.startsWith('$')) this.gps = gpsTimeIn(sentence, hasChecksum) ?? this.gps;
      else if (this.gps !== undefined) this.compare(this.gps, sentence);
    }
  }

  private compare(gps: number, sentence: string): void {
    // A recent date is right, whatever a station says.
    if (gps + ROLLOVER_SECONDS > this.latestTime) return;
    const found = SENTENCE.exec(sentence);
    const message = found && hasChecksum(found[1], found[7]) ? decodeMessage(Buffer.from(found[6])) : undefined;
    const seconds = message?.clock && secondsAt(message.clock);
    if (!message || !seconds) return;
    if (Math.abs(seconds - gps) <= SLACK_SECONDS) this.agreeing.add(message.mmsi);
    if (Math.abs(seconds - gps - ROLLOVER_SECONDS) <= SLACK_SECONDS) this.ahead.set(message.mmsi, seconds);
  }
}
