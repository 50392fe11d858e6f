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
const GATEHOUSE_TIME = /\$(PGHP,1,(\d{4}(?:,\d\d?){5}),(\d{1,3})(?:,[^*]*)?)(?:\*([0-9A-Fa-f]{2}))?/;
const WRITTEN_TIME = /(\d{4})[-/](\d\d)[-/](\d\d)[T ,]\s?(\d\d:\d\d:\d\d(?:\.\d+)?)\s?(Z|[+-]\d\d:?\d\d)?/;
const EPOCH_TIME = /(?<![\w.])(\d{9,10}(?:\.\d+)?|\d{12,13})(?![\w.])/g;
/** The fragments of a message follow each other within a few lines, even where many stations are merged. */
const MAX_FRAGMENT_DISTANCE = 1000;

function hasChecksum(text: string, hex: string): boolean {
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum ^= text.charCodeAt(index);
  return sum === Number.parseInt(hex, 16);
}

let latest = { value: Number.NaN, time: '' };

function fromEpoch(value: number): string {
  if (value !== latest.value)
    latest = { value, time: new Date(Math.round(value < 1e11 ? value * 1000 : value)).toISOString() };
  return latest.time;
}

function timeAround(text: string): string | undefined {
  if (text.length < 9) return undefined;
  const written = WRITTEN_TIME.exec(text);
  if (written) return `${written[1]}-${written[2]}-${written[3]}T${written[4]}${written[5] ?? ''}`;
  // The last, since station ids, which may be as long, come before it.
  const epoch = text.match(EPOCH_TIME)?.at(-1);
  return epoch === undefined ? undefined : fromEpoch(Number(epoch));
}

/** `tags` is undefined if a block of them has a wrong checksum. */
function readPrefix(text: string): { text: string; tags?: string; time?: string } {
  let tags = '';
  TAG_BLOCK.lastIndex = 0;
  for (let block = TAG_BLOCK.exec(text); block; block = TAG_BLOCK.exec(text)) {
    if (!hasChecksum(block[1], block[2])) return { text, tags: undefined, time: undefined };
    tags += `,${block[1]}`;
  }
  const tagged = /,c:(\d{9,13}(?:\.\d+)?)(?:,|$)/.exec(tags)?.[1];
  return { text, tags, time: tagged ? fromEpoch(Number(tagged)) : timeAround(text.replace(TAG_BLOCK, '')) };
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
  private announced = { second: '', iso: '' };
  /** What stands around a sentence is mostly the same as on the line before. */
  private before = readPrefix('');
  private after: { text: string; isSentence: boolean; time?: string } = {
    text: '',
    isSentence: false,
    time: undefined,
  };
  private readonly unfinished = new Map<string, Fragment[]>();

  constructor(private readonly sink: SentenceSink) {}

  push(line: number, text: string): void {
    if (this.unfinished.size > 0)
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
    const { 0: whole, 1: body, 2: count, 3: number, 4: sequence, 5: channel, 6: payload, 7: checksum } = sentence;
    if (!hasChecksum(body, checksum)) return 'wrong checksum';

    const before = text.slice(0, sentence.index);
    const after = text.slice(sentence.index + whole.length);
    if (after !== this.after.text)
      this.after = { text: after, isSentence: SENTENCE.test(after), time: timeAround(after) };
    if (this.after.isSentence) return 'several sentences on one line';
    if (before !== this.before.text) this.before = readPrefix(before);
    const { tags } = this.before;
    if (tags === undefined) return 'wrong checksum';
    const time = this.before.time ?? this.after.time ?? this.announcedTime;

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
      const [, body, second = '', milliseconds, checksum] = GATEHOUSE_TIME.exec(text) ?? [];
      const isSound = body !== undefined && (checksum === undefined || hasChecksum(body, checksum));
      if (second !== this.announced.second) {
        const [year, month, day, ...clock] = second.split(',').map((part) => part.padStart(2, '0'));
        this.announced = { second, iso: `${year}-${month}-${day}T${clock.join(':')}` };
      }
      // The time before it must not pass for that of the next message.
      this.announcedTime = isSound ? `${this.announced.iso}.${milliseconds?.padStart(3, '0')}Z` : undefined;
      if (!isSound) return 'unreadable $PGHP line';
    } else if (/VD[MO],/.test(text) || !/^\s*(#|$)|[$!][A-Z]{4,6},/.test(text)) {
      return 'not a sound sentence';
    }
    this.sink.passOver(1);
    return undefined;
  }

  private complete(fragments: Fragment[]): undefined {
    const message = decodeMessage(fragments.reduce((all, { payload }) => all + payload, ''));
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
