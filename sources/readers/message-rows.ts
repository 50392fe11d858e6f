/** Gathers decoded messages into batches. Only one with a new time or static row is staged. */

import { FIRST_YEAR, HOUR, isoTime } from '../../ais/calendar.js';
import { FIELD_NAMES } from '../../ais/report.js';
import { BATCH_ROWS, SAMPLE_ROWS } from '../limits.js';
import { type Motion, type Particulars, resolveEta } from '../nmea/messages.js';
import type { Stamp } from '../nmea/sentences.js';
import { ParsedRows } from './parsed-rows.js';
import type { Batch, Reading } from './reader.js';
import { Staging, stagedLine } from './staging.js';

const MOTION = ['lat', 'lon', 'sog', 'cog', 'heading', 'nav_status', 'transceiver'] as const;
const PARTICULARS = FIELD_NAMES.filter((name) => ![...MOTION, 'cargo'].includes(name)) as (keyof Particulars)[];
const HEADER = ['mmsi', 'time', ...MOTION, ...PARTICULARS, 'eta'];

/** The date is part of it, since an ETA has no year. `lines` are the staged ones, by status and class of transceiver. */
interface Static {
  particulars?: Particulars;
  date: number;
  lines: Map<number, number>;
  /** The entry of `lines` that was last asked for. */
  kind: number;
  line?: number;
}

/** A second, as its date's digits and the staged line that has it. */
type Second = { text: string; date: number; line?: number };

const MAX_OFFSET_SECONDS = 15 * HOUR;

/** A message with any other time is staged, so that DuckDB judges it, and can reject it with its text. */
function isSurelyReadable(time: string, { latestTime, options }: Reading): boolean {
  const year = Number(time.slice(0, 4));
  const clock = Date.parse(`${time.slice(0, 19)}Z`);
  const isUtc = time.endsWith('Z') || (time.length === 19 && !options.timezone);
  const isPlain = /^.{19}(Z|[+-](0\d|1[0-4]):?[0-5]\d)?$/.test(time);
  return (
    isPlain &&
    year > FIRST_YEAR &&
    clock / 1000 + (isUtc ? 0 : MAX_OFFSET_SECONDS) < latestTime &&
    clock > 0 &&
    new Date(clock).toISOString().startsWith(time.slice(0, 19))
  );
}

export class MessageRows {
  private readonly staging: Staging;
  private readonly parsed = new ParsedRows();
  private readonly times = new Map<string, Second>();
  private readonly vessels = new Map<number, Static>();
  private latest?: Second;
  private lines: string[] = [];

  constructor(private readonly reading: Reading) {
    this.staging = new Staging(reading);
  }

  add(
    line: number,
    mmsi: number,
    time: Stamp,
    motion: Motion | undefined,
    particulars: Particulars | undefined,
    text: () => string,
  ): void {
    const { parsed } = this;
    if (time.second !== this.latest?.text) this.latest = this.times.get(time.second) ?? this.addSecond(time);
    const second = this.latest as Second;
    const { date, line: timeFrom } = second;
    let vessel = this.vessels.get(mmsi);
    if (!vessel || vessel.particulars !== particulars || vessel.date !== date) {
      vessel = { particulars, date, lines: new Map(), kind: -1, line: undefined };
      this.vessels.set(mmsi, vessel);
    }
    const kind = (motion?.nav_status ?? 16) * 128 + (motion?.transceiver?.charCodeAt(0) ?? 0);
    if (kind !== vessel.kind) vessel.line = vessel.lines.get(kind);
    vessel.kind = kind;
    const staticLine = vessel.line;
    if (
      timeFrom !== undefined &&
      staticLine !== undefined &&
      parsed.length >= SAMPLE_ROWS &&
      !this.reading.skipsFastPath
    ) {
      parsed.addRepeat(line, timeFrom, time.micros, staticLine, motion);
      return;
    }

    vessel.line = parsed.staged.length;
    vessel.lines.set(kind, vessel.line);
    if (timeFrom === undefined && isSurelyReadable(time.second, this.reading)) second.line = vessel.line;
    const eta =
      particulars?.eta && resolveEta(particulars.eta, Date.parse(`${time.second.slice(0, 10)}T12:00Z`) / 1000);
    const values = [
      ...MOTION.map((name) => motion?.[name]),
      ...PARTICULARS.map((name) => particulars?.[name] || undefined),
    ];
    this.lines.push(stagedLine(line, [mmsi, time.text, ...values, eta && isoTime(eta), text()]));
    parsed.addStaged();
  }

  private addSecond({ second: text }: Stamp): Second {
    const second = { text, date: Number(text.slice(0, 10).replaceAll('-', '')), line: undefined };
    this.times.set(text, second);
    return second;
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
    this.latest = undefined;
  }
}
