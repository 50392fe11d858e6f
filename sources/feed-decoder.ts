/** Turns a feed's lines into reports. Each may be an NMEA sentence or JSON, and none is passed over unless it is sound. */

import { isoTime, parseTime } from '../ais/calendar.js';
import { InputError } from '../ais/errors.js';
import { type FeedReport, NUMBER_FIELDS, TEXT_FIELDS } from '../ais/report.js';
import { type Candidates, type Field, findFields } from './layout/fields.js';
import { LINE_TOO_LONG, MAX_COLUMNS, MAX_JSON_DEPTH, MAX_LINE_BYTES } from './limits.js';
import { type AisMessage, type Particulars, resolveEta } from './nmea/messages.js';
import { SentenceStream } from './nmea/sentences.js';

/** More than the world's fleet; it only bounds memory on a noisy feed. */
const MAX_VESSELS = 500_000;
const MAX_SHAPES = 1000;

export interface FeedSink {
  report(report: FeedReport): void;
  reject(reason: string, text: string): void;
}

export class FeedDecoder {
  private readonly particulars = new Map<number, Particulars>();
  private readonly fieldsByShape = new Map<string, Candidates>();
  private readonly sentences: SentenceStream;
  /** A busy feed has the same fields, and the same second, many times in a row. */
  private lastShape: { names: string[]; fields: Candidates } = { names: [], fields: {} };
  private lastTime?: { written: unknown; seconds: number };
  private lines = 0;
  private receivedAt = 0;

  constructor(private readonly sink: FeedSink) {
    this.sentences = new SentenceStream({
      message: (message, time, _line, text) => this.guarded(text(), () => this.takeMessage(message, time?.text)),
      reject: (_line, reason, text) => sink.reject(reason, text),
      passOver: () => {},
    });
  }

  /** `receivedAt` is the time of a sentence that has none of its own. */
  push(line: string, receivedAt: number): void {
    const text = line.trim();
    this.receivedAt = Math.floor(receivedAt);
    if (/^(\{|\[\s*[{\]])/.test(text)) this.takeJson(text);
    else if (text.length > MAX_LINE_BYTES) this.sink.reject(LINE_TOO_LONG, text);
    else this.sentences.push(++this.lines, text);
  }

  /** A datagram or a Kafka message: lines, or one JSON document laid out over several. */
  pushMessage(text: string, receivedAt: number): void {
    const isDocument = /^\s*[[{]\s*\n/.test(text);
    for (const line of isDocument ? [text] : text.split(/[\r\n]+/)) this.push(line, receivedAt);
  }

  /** Rejects the fragments that still wait for their rest. */
  end(): void {
    this.sentences.end();
  }

  private guarded(text: string, take: () => void): void {
    try {
      take();
    } catch (error) {
      if (!(error instanceof InputError || error instanceof SyntaxError)) throw error;
      this.sink.reject(error instanceof InputError ? error.message : 'not JSON', text);
    }
  }

  private takeMessage({ mmsi, motion, particulars }: AisMessage, written: string | undefined): void {
    const time = written === undefined ? this.receivedAt : this.timeOf(written);
    if (particulars && (this.particulars.size < MAX_VESSELS || this.particulars.has(mmsi))) {
      const given = Object.entries(particulars).filter(([, value]) => value);
      this.particulars.set(mmsi, { ...this.particulars.get(mmsi), ...Object.fromEntries(given) });
    }
    const known = this.particulars.get(mmsi);
    this.sink.report({ mmsi: String(mmsi), time, ...motion, ...known, eta: known?.eta && resolveEta(known.eta, time) });
  }

  private takeJson(text: string): void {
    this.guarded(text, () => {
      const parsed = JSON.parse(text);
      const records: unknown[] = Array.isArray(parsed)
        ? parsed
        : Array.isArray(parsed.positions)
          ? parsed.positions
          : [parsed];
      for (const record of records)
        this.guarded(records.length > 1 ? JSON.stringify(record) : text, () => this.takeRecord(record));
    });
  }

  /** Fields are found by the same names as in a file, and the others are ignored. */
  private takeRecord(record: unknown): void {
    const [names, values]: [string[], unknown[]] = [[], []];
    flatten(record, '', names, values);
    const fields = this.fieldsOf(names);
    const cell = (field: Field): unknown => firstGiven(values, fields[field]);

    if (cell('mmsi') === undefined) throw new InputError('no MMSI');
    const report: FeedReport = { mmsi: String(cell('mmsi')), time: this.timeOf(cell('time')) };
    for (const field of NUMBER_FIELDS) {
      const value = cell(field);
      const number = typeof value === 'string' ? Number(value.trim().replace(',', '.') || Number.NaN) : value;
      if (Number.isFinite(number)) report[field] = number as number;
      else if (value !== undefined && (field === 'lat' || field === 'lon')) throw new InputError('unreadable position');
    }
    for (const field of TEXT_FIELDS) {
      const value = cell(field);
      if (value !== undefined) report[field] = String(value);
    }
    if (/^\d{4}-/.test(String(cell('eta'))))
      report.eta = Date.parse(`${String(cell('eta')).replace(/(:\d\d)$/, '$1Z')}`) / 1000 || undefined;
    this.sink.report(report);
  }

  private fieldsOf(names: string[]): Candidates {
    const last = this.lastShape;
    if (names.length === last.names.length && names.every((name, index) => name === last.names[index]))
      return last.fields;
    const shape = names.join();
    if (this.fieldsByShape.size >= MAX_SHAPES) this.fieldsByShape.clear();
    const fields = this.fieldsByShape.get(shape) ?? findFields(names);
    this.fieldsByShape.set(shape, fields);
    this.lastShape = { names, fields };
    return fields;
  }

  private timeOf(written: unknown): number {
    if (!this.lastTime || written !== this.lastTime.written) this.lastTime = { written, seconds: readTime(written) };
    return this.lastTime.seconds;
  }
}

function firstGiven(values: unknown[], indexes?: number[]): unknown {
  if (indexes) for (const index of indexes) if (values[index] !== null && values[index] !== '') return values[index];
  return undefined;
}

/** ISO 8601, or seconds or milliseconds since 1970. */
function readTime(value: unknown): number {
  if (value === undefined) throw new InputError('no time');
  const count = /^\d{9,13}(\.\d+)?$/.test(String(value)) ? Number(value) : undefined;
  try {
    return parseTime(
      count ? isoTime(count < 1e11 ? count : count / 1000) : String(value).replace(/ ?([+-]\d\d:?\d\d)?( UTC)?$/, '$1'),
    );
  } catch {
    throw new InputError('unreadable time');
  }
}

/** Nested fields get names like `loc.coordinates[0]`. */
function flatten(value: unknown, name: string, names: string[], values: unknown[], depth = 0): void {
  if (value === null || typeof value !== 'object') {
    names.push(name);
    values.push(value);
    return;
  }
  if (depth > MAX_JSON_DEPTH) throw new InputError(`nested deeper than the limit of ${MAX_JSON_DEPTH}`);
  const isList = Array.isArray(value);
  const keys = Object.keys(isList ? value.slice(0, 2) : value);
  if (names.length + keys.length > MAX_COLUMNS) throw new InputError(`over the limit of ${MAX_COLUMNS} fields`);
  for (const key of keys) {
    const inner = isList ? `${name}[${key}]` : name ? `${name}.${key}` : key;
    flatten((value as Record<string, unknown>)[key], inner, names, values, depth + 1);
  }
}
