/** Turns the records of a message dialect into the same messages that NMEA sentences give. */

import { isoTime, parseTime } from '../../ais/calendar.js';
import { codeOf, STATUS_CODES, TYPE_CODES } from '../../ais/codes.js';
import { InputError } from '../../util/errors.js';
import { type Candidates, divisorUnder, type Field } from '../layout/fields.js';
import { converted, type Divisors, type MeasuredField } from '../layout/units.js';
import {
  type AisMessage,
  decodeMessage,
  KEPT_TYPES,
  LONG_RANGE_TYPE,
  longRangeSog,
  type Particulars,
  TRANSCEIVER_CLASSES,
} from '../nmea/messages.js';
import { hasChecksum, SENTENCE } from '../nmea/sentences.js';
import type { MessageDialect } from './message-dialects.js';
import { type Flat, flatten, indexGiven, type Json, type JsonObject, Shapes } from './values.js';

/** ISO 8601, fourteen digits, or seconds or milliseconds since 1970. Undefined for anything else, such as a second of the minute. */
export function readTime(value: unknown): number | undefined {
  if (/^\d{9,13}(\.\d+)?$/.test(String(value)))
    value = isoTime(Number(value) < 1e11 ? Number(value) : Number(value) / 1000);
  const text = String(value)
    .replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/, '$1-$2-$3T$4:$5:$6Z')
    .replace(/ ?([+-]\d\d:?\d\d)?( UTC| GMT)?$/, '$1');
  try {
    return /^\d{4}-/.test(text) ? parseTime(text) : undefined;
  } catch {
    return undefined;
  }
}

/** A record's fields, in Wakeline's units. */
export class Cells {
  constructor(
    private readonly flat: Flat,
    private readonly fields: Candidates,
    private readonly divisors: Divisors = {},
    /** Where a dialect knows it. */
    private readonly messageType?: number,
  ) {}

  get(field: Field): Json | undefined {
    return this.flat.values[indexGiven(this.flat, this.fields[field]) ?? -1];
  }

  /** A message's envelope may have 0 where the message itself has the MMSI. */
  mmsi(): Json | undefined {
    const first = this.get('mmsi');
    if (Number(first) !== 0) return first;
    const all = this.fields.mmsi?.map((index) => this.flat.values[index]);
    return all?.find((value) => /^0*[1-9]\d{6,8}$/.test(String(value))) ?? first;
  }

  /** Undefined if it is missing, and NaN if it is no number. */
  number(field: MeasuredField): number | undefined {
    const index = indexGiven(this.flat, this.fields[field]);
    if (index === undefined)
      return field === 'length_m'
        ? this.sum('to_bow', 'to_stern')
        : field === 'width_m'
          ? this.sum('to_port', 'to_starboard')
          : undefined;
    const value = this.flat.values[index];
    const number =
      typeof value === 'string'
        ? Number(value.trim().replace(',', '.') || Number.NaN)
        : typeof value === 'number'
          ? value
          : Number.NaN;
    const inOwnUnit = converted(
      field,
      number,
      this.divisors[field] ?? divisorsUnder(this.flat.names, this.fields)[index],
    );
    const isLongRangeSog = field === 'sog' && Number(this.messageType ?? this.get('message_type')) === LONG_RANGE_TYPE;
    return isLongRangeSog ? longRangeSog(inOwnUnit) : inOwnUnit;
  }

  /** The first of its times that is one. */
  time(): number | undefined {
    for (const index of this.fields.time ?? []) {
      const written = this.flat.values[index];
      if (written !== lastTime.written) lastTime = { written, seconds: readTime(written) };
      if (lastTime.seconds !== undefined) return lastTime.seconds;
    }
    return undefined;
  }

  /** Whether it gives a date, be it a wrong one. Many decoders give only the second of the minute, as `timestamp`. */
  hasDate(): boolean {
    return (this.fields.time ?? []).some((index) => {
      const written = String(this.flat.values[index]);
      return /^\d{3}/.test(written) || (this.flat.names[index] === 'time' && /^-?\d+$/.test(written));
    });
  }

  private sum(...parts: MeasuredField[]): number | undefined {
    return this.fields[parts[0]] && (Number(this.number(parts[0])) + Number(this.number(parts[1])) || undefined);
  }
}

/** A busy feed has the same second many times in a row. */
let lastTime: { written?: Json; seconds?: number } = {};
const namedDivisors = new WeakMap<Candidates, (number | undefined)[]>();

/** By column. */
function divisorsUnder(names: string[], fields: Candidates): (number | undefined)[] {
  let divisors = namedDivisors.get(fields);
  if (!divisors) {
    divisors = [];
    for (const [field, indexes] of Object.entries(fields))
      for (const index of indexes) divisors[index] = divisorUnder(field as Field, names[index]);
    namedDivisors.set(fields, divisors);
  }
  return divisors;
}

function fromSentences(sentences: Json[]): AisMessage {
  const parts = sentences.map((sentence) => SENTENCE.exec(String(sentence)));
  if (!parts.every((part) => part && hasChecksum(part[1], part[7]))) throw new InputError('not a valid sentence');
  const message = decodeMessage(Buffer.from(parts.map((part) => part?.[6]).join('')));
  if (!message) throw new InputError('message too short');
  return message;
}

function particularsOf(cells: Cells, eta: unknown[] = []): Particulars | undefined {
  const text = (field: Field): string | undefined =>
    String(cells.get(field) ?? '')
      .replace(/@.*/s, '')
      .trim();
  const all = {
    vessel_name: text('vessel_name'),
    call_sign: text('call_sign'),
    destination: text('destination'),
    imo: Number(text('imo')?.replace(/^IMO/i, '')),
    vessel_type: codeOf(text('vessel_type') || undefined, TYPE_CODES),
    length_m: cells.number('length_m'),
    width_m: cells.number('width_m'),
    draught_m: cells.number('draught_m'),
    eta: eta.length === 4 && Number(eta[0]) > 0 && eta.map(Number),
  };
  const given = Object.entries(all).filter(([, value]) => value);
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}

export class MessageDecoder {
  private readonly shapes = new Map<MessageDialect, Shapes>();
  private clock?: number;

  /** None for a record that holds nothing of a vessel. A message without a time has that of the latest clock, if there was one. */
  decode(
    record: JsonObject,
    dialect: MessageDialect,
    prefix = '',
  ): { message: AisMessage; time?: number; isClocked: boolean; isMisdated: boolean }[] {
    this.clock = readTime(dialect.clockOf?.(record)) ?? this.clock;
    const topicMmsi = dialect.topic?.exec(prefix)?.[1];
    const shapes = this.shapes.get(dialect) ?? new Shapes(dialect.columns);
    this.shapes.set(dialect, shapes);
    if (dialect.topic && !topicMmsi) return [];
    return (dialect.reshape?.(record) ?? [record]).flatMap((plain) => {
      const type = Number(plain[dialect.type ?? ''] ?? 0);
      if (type > 0 && !KEPT_TYPES.includes(type)) return [];
      const flat = flatten(Object.fromEntries(Object.entries(plain).filter(([, value]) => value !== undefined)));
      const cells = new Cells(flat, shapes.fieldsOf(flat.names), dialect.divisorsOf?.(plain), type || undefined);
      const lat = cells.number('lat');
      const lon = cells.number('lon');
      const own = cells.time();
      if (Number.isNaN(lat) || Number.isNaN(lon)) throw new InputError('unreadable position');
      const given = (field: MeasuredField): number | undefined =>
        Number.isNaN(cells.number(field)) ? undefined : cells.number(field);
      const status = codeOf(cells.get('nav_status') as string | undefined, STATUS_CODES);
      const motion =
        lat === undefined || lon === undefined
          ? undefined
          : {
              lat,
              lon,
              cog: given('cog'),
              heading: given('heading'),
              sog: given('sog'),
              nav_status: Number.isNaN(status) ? undefined : status,
              transceiver: TRANSCEIVER_CLASSES[type] ?? (cells.get('transceiver') as string | undefined),
            };
      let message: AisMessage = {
        type,
        mmsi: Number(topicMmsi ?? cells.mmsi()),
        motion,
        particulars: particularsOf(cells, dialect.etaOf?.(plain)),
      };
      if (!message.motion && !message.particulars && Array.isArray(plain.nmea)) message = fromSentences(plain.nmea);
      if (!message.motion && !message.particulars) return [];
      if (!Number.isInteger(message.mmsi)) throw new InputError('no MMSI');
      const isClocked = own === undefined;
      return { message, time: own ?? this.clock, isClocked, isMisdated: isClocked && cells.hasDate() };
    });
  }
}
