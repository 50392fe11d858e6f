/**
 * Reads JSON documents of any size with @streamparser/json. A value is handed on whole, unless it is a list of records
 * or too large to hold. Then its members are handed on one by one, and forgotten.
 */

import { Tokenizer, TokenizerError, TokenParser, TokenParserError, TokenType } from '@streamparser/json';
import { InputError, messageOf } from '../../util/errors.js';
import { MAX_COLUMNS, MAX_JSON_DEPTH, MAX_JSON_VALUE_BYTES, MAX_UNBROKEN_BYTES } from '../limits.js';
import { isPlain, type Json, type JsonObject, NESTED_TOO_DEEP } from './values.js';

/** `around` has what the objects around the value have said so far, such as a vessel's MMSI before its track. */
export type OnValue = (value: Json, line: number, around: JsonObject) => void;

/** What an object says of its records is short. */
const MAX_DETAIL_BYTES = 1000;
const MAX_DETAILS = 100;

/** What Python writes for a missing number, with the punctuation before it. */
const NOT_A_NUMBER = /([:[,\n][ \t]*(?:NaN|-?Infinity))(?=[ \t]*(?:[,\]}\n]|$))/;

interface Member {
  key: string;
  value: Json;
  line: number;
  bytes: number;
}

/** A list or object that has begun and not yet ended. */
interface Container {
  isList: boolean;
  line: number;
  offset: number;
  /** Those that have ended, and are not yet handed on. */
  members: Member[];
  /** Its members are handed on one by one. */
  isSplit: boolean;
  plainMembers: number;
  details: JsonObject;
}

/** A whole number too long for JavaScript stays text. */
class ExactTokenizer extends Tokenizer {
  protected override parseNumber(text: string): number {
    return (/^-?\d{16,}$/.test(text) ? text : Number(text)) as number;
  }
}

export class DocumentParser {
  private readonly tokenizer = new ExactTokenizer({ separator: '\n' });
  private readonly parser = new TokenParser({ separator: '' });
  private readonly open: Container[] = [];
  /** Of the last token, and of the start of its line. */
  private offset = 0;
  private lineOffset = 0;
  private writtenBytes = 0;

  constructor(
    private readonly onValue: OnValue,
    /** The line that it has come to. */
    public line = 1,
  ) {
    this.tokenizer.onToken = (token) => this.takeToken(token);
    this.parser.onValue = ({ value, key, parent }) => this.takeValue(value as Json, String(key), parent);
  }

  write(text: string): void {
    for (const [index, part] of text.split(NOT_A_NUMBER).entries()) {
      if (index % 2 === 0) this.tokenize(part);
      else this.writeNotANumber(part);
    }
  }

  /** Inside a string, where it must stay as it is, the punctuation makes no token. */
  private writeNotANumber(text: string): void {
    const offsetBefore = this.offset;
    this.tokenize(text[0]);
    const isInString = this.offset === offsetBefore;
    this.tokenize(isInString ? text.slice(1) : 'null');
  }

  private tokenize(text: string): void {
    this.withPlace(() => this.tokenizer.write(text));
    this.writtenBytes += Buffer.byteLength(text);
    if (this.writtenBytes - this.offset > MAX_UNBROKEN_BYTES)
      throw new InputError(`Line ${this.line} runs on for over ${MAX_UNBROKEN_BYTES} bytes without a value's end.`);
  }

  end(): void {
    this.withPlace(() => {
      if (this.open.length > 0) throw new SyntaxError('it ends before its last bracket, and may be cut short');
      this.tokenizer.end();
    });
  }

  private withPlace(parse: () => void): void {
    try {
      parse();
    } catch (error) {
      if (!isSyntaxError(error)) throw error;
      // The library goes on to name its own states.
      const fault = messageOf(error).replace(/ (at chunk position|in state|\(state).*/s, '');
      const place = `line ${this.line}, near column ${Math.max(1, this.offset - this.lineOffset + 1)}`;
      throw new InputError(
        `Its JSON is broken at ${place}: ${fault.slice(0, 200)}. Repair it, or save it with one record on each line.`,
      );
    }
  }

  private takeToken(info: Parameters<Tokenizer['onToken']>[0]): void {
    const { token, offset } = info;
    this.offset = offset;
    if (token === TokenType.SEPARATOR) {
      this.line++;
      this.lineOffset = offset + 1;
      return;
    }
    // Some programs write a comma after each record, and no list around them.
    if (token === TokenType.COMMA && this.open.length === 0) return;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET)
      this.begin(token === TokenType.LEFT_BRACKET);
    this.parser.write(info);
  }

  private begin(isList: boolean): void {
    const { open, line, offset } = this;
    if (open.length >= MAX_JSON_DEPTH) throw new SyntaxError(NESTED_TOO_DEEP);
    const parent = open.at(-1);
    const isFirstOfList = parent?.isList && parent.members.length === 0;
    if (isFirstOfList && (open.at(-2)?.isSplit ?? true)) parent.isSplit = true;
    open.push({ isList, line, offset, members: [], isSplit: false, plainMembers: 0, details: {} });
  }

  /** `assembled` is the library's copy of the container that the value is in. */
  private takeValue(value: Json, key: string, assembled?: object): void {
    const ended = isPlain(value) ? undefined : this.open.pop();
    const line = ended?.line ?? this.line;
    const container = this.open.at(-1);
    if (!container) {
      if (!ended?.isSplit) this.onValue(value, line, {});
      return;
    }
    const bytes = ended ? this.offset - ended.offset : 0;
    if (!ended?.isSplit) container.members.push({ key, value, line, bytes });
    if (container.isSplit || this.offset - container.offset > MAX_JSON_VALUE_BYTES) {
      this.handOnMembers();
      empty(assembled as object);
    }
  }

  /** Of all open containers, from the outermost, so that they keep their order. */
  private handOnMembers(): void {
    let around: JsonObject = {};
    for (const container of this.open) {
      container.isSplit = true;
      for (const member of container.members.splice(0)) this.handOn(member, container, around);
      if (!container.isList) around = { ...around, ...container.details };
    }
  }

  private handOn({ key, value, line, bytes }: Member, container: Container, around: JsonObject): void {
    if (isPlain(value) && value !== null && ++container.plainMembers > MAX_COLUMNS) {
      throw new InputError(
        `Line ${line} has a list or column of over ${MAX_JSON_VALUE_BYTES} bytes, which is the limit. Save it with one record on each line.`,
      );
    }
    if (container.isList) {
      this.onValue(value, line, around);
      return;
    }
    if (bytes < MAX_DETAIL_BYTES && Object.keys(container.details).length < MAX_DETAILS) container.details[key] = value;
    if (!isPlain(value)) this.onValue({ [key]: value }, line, around);
  }
}

const isSyntaxError = (error: unknown): boolean =>
  error instanceof SyntaxError || error instanceof TokenizerError || error instanceof TokenParserError;

function empty(container: object): void {
  if (Array.isArray(container)) container.length = 0;
  else for (const key of Object.keys(container)) Reflect.deleteProperty(container, key);
}
