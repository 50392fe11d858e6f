/** Gathers decoded messages into batches. Only one with a new time or description is staged. */

import { FIRST_YEAR, isoTime, LAST_YEAR } from '../../ais/calendar.js';
import { FIELD_NAMES } from '../../ais/report.js';
import { BATCH_ROWS, SAMPLE_ROWS } from '../limits.js';
import { type Motion, type Particulars, resolveEta } from '../nmea/messages.js';
import { ParsedRows } from './parsed-rows.js';
import type { Batch, Reading } from './reader.js';
import { Staging, stagedLine } from './staging.js';

const MOTION = ['lat', 'lon', 'sog', 'cog', 'heading', 'nav_status', 'transceiver'] as const;
const PARTICULARS = FIELD_NAMES.filter((name) => ![...MOTION, 'cargo'].includes(name)) as (keyof Particulars)[];
const HEADER = ['mmsi', 'time', ...MOTION, ...PARTICULARS, 'eta'];

const FRACTION = /\.(\d{1,6})(?!\d)/;

/** The date is part of it, since an ETA has no year. `lines` are the staged ones, by status and class of transceiver. */
interface Described {
  particulars?: Particulars;
  date: string;
  lines: Map<number, number>;
}

/** A message with any other time is staged, so that DuckDB judges it, and can reject it with its text. */
function isSurelyReadable(time: string): boolean {
  const year = Number(time.slice(0, 4));
  const clock = Date.parse(`${time.slice(0, 19)}Z`);
  const isPlain = /^.{19}(Z|[+-](0\d|1[0-4]):?[0-5]\d)?$/.test(time);
  return (
    isPlain &&
    year > FIRST_YEAR &&
    year < LAST_YEAR &&
    clock > 0 &&
    new Date(clock).toISOString().startsWith(time.slice(0, 19))
  );
}

export class MessageRows {
  private readonly staging: Staging;
  private readonly parsed = new ParsedRows();
  private readonly times = new Map<string, number>();
  private readonly vessels = new Map<number, Described>();
  private lines: string[] = [];
  private last: { second: string; date: string; line?: number } = { second: '', date: '', line: undefined };

  constructor(private readonly reading: Reading) {
    this.staging = new Staging(reading);
  }

  add(
    line: number,
    mmsi: number,
    time: string,
    motion: Motion | undefined,
    particulars: Particulars | undefined,
    text: string,
  ): void {
    const { parsed } = this;
    const fraction = time[19] === '.' ? (FRACTION.exec(time)?.[1] ?? '') : '';
    const second = fraction ? time.slice(0, 19) + time.slice(20 + fraction.length) : time;
    if (second !== this.last.second) this.last = { second, date: time.slice(0, 10), line: this.times.get(second) };
    const { date, line: timeFrom } = this.last;
    let vessel = this.vessels.get(mmsi);
    if (!vessel || vessel.particulars !== particulars || vessel.date !== date) {
      vessel = { particulars, date, lines: new Map() };
      this.vessels.set(mmsi, vessel);
    }
    const kind = (motion?.nav_status ?? 16) * 128 + (motion?.transceiver?.charCodeAt(0) ?? 0);
    const describedFrom = vessel.lines.get(kind);
    if (
      timeFrom !== undefined &&
      describedFrom !== undefined &&
      parsed.length >= SAMPLE_ROWS &&
      !this.reading.isCareful
    ) {
      parsed.addRepeat(line, timeFrom, Number(fraction) * 10 ** (6 - fraction.length), describedFrom, motion);
      return;
    }

    vessel.lines.set(kind, parsed.staged.length);
    if (timeFrom === undefined && isSurelyReadable(second)) {
      this.last.line = parsed.staged.length;
      this.times.set(second, this.last.line);
    }
    const eta = particulars?.eta && resolveEta(particulars.eta, Date.parse(`${date}T12:00Z`) / 1000);
    const values = [
      ...MOTION.map((name) => motion?.[name]),
      ...PARTICULARS.map((name) => particulars?.[name] || undefined),
    ];
    this.lines.push(stagedLine(line, [mmsi, time, ...values, eta && isoTime(eta), text]));
    parsed.addStaged();
  }

  /** Returns whether a batch is full. */
  endBlock(): boolean {
    this.staging.append(Buffer.from(this.lines.join('')), this.lines.length);
    this.lines = [];
    return this.staging.isFull || this.parsed.length >= BATCH_ROWS;
  }

  *batch(): Generator<Batch> {
    for (const batch of this.staging.take([...HEADER, 'sentence'], '')) {
      const relation = `(SELECT * REPLACE (c${HEADER.length} AS text) FROM ${batch.relation})`;
      yield { ...batch, header: HEADER, relation, isDecoded: true, parsed: this.parsed };
    }
    for (const held of [this.parsed, this.times, this.vessels]) held.clear();
    this.last.line = undefined;
  }
}
