/**
 * An NMEA sentence has no date, and a long message comes in several, mixed with other stations'. This follows a log
 * or a feed line by line, and says of each line what became of it.
 */
import { type AisMessage, decodeMessage } from './messages.js';

export interface SentenceSink {
  /** `time` is ISO 8601, as the log gave it, with or without an offset; undefined if it gave none. */
  message(message: AisMessage, time: string | undefined, line: number, text: string): void;
  reject(line: number, reason: string, text: string): void;
  /** Sound lines with nothing to keep: time stamps, leading fragments, other sentences and message types. */
  passOver(lines: number): void;
}

export const SENTENCE = /!([\w-]{2}VD[MO],([1-9]),([1-9]),(\d*),(\w?),([0-W`-w]*),[0-5]?)\*([0-9A-Fa-f]{2})/;
const TAG_BLOCK = /\\([^\\*]*)\*([0-9A-Fa-f]{2})\\/g;
const GATEHOUSE_TIME =
  /\$(PGHP,1,(\d{4}),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d{1,3})(?:,[^*]*)?)(?:\*([0-9A-Fa-f]{2}))?/;
const WRITTEN_TIME = /(\d{4})[-/](\d\d)[-/](\d\d)[T ,]\s?(\d\d:\d\d:\d\d(?:\.\d+)?)\s?(Z|[+-]\d\d:?\d\d)?/;
const EPOCH_TIME = /(?<![\w.])(\d{9,10}(?:\.\d+)?|\d{12,13})(?![\w.])/g;
/** The fragments of a message follow each other within a few lines, even where many stations are merged. */
const MAX_FRAGMENT_DISTANCE = 1000;

function hasChecksum(text: string, hex: string): boolean {
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum ^= text.charCodeAt(index);
  return sum === Number.parseInt(hex, 16);
}

const fromEpoch = (value: number): string => new Date(Math.round(value < 1e11 ? value * 1000 : value)).toISOString();

function timeAround(text: string): string | undefined {
  if (text.length < 9) return undefined;
  const written = WRITTEN_TIME.exec(text);
  if (written) return `${written[1]}-${written[2]}-${written[3]}T${written[4]}${written[5] ?? ''}`;
  // The last, since station ids, which may be as long, come before it.
  const epoch = text.match(EPOCH_TIME)?.at(-1);
  return epoch === undefined ? undefined : fromEpoch(Number(epoch));
}

interface Fragment {
  line: number;
  text: string;
  payload: string;
  time?: string;
}

export class SentenceStream {
  /** From the latest $PGHP line. */
  private announcedTime?: string;
  private readonly unfinished = new Map<string, Fragment[]>();

  constructor(private readonly sink: SentenceSink) {}

  push(line: number, text: string): void {
    for (const [key, fragments] of this.unfinished) {
      if (line - fragments[0].line <= MAX_FRAGMENT_DISTANCE) break;
      this.abandon(key);
    }
    const fault = this.take(line, text);
    if (fault) this.sink.reject(line, fault, text);
  }

  /** Rejects the fragments that are still waiting. */
  end(): void {
    for (const key of this.unfinished.keys()) this.abandon(key);
  }

  private take(line: number, text: string): string | undefined {
    const sentence = SENTENCE.exec(text);
    if (!sentence) return this.takeOther(text);
    const [whole, body, count, number, sequence, channel, payload, checksum] = sentence;
    if (!hasChecksum(body, checksum)) return 'wrong checksum';

    const before = text.slice(0, sentence.index);
    const after = text.slice(sentence.index + whole.length);
    if (SENTENCE.test(after)) return 'several sentences on one line';
    let tags = '';
    for (const [, block, blockChecksum] of before ? before.matchAll(TAG_BLOCK) : []) {
      if (!hasChecksum(block, blockChecksum)) return 'wrong checksum';
      tags += `,${block}`;
    }
    const tagged = /,c:(\d{9,13}(?:\.\d+)?)(?:,|$)/.exec(tags)?.[1];
    const time = tagged
      ? fromEpoch(Number(tagged))
      : (timeAround(before.replace(TAG_BLOCK, '')) ?? timeAround(after) ?? this.announcedTime);

    const fragment = { line, text, payload, time };
    if (count === '1') return this.complete([fragment]);
    const key = /,g:\d+-\d+-(\d+)/.exec(tags)?.[1] ?? `${body.slice(0, 5)},${count},${sequence},${channel}`;
    if (number === '1') this.abandon(key);
    const fragments = this.unfinished.get(key) ?? [];
    if (fragments.length + 1 !== Number(number)) return 'incomplete message';
    fragments.push(fragment);
    this.unfinished.set(key, fragments);
    if (number !== count) return undefined;
    this.unfinished.delete(key);
    return this.complete(fragments);
  }

  private takeOther(text: string): string | undefined {
    if (text.includes('$PGHP,1')) {
      const [, body, year, ...rest] = GATEHOUSE_TIME.exec(text) ?? [];
      const [month, day, hour, minute, second] = rest.slice(0, 5).map((part) => part.padStart(2, '0'));
      const isSound = body !== undefined && (rest[6] === undefined || hasChecksum(body, rest[6]));
      // The time before it must not pass for that of the next message.
      this.announcedTime = isSound
        ? `${year}-${month}-${day}T${hour}:${minute}:${second}.${rest[5].padStart(3, '0')}Z`
        : undefined;
      if (!isSound) return 'unreadable $PGHP line';
    } else if (/VD[MO],/.test(text) || !/^\s*(#|$)|[$!][A-Z]{4,6},/.test(text)) {
      return 'not a sound sentence';
    }
    this.sink.passOver(1);
    return undefined;
  }

  private complete(fragments: Fragment[]): undefined {
    const message = decodeMessage(fragments.map(({ payload }) => payload).join(''));
    const last = fragments[fragments.length - 1];
    if (!message) {
      for (const { line, text } of fragments) this.sink.reject(line, 'message too short', text);
    } else if (message.motion || message.particulars) {
      this.sink.passOver(fragments.length - 1);
      this.sink.message(message, fragments.find(({ time }) => time)?.time, last.line, last.text);
    } else {
      this.sink.passOver(fragments.length);
    }
    return undefined;
  }

  private abandon(key: string): void {
    for (const { line, text } of this.unfinished.get(key) ?? []) this.sink.reject(line, 'incomplete message', text);
    this.unfinished.delete(key);
  }
}
