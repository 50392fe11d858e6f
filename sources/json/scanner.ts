/**
 * Finds the objects in JSON of any size and layout: one on each line, in an array, indented, or all on one line. An
 * object that is too large to hold, or damaged, is gone through member by member, so one fault costs one record.
 */

import { InputError } from '../../util/errors.js';
import { MAX_JSON_DEPTH, MAX_JSON_VALUE_BYTES, MAX_REJECT_CHARACTERS, MAX_UNBROKEN_BYTES } from '../limits.js';
import { asUtf8 } from '../text.js';
import { type Json, type JsonObject, NESTED_TOO_DEEP, parseJson } from './values.js';

export interface Found {
  value: Json;
  text: string;
  line: number;
  /** What stood before it on its line, such as an MQTT topic. */
  prefix: string;
  /** The members, so far, of the objects that it was found in. */
  around: JsonObject;
}

export interface ScannerSink {
  found(found: Found): void;
  reject(line: number, reason: string, text: string): void;
  passOver(lines: number): void;
  note(text: string): void;
}

const [LF, SPACE, QUOTE, COMMA, COLON, OPEN_LIST, BACKSLASH, CLOSE_LIST, OPEN, CLOSE] = Buffer.from('\n ",:[\\]{}');
const UNFINISHED = -1;
const BROKEN = -2;
const TOO_DEEP = -3;
/** How much of a damaged value decides where reading goes on. */
const LOOK_AHEAD_BYTES = 4096;
const NOT_AN_OBJECT = 'not a JSON object';
const NOTHING: JsonObject = {};

const awaitsValue = (byte: number): boolean => byte === OPEN_LIST || byte === COMMA || byte === COLON;

/** Where the object, array or string that starts here ends. */
function endOf(bytes: Buffer, start: number): number {
  const limit = Math.min(bytes.length, start + MAX_JSON_VALUE_BYTES);
  for (let at = start, depth = 0, last = 0; at < limit; at++) {
    const byte = bytes[at];
    if (byte <= SPACE) continue;
    if (byte === QUOTE) {
      for (at++; at < limit && bytes[at] !== QUOTE; at++) {
        if (bytes[at] === LF) return BROKEN;
        if (bytes[at] === BACKSLASH && bytes[at + 1] !== LF) at++;
      }
      if (depth === 0 && at < limit) return at + 1;
    } else if (byte === OPEN || byte === OPEN_LIST) {
      if (depth > 0 && !awaitsValue(last)) return BROKEN;
      if (++depth > MAX_JSON_DEPTH) return TOO_DEEP;
    } else if ((byte === CLOSE || byte === CLOSE_LIST) && --depth === 0) return at + 1;
    last = byte;
  }
  return UNFINISHED;
}

interface Wrapper {
  /** Undefined for an array. */
  members?: JsonObject;
  key?: string;
  around: JsonObject;
}

export class JsonScanner {
  private bytes: Buffer = Buffer.alloc(0);
  private at = 0;
  private line = 1;
  private wrappers: Wrapper[] = [];
  /** The last byte that was no space. */
  private last = 0;
  private isLineStart = true;
  private prefix = '';
  /** How much of a rejected line has been passed over, while its end is still to come. */
  private skipped?: number;

  /** `isByLine` is for JSON Lines, where a line is taken whole or rejected whole. */
  constructor(
    private readonly sink: ScannerSink,
    private readonly isByLine = false,
  ) {}

  push(chunk: Buffer): void {
    this.bytes = this.at < this.bytes.length ? Buffer.concat([this.bytes.subarray(this.at), chunk]) : chunk;
    this.at = 0;
    while (this.at < this.bytes.length && this.step(false));
  }

  end(): void {
    while (this.at < this.bytes.length) this.step(true);
    if (this.wrappers.length > 0) this.sink.note('it ends before its last bracket, and may be cut short');
  }

  /** False if it needs more bytes. */
  private step(isLast: boolean): boolean {
    const { bytes, at } = this;
    const byte = bytes[at];
    if (this.skipped !== undefined) return this.skipLine();
    const isWhole = isLast || bytes.length - at >= MAX_JSON_VALUE_BYTES;
    if (this.isByLine && this.isLineStart && this.wrappers.length === 0) {
      const end = bytes.indexOf(LF, at);
      if (end < 0 && !isWhole) return false;
      if ((end < 0 ? bytes.length : end) - at < MAX_JSON_VALUE_BYTES)
        return this.takeLine(bytes.subarray(at, end < 0 ? undefined : end));
    }
    if (byte <= SPACE) return this.advance(at + 1);
    if (byte === OPEN || byte === OPEN_LIST) return this.takeValue(isWhole);
    if (byte === CLOSE || byte === CLOSE_LIST) this.wrappers.pop();
    else if (byte !== COMMA && byte !== COLON) return this.takeText(isWhole);
    this.last = byte;
    return this.advance(at + 1);
  }

  private takeLine(bytes: Buffer): true {
    const text = asUtf8(bytes, this.sink.note);
    const { sink, line } = this;
    const first = Math.max(
      0,
      /^\s*\[\s*[{[]/.test(text.toString('latin1', 0, 20)) ? text.indexOf(OPEN_LIST) : text.indexOf(OPEN),
    );
    const prefix = first > 0 ? text.toString('utf8', 0, first).trim() : '';
    const found = [] as Found[];
    let fault: string | undefined;
    for (let at = first; at < text.length && !fault; ) {
      const end =
        text[at] <= SPACE || text[at] === COMMA
          ? at + 1
          : text[at] === OPEN || text[at] === OPEN_LIST
            ? endOf(text, at)
            : BROKEN;
      const own = end > at + 1 ? text.toString('utf8', at, end) : '';
      const value = own && parseJson(own);
      if (end < 0 || value === undefined) fault = end === TOO_DEEP ? NESTED_TOO_DEEP : NOT_AN_OBJECT;
      else if (own) found.push({ value, text: own, line, prefix, around: NOTHING });
      at = end;
    }
    if (fault) sink.reject(line, fault, text.toString('utf8', 0, MAX_REJECT_CHARACTERS));
    else if (found.length === 0) sink.passOver(1);
    else found.forEach(sink.found);
    this.at += bytes.length + 1;
    this.line++;
    return true;
  }

  private takeValue(isWhole: boolean): boolean {
    const { bytes, at } = this;
    // The line before was cut short.
    if (this.wrappers.length > 0 && this.isLineStart && !awaitsValue(this.last)) this.wrappers = [];
    if (bytes[at] === OPEN_LIST) {
      let next = at + 1;
      while (bytes[next] <= SPACE) next++;
      if (next === bytes.length && !isWhole) return false;
      if (next === bytes.length || [OPEN, OPEN_LIST, CLOSE_LIST].includes(bytes[next])) return this.enter();
    }
    const end = endOf(bytes, at);
    if (end === UNFINISHED && !isWhole) return false;
    if (end === TOO_DEEP) return this.rejectLine(NESTED_TOO_DEEP);
    const text = end > 0 ? asUtf8(bytes.subarray(at, end), this.sink.note).toString() : '';
    const value = end > 0 ? parseJson(text) : undefined;
    if (value !== undefined) {
      this.take(value, text);
      this.last = CLOSE;
      return this.advance(end);
    }

    if (!isWhole && bytes.length < Math.max(at, end) + LOOK_AHEAD_BYTES) return false;
    const rest = bytes.toString('latin1', at, end > 0 ? end : at + LOOK_AHEAD_BYTES);
    const [firstLine] = rest.split('\n', 1);
    const isTooLarge = end === UNFINISHED && bytes.length - at >= MAX_JSON_VALUE_BYTES;
    const isIndented = /^.\s*$/.test(firstLine);
    if (isTooLarge || /"\s*:\s*\[\s*(\{|$)/.test(isIndented ? rest : firstLine)) return this.enter();
    // A line that was cut may seem to go on in the next.
    if (end > 0 && (isIndented || firstLine === rest)) return this.rejectUpTo(end, NOT_AN_OBJECT);
    const next = rest.includes('{', 1) ? rest.indexOf('{', 1) : rest.length;
    const isAmongOthers = this.wrappers.length > 0 && (isIndented || next < firstLine.length);
    return isAmongOthers ? this.rejectUpTo(at + next, NOT_AN_OBJECT) : this.rejectLine(NOT_AN_OBJECT);
  }

  private take(value: Json, text: string): void {
    const wrapper = this.wrappers.at(-1);
    const { line, prefix } = this;
    if (wrapper?.members && wrapper.key !== undefined) {
      const member = { [wrapper.key]: value };
      // A record is told from a detail of the wrapper by whoever gets it. Only short ones can be details.
      if (text.length < 1000 && Object.keys(wrapper.members).length < 100) Object.assign(wrapper.members, member);
      wrapper.key = undefined;
      if (typeof value === 'object' && value !== null)
        this.sink.found({
          value: member,
          text: `{${JSON.stringify(Object.keys(member)[0])}:${text}}`,
          line,
          prefix,
          around: wrapper.around,
        });
    } else if (typeof value === 'object' && value !== null) {
      this.sink.found({ value, text, line, prefix, around: wrapper?.around ?? NOTHING });
    } else this.sink.reject(line, NOT_AN_OBJECT, text);
    this.prefix = '';
  }

  private enter(): boolean {
    const outer = this.wrappers.at(-1);
    if (this.wrappers.length >= MAX_JSON_DEPTH) {
      this.wrappers = [];
      return this.rejectLine(NESTED_TOO_DEEP);
    }
    const around = outer?.members ? { ...outer.around, ...outer.members } : (outer?.around ?? NOTHING);
    if (outer) outer.key = undefined;
    this.last = this.bytes[this.at];
    this.wrappers.push({ members: this.last === OPEN ? {} : undefined, around });
    return this.advance(this.at + 1);
  }

  /** A wrapper's key or plain value, or text that is no JSON. */
  private takeText(isWhole: boolean): boolean {
    const { bytes, at } = this;
    const wrapper = this.wrappers.at(-1);
    let end = wrapper && bytes[at] === QUOTE ? endOf(bytes, at) : BROKEN;
    if (end === UNFINISHED && !isWhole) return false;
    if (end < 0) {
      const stops = wrapper ? [LF, OPEN, COMMA, CLOSE, CLOSE_LIST] : [LF, OPEN];
      const limit = Math.min(bytes.length, at + MAX_REJECT_CHARACTERS);
      for (end = at + 1; end < limit && !stops.includes(bytes[end]); ) end++;
      if (end === bytes.length && !isWhole) return false;
      if (end === at + MAX_REJECT_CHARACTERS) return this.rejectLine(NOT_AN_OBJECT);
    }
    const text = asUtf8(bytes.subarray(at, end), this.sink.note).toString().trim();
    const value = wrapper && parseJson(text);
    if (wrapper?.members && typeof value === 'string' && this.last !== COLON) wrapper.key = value;
    else if (value !== undefined) this.take(value, text);
    else if (bytes[end] === OPEN && !wrapper) this.prefix = text;
    else if (text !== '') this.sink.reject(this.line, NOT_AN_OBJECT, text);
    this.last = QUOTE;
    return this.advance(end);
  }

  private rejectUpTo(end: number, reason: string): boolean {
    this.sink.reject(
      this.line,
      reason,
      this.bytes.toString('utf8', this.at, Math.min(end, this.at + MAX_REJECT_CHARACTERS)).split('\n')[0],
    );
    this.prefix = '';
    this.last = COMMA;
    return this.advance(end);
  }

  private rejectLine(reason: string): boolean {
    const end = this.bytes.indexOf(LF, this.at);
    this.skipped = 0;
    this.rejectUpTo(end < 0 ? this.bytes.length : end, reason);
    this.last = this.wrappers.length === 1 && !this.wrappers[0].members ? COMMA : CLOSE;
    return true;
  }

  private skipLine(): boolean {
    const end = this.bytes.indexOf(LF, this.at);
    this.skipped = end < 0 ? Number(this.skipped) + this.bytes.length - this.at : undefined;
    if (Number(this.skipped) > MAX_UNBROKEN_BYTES)
      throw new InputError(
        `Line ${this.line} runs on for over ${MAX_UNBROKEN_BYTES} bytes, and is no JSON that can be read.`,
      );
    return this.advance(end < 0 ? this.bytes.length : end);
  }

  private advance(end: number): true {
    for (let { at, bytes } = this; at < end; at++) if (bytes[at] === LF) this.line++;
    if (end > this.at) this.isLineStart = this.bytes[end - 1] === LF;
    this.at = end;
    return true;
  }
}
