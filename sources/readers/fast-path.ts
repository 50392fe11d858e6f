/**
 * Reads the lines of any delimited layout that hold plain numbers and texts that were seen before. It decides nothing:
 * at a line that it is not sure of it stops, and the careful path takes that one.
 */

import { MOTION } from '../../ais/report-columns.js';
import type { Candidates } from '../layout/fields.js';
import { MAX_LINE_BYTES } from '../limits.js';
import { LF } from '../text.js';
import type { ParsedRows } from './parsed-rows.js';
import { hashOfSpan, SeenTexts } from './seen-texts.js';

const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
/** Up to here a whole number and a power of ten are both exact, so their quotient is the nearest double. */
const EXACT_DIGITS = 15;
const POWERS = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const GUESSES = 1 << 18;

/** What a column is for. One of 0 or more is a number, and its place in MOTION. */
const IGNORED = -1;
const TIME = -2;
const DESCRIPTION = -3;
const MMSI = -4;

/** Undefined for a header in which a number may come from several columns, or a column serves two purposes. */
function rolesOf(header: string[], candidates: Candidates, isPointChosen: boolean): number[] | undefined {
  const { position: _, ...fields } = candidates;
  if (isPointChosen || !fields.lat || !fields.lon) return undefined;
  const roles = header.map(() => IGNORED);
  for (const [field, indexes] of Object.entries(fields)) {
    const number = MOTION.indexOf(field as 'lat');
    if (number >= 0 && header.indexOf(header[indexes[0]]) !== header.lastIndexOf(header[indexes[0]])) return undefined;
    for (const index of number >= 0 ? indexes.slice(0, 1) : indexes) {
      if (roles[index] !== IGNORED) return undefined;
      roles[index] = number >= 0 ? number : field === 'time' || field === 'date' ? TIME : DESCRIPTION;
    }
  }
  roles[fields.mmsi?.[0] as number] = MMSI;
  return roles;
}

export class FastPath {
  /** Where the first line that it did not take starts. */
  next = 0;
  /** A step is a number, or neighbouring columns with the same role. */
  private readonly roles: Int32Array;
  private readonly widths: Int32Array;
  private readonly timeSpans: Int32Array;
  private readonly describedSpans: Int32Array;
  private readonly values = new Float64Array(MOTION.length).fill(Number.NaN);
  private readonly times = new SeenTexts();
  private readonly descriptions = new SeenTexts();
  private lastTime = 0;
  /** By a hash of the MMSI, the description that it had last. */
  private readonly guesses = new Int32Array(GUESSES);
  private hasDigit = false;

  private constructor(
    columns: number[],
    private readonly delimiter: number,
  ) {
    const starts = [...columns.keys()].filter((at) => columns[at] !== columns[at - 1]);
    this.roles = Int32Array.from(starts, (start) => columns[start]);
    this.widths = Int32Array.from(starts, (start, at) => (starts[at + 1] ?? columns.length) - start);
    this.timeSpans = new Int32Array(2 * this.roles.filter((role) => role === TIME).length);
    this.describedSpans = new Int32Array(2 * this.roles.filter((role) => role <= DESCRIPTION).length);
  }

  static of(header: string[], delimiter: string, candidates: Candidates, isPointChosen: boolean): FastPath | undefined {
    const roles = rolesOf(header, candidates, isPointChosen);
    return roles && new FastPath(roles, delimiter.charCodeAt(0));
  }

  /**
   * Takes lines from `start` on, the first of which has the number `line`, and returns how many. If it stops at a sound
   * line with a new text, that must be the next to be staged.
   */
  take(block: Buffer, input: DataView, start: number, line: number, rows: ParsedRows): number {
    // No line of a report is shorter.
    rows.reserve(((block.length - start) >> 2) + 1);
    const { timeFrom, describedFrom, numbers } = rows;
    const { line: lines, lat, lon, sog, cog, heading } = numbers;
    const { values, times, descriptions } = this;
    const first = rows.length;
    let row = first;
    for (this.next = start; this.next < block.length; row++) {
      const described = this.readLine(block, input, rows.staged.length);
      if (described === 0) break;
      timeFrom[row] = times.stagedLineOf(this.lastTime);
      describedFrom[row] = descriptions.stagedLineOf(described);
      lines[row] = line + row - first;
      lat[row] = values[0];
      lon[row] = values[1];
      sog[row] = values[2];
      cog[row] = values[3];
      heading[row] = values[4];
    }
    rows.length = row;
    return row - first;
  }

  /** Returns the line's description and moves on, or returns 0. */
  private readLine(block: Buffer, input: DataView, nextStaged: number): number {
    const { roles, widths, times, descriptions, timeSpans, describedSpans, delimiter } = this;
    const { length } = block;
    let at = this.next;
    // The text that each is expected to be, and its span that comes next; 0 once it has turned out wrong.
    let time = this.lastTime;
    let timeSpan = times.firstSpan(time);
    let described = 0;
    let describedSpan = 0;
    let timeEdges = 0;
    let describedEdges = 0;
    let guess = 0;
    this.hasDigit = false;
    for (let step = 0; step < roles.length; step++) {
      const role = roles[step];
      const last = step === roles.length - 1 ? LF : delimiter;
      const start = at;
      if (role >= 0) {
        at = this.readNumber(block, at, last, role);
      } else if (role === TIME && time !== 0 && times.isAt(timeSpan, input, at, length)) {
        at += times.lengthOf(timeSpan);
        timeSpan = times.nextSpan(timeSpan);
      } else if (role === DESCRIPTION && described !== 0 && descriptions.isAt(describedSpan, input, at, length)) {
        at += descriptions.lengthOf(describedSpan);
        describedSpan = descriptions.nextSpan(describedSpan);
      } else {
        at = this.skipFields(block, at, widths[step], last);
        if (role === TIME) time = 0;
        else if (role === DESCRIPTION) described = 0;
      }
      if (at < 0) return 0;
      if (role === TIME) {
        timeSpans[timeEdges++] = start;
        timeSpans[timeEdges++] = at;
      } else if (role <= DESCRIPTION) {
        describedSpans[describedEdges++] = start;
        describedSpans[describedEdges++] = at;
      }
      if (role !== MMSI) continue;
      if ((block[start] - ZERO) >>> 0 <= 9) this.hasDigit = true;
      guess = hashOfSpan(input, start, at) & (GUESSES - 1);
      described = this.guesses[guess];
      describedSpan = descriptions.firstSpan(described);
      for (let edge = 0; edge < describedEdges && described !== 0; edge += 2) {
        if (descriptions.isAt(describedSpan, input, describedSpans[edge], length))
          describedSpan = descriptions.nextSpan(describedSpan);
        else described = 0;
      }
    }
    if (!this.hasDigit || at - this.next > MAX_LINE_BYTES) return 0;

    if (time === 0) time = times.find(input, timeSpans);
    if (described === 0) described = this.guesses[guess] = descriptions.find(input, describedSpans);
    this.lastTime = time || times.add(input, timeSpans, nextStaged);
    if (described === 0) this.guesses[guess] = descriptions.add(input, describedSpans, nextStaged);
    if (time === 0 || described === 0) return 0;
    this.next = at;
    return described;
  }

  /** Returns where the next field starts, or -1. */
  private readNumber(block: Buffer, start: number, last: number, place: number): number {
    let at = start;
    let byte = block[at];
    while (byte === SPACE) byte = block[++at];
    const isQuoted = byte === QUOTE;
    if (isQuoted) byte = block[++at];
    const isNegative = byte === MINUS;
    if (isNegative) byte = block[++at];
    const first = at;
    let value = 0;
    for (; (byte - ZERO) >>> 0 <= 9; byte = block[++at]) value = value * 10 + (byte - ZERO);
    if (at === first) {
      if (isNegative) return -1;
      value = Number.NaN;
    } else {
      const point = at + 1;
      if (byte === POINT || (byte === COMMA && (isQuoted || this.delimiter !== COMMA))) {
        for (byte = block[++at]; (byte - ZERO) >>> 0 <= 9; byte = block[++at]) value = value * 10 + (byte - ZERO);
        if (at === point) return -1;
      }
      if (at - first > EXACT_DIGITS) value = Number(block.toString('latin1', first, at).replace(',', '.'));
      else if (at > point) value /= POWERS[at - point];
      if (isNegative) value = -value;
      else this.hasDigit = true;
    }
    this.values[place] = value;
    if (isQuoted && block[at++] !== QUOTE) return -1;
    return block[at] === last ? at + 1 : -1;
  }

  /** The same for texts. A quoted one must hold no quote. */
  private skipFields(block: Buffer, start: number, count: number, last: number): number {
    const { delimiter } = this;
    let at = start;
    for (let field = 1; field <= count; field++) {
      let byte = block[at];
      while (byte === SPACE) byte = block[++at];
      if (byte === QUOTE) {
        for (byte = block[++at]; byte !== QUOTE; byte = block[++at]) if (byte === LF) return -1;
        byte = block[++at];
      } else {
        while (byte !== delimiter && byte !== LF) byte = block[++at];
      }
      if (byte !== (field === count ? last : delimiter)) return -1;
      at++;
    }
    return at;
  }
}
