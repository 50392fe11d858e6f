/** Turns a feed's lines into reports. Each may be an NMEA sentence or JSON, and none is passed over unless it is valid. */

import { type FeedReport, NUMBER_FIELDS, TEXT_FIELDS } from '../ais/report.js';
import { InputError } from '../util/errors.js';
import { messageDialectOf } from './json/message-dialects.js';
import { Cells, MessageDecoder, readTime } from './json/messages.js';
import { Unwrapper } from './json/records.js';
import { flatten, isObject, type JsonObject, parseJson, Shapes } from './json/values.js';
import { LINE_TOO_LONG, MAX_LINE_BYTES } from './limits.js';
import { type AisMessage, resolveEta } from './nmea/messages.js';
import { ParticularsBook } from './nmea/particulars.js';
import { SentenceStream } from './nmea/sentences.js';

export interface FeedSink {
  report(report: FeedReport): void;
  reject(reason: string, text: string): void;
}

/** aisstream.io's answer to a subscription. */
const AISSTREAM_CONFIRMATION = 'SubscriptionConfirmation';

export class FeedDecoder {
  private readonly book = new ParticularsBook();
  private readonly unwrapper = new Unwrapper();
  private readonly messages = new MessageDecoder();
  private readonly shapes = new Shapes();
  private readonly sentences: SentenceStream;
  private lineCount = 0;
  private receivedAt = 0;

  /** `joined` is told the first line of each message that came in several sentences, when its last has come. */
  constructor(
    private readonly sink: FeedSink,
    joined?: (firstLine: number) => void,
  ) {
    this.sentences = new SentenceStream({
      message: (message, time, _line, text) =>
        this.guarded(text(), () => this.takeMessage(message, time && required(readTime(time.text)))),
      reject: (_line, reason, text) => sink.reject(reason, text),
      passOver: () => {},
      joined,
    });
  }

  /** How many it has been given. */
  get lines(): number {
    return this.lineCount;
  }

  /** The earliest line that still waits for the rest of its message, or infinity. */
  get firstWaitingLine(): number {
    return this.sentences.firstWaitingLine;
  }

  /** `receivedAt` is the time of a sentence that has none of its own. */
  push(line: string, receivedAt: number, topic = ''): void {
    const text = line.trim();
    this.receivedAt = Math.floor(receivedAt);
    // Lines of JSON count too, or a fragment among them would wait for ever.
    this.sentences.expire(++this.lineCount);
    if (/^(\{|\[\s*[{\]])/.test(text)) this.takeJson(text, topic);
    else if (text.length > MAX_LINE_BYTES) this.sink.reject(LINE_TOO_LONG, text);
    else this.sentences.push(this.lineCount, text);
  }

  /** A datagram, or a message of Kafka, MQTT or a WebSocket: lines, or one JSON document laid out over several. */
  pushMessage(text: string, receivedAt: number, topic?: string): void {
    const isDocument = /^\s*[[{]\s*\n/.test(text);
    for (const line of isDocument ? [text] : text.split(/[\r\n]+/)) this.push(line, receivedAt, topic);
  }

  /** Rejects the fragments that still wait for their rest. */
  end(): void {
    this.sentences.end();
  }

  private guarded(text: string, take: () => void): void {
    try {
      take();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.sink.reject(error.message, text);
    }
  }

  private takeMessage({ mmsi, motion, particulars }: AisMessage, time = this.receivedAt): void {
    const known = this.book.hear(
      mmsi,
      particulars && Object.fromEntries(Object.entries(particulars).filter(([, value]) => value)),
    );
    this.sink.report({ mmsi: String(mmsi), time, ...motion, ...known, eta: known?.eta && resolveEta(known.eta, time) });
  }

  private takeJson(text: string, topic: string): void {
    this.guarded(text, () => {
      const value = parseJson(text);
      if (value === undefined) throw new InputError('not JSON');
      if (isObject(value) && value.MessageType === AISSTREAM_CONFIRMATION) return;
      const isOne =
        isObject(value) &&
        (messageDialectOf(value, topic) || Object.values(value).every((member) => typeof member !== 'object'));
      const records = isOne ? [value] : this.unwrapper.recordsIn(value);
      if (records.length === 0 && !/^[^[]*\[\s*\]\s*\}?$/.test(text)) throw new InputError('no MMSI');
      for (const record of records)
        this.guarded(record === value ? text : JSON.stringify(record), () => this.takeRecord(record, topic));
    });
  }

  /** Fields are found by the same names as in a file, and the others are ignored. */
  private takeRecord(record: JsonObject, topic: string): void {
    const dialect = messageDialectOf(record, topic);
    if (dialect) {
      for (const { message, time, isClocked, isMisdated } of this.messages.decode(record, dialect, topic)) {
        if (isMisdated) throw new InputError('unreadable time');
        this.takeMessage(message, isClocked ? undefined : time);
      }
      return;
    }
    const flat = flatten(record);
    const cells = new Cells(flat, this.shapes.fieldsOf(flat.names));
    if (cells.get('mmsi') === undefined) throw new InputError('no MMSI');
    if (cells.get('time') === undefined) throw new InputError('no time');
    const report: FeedReport = { mmsi: String(cells.mmsi()), time: required(cells.time()) };
    for (const field of NUMBER_FIELDS) {
      const number = cells.number(field);
      if (Number.isFinite(number)) report[field] = number;
      else if (number !== undefined && (field === 'lat' || field === 'lon'))
        throw new InputError('unreadable position');
    }
    for (const field of TEXT_FIELDS) {
      const value = cells.get(field);
      if (value !== undefined) report[field] = String(value);
    }
    const eta = String(cells.get('eta'));
    if (/^\d{4}-/.test(eta)) report.eta = Date.parse(eta.replace(/(:\d\d)$/, '$1Z')) / 1000 || undefined;
    this.sink.report(report);
  }
}

function required(time: number | undefined): number {
  if (time === undefined) throw new InputError('unreadable time');
  return time;
}
