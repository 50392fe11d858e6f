/** Splits delimited lines into staged ones, byte by byte. A quote never reaches past the end of its line. */
import { LF } from '../line-ends.js';
import { SEPARATOR } from './staging.js';

const SPACE = 0x20;
const QUOTE = 0x22;
const ZERO = 0x30;
const NINE = 0x39;

/** Flags above the byte that is to be written. */
const IS_DELIMITER = 0x100;
const IS_DIGIT = 0x200;
const NEEDS_CARE = 0x400;
const codeTables: Int32Array[] = [];

function codesFor(delimiter: number): Int32Array {
  codeTables[delimiter] ??= Int32Array.from({ length: 256 }, (_, byte) => {
    if (byte === delimiter) return SEPARATOR | IS_DELIMITER;
    return (
      Math.max(byte, SPACE) |
      (byte >= ZERO && byte <= NINE ? IS_DIGIT : 0) |
      (byte === SPACE || byte === QUOTE ? NEEDS_CARE : 0)
    );
  });
  return codeTables[delimiter];
}

export class LineSplitter {
  /** Of the last line. */
  fields = 0;
  /** Every report has a field that starts with a digit; headers, titles and blank rows seldom do. */
  hasNumber = false;
  /** Where the next line starts in the input, and where it will go in the output. */
  next = 0;
  written = 0;

  constructor(
    private readonly input: Buffer,
    readonly output: Buffer,
  ) {}

  /** Writes the line's number, as the first field of a staged line. */
  number(line: number): void {
    const { output } = this;
    let digits = 1;
    for (let power = 10; power <= line; power *= 10) digits++;
    let rest = line;
    for (let at = this.written + digits - 1; at >= this.written; at--) {
      const tens = Math.floor(rest / 10);
      output[at] = ZERO + rest - tens * 10;
      rest = tens;
    }
    output[this.written + digits] = SEPARATOR;
    this.written += digits + 1;
  }

  split(delimiter: number): void {
    if (this.input[this.next] === QUOTE || !this.splitPlain(codesFor(delimiter))) this.splitWithCare(delimiter);
  }

  /** Without branches, which is twice as quick. False if a field starts with a quote or a space. */
  private splitPlain(codes: Int32Array): boolean {
    const { input, output } = this;
    let at = this.next;
    let to = this.written;
    let delimiters = 0;
    let firsts = 0;
    for (let byte = input[at], isFirst = 1; byte !== LF; byte = input[++at]) {
      const code = codes[byte];
      output[to++] = code;
      firsts |= code & -isFirst;
      isFirst = (code >> 8) & 1;
      delimiters += isFirst;
    }
    if (firsts & NEEDS_CARE) return false;
    output[to] = LF;
    this.next = at + 1;
    this.written = to + 1;
    this.fields = delimiters + 1;
    this.hasNumber = (firsts & IS_DIGIT) !== 0;
    return true;
  }

  private splitWithCare(delimiter: number): void {
    const { input, output } = this;
    let at = this.next;
    let to = this.written;
    let fields = 1;
    let hasNumber = false;
    for (;;) {
      let byte = input[at];
      while (byte === SPACE) byte = input[++at];
      const closing = byte === QUOTE ? this.closingQuote(at, delimiter) : -1;
      const first = closing < 0 ? byte : input[at + 1];
      if (first >= ZERO && first <= NINE) hasNumber = true;
      if (closing < 0) {
        for (; byte !== delimiter && byte !== LF; byte = input[++at]) output[to++] = Math.max(byte, SPACE);
      } else {
        for (at++; at < closing; at++) {
          output[to++] = Math.max(input[at], SPACE);
          if (input[at] === QUOTE && input[at + 1] === QUOTE) at++;
        }
        for (at = closing + 1; input[at] === SPACE; ) at++;
      }
      if (input[at++] === LF) break;
      output[to++] = SEPARATOR;
      fields++;
    }
    output[to++] = LF;
    this.next = at;
    this.written = to;
    this.fields = fields;
    this.hasNumber = hasNumber;
  }

  /** Where the field that this quote opens ends; -1 for a stray quote, which is then an ordinary character. */
  private closingQuote(opening: number, delimiter: number): number {
    const { input } = this;
    for (let at = opening + 1; input[at] !== LF; at++) {
      if (input[at] !== QUOTE) continue;
      if (input[at + 1] === QUOTE) {
        at++;
        continue;
      }
      let after = at + 1;
      while (input[after] === SPACE) after++;
      if (input[after] === delimiter || input[after] === LF) return at;
      // This one opens a later field, so the first was never closed.
      if (input[at - 1] === delimiter) return -1;
    }
    return -1;
  }
}

export function splitLine(line: string, delimiter: string): string[] {
  const input = Buffer.from(`${line}\n`);
  const splitter = new LineSplitter(input, Buffer.allocUnsafe(input.length));
  splitter.split(delimiter.charCodeAt(0));
  const fields = splitter.output.toString('utf8', 0, splitter.written - 1).split(String.fromCharCode(SEPARATOR));
  return fields.map((field) => field.trim());
}
