/**
 * Collects a feed's reports into batches, and stores those in Postgres. When Postgres falls behind, the intake becomes
 * full, and its feed must stop reading or count reports as lost. So memory is bounded.
 */

import { isoTime } from '../../ais/calendar.js';
import type { FeedBatch, FeedReport } from '../../ais/report.js';
import { timeFault } from '../../ais/report-time.js';
import type { FeedSink } from '../../sources/feed-decoder.js';
import type { Database } from '../../store/postgres/database.js';
import { appendBatch } from '../../store/postgres/feed.js';
import { causeText } from '../../util/errors.js';
import { BackOff } from '../back-off.js';

const FLUSH_MS = 100;
const MAX_HELD_LINES = 50_000;
const MAX_HELD_CHARACTERS = 20_000_000;

/** A broker's time stamp may be beyond any calendar. */
const shownTime = (time: number): string | number =>
  Number.isNaN(Number(new Date(time * 1000))) ? time : isoTime(time);

export class Intake implements FeedSink {
  /** The total since the intake was made. */
  reportsTaken = 0;
  private batch: FeedBatch = { reports: [], rejects: [] };
  private rejectedCharacters = 0;
  private lost = 0;
  private writing: Promise<void> = Promise.resolve();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly db: Database,
    readonly name: string,
    readonly say: (message: string) => void,
  ) {}

  get isFull(): boolean {
    return (
      this.batch.reports.length + this.batch.rejects.length >= MAX_HELD_LINES ||
      this.rejectedCharacters >= MAX_HELD_CHARACTERS
    );
  }

  report(report: FeedReport): void {
    const fault = timeFault(report.time);
    if (fault) {
      this.reject(fault, JSON.stringify({ ...report, time: shownTime(report.time) }));
      return;
    }
    this.reportsTaken++;
    this.batch.reports.push(report);
    this.flushSoon();
  }

  reject(reason: string, text: string): void {
    this.batch.rejects.push({ reason, text });
    this.rejectedCharacters += text.length;
    this.flushSoon();
  }

  /** Counts messages that are known to have been missed. */
  lose(count: number): void {
    this.lost += count;
    this.flushSoon();
  }

  /** Resolves once everything given so far is stored. It keeps trying while Postgres is unreachable. */
  flush(): Promise<void> {
    this.writing = this.writing.then(async () => {
      const batch = this.batch;
      const lost = this.lost;
      this.batch = { reports: [], rejects: [] };
      this.lost = 0;
      this.rejectedCharacters = 0;
      this.timer = undefined;
      if (batch.reports.length + batch.rejects.length + lost === 0) return;
      const backOff = new BackOff();
      while (true) {
        try {
          return await appendBatch(this.db, this.name, batch, lost);
        } catch (error) {
          this.say(`Cannot store reports (${causeText(error)}). Trying again.`);
        }
        await backOff.wait();
      }
    });
    return this.writing;
  }

  private flushSoon(): void {
    this.timer ??= setTimeout(() => this.flush(), FLUSH_MS);
  }
}
