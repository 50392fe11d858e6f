/**
 * The inner loop of the CSV fast path, sources/readers/fast-path.ts. It parses a line's numbers, but only collects its time and
 * its static data as two texts. Most lines repeat texts that were seen before. A line with a new one is "staged": handed to
 * DuckDB, which works out what the text means. Later rows refer to that staged line by its number.
 *
 * It reads up to two vectors (32 bytes) beyond the end of its input.
 */

import { afterText, finishText, HEADER, SeenTexts } from './seen-texts';

/** For a number with more digits than can be divided exactly. */
declare function parseLong(start: usize, end: usize): f64;

const LF: u32 = 0x0a;
const SPACE: u32 = 0x20;
const QUOTE: u32 = 0x22;
const COMMA: u32 = 0x2c;
const MINUS: u32 = 0x2d;
const POINT: u32 = 0x2e;
const ZERO: u32 = 0x30;
/** Up to here a whole number and a power of ten are both exact, so their quotient is the nearest double. */
const EXACT_DIGITS: usize = 15;
const POWERS = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15]);

/** The roles of fields, as in fast-path.ts. A role of 0 or more is a number, and is the index of its cell in the row. */
const IGNORED = -1;
const TIME = -2;
const MMSI = -4;
/** The layout of a row, as in parsed-rows.ts, in bytes. */
const ROW: usize = 64;
const TIME_CELL: usize = 8;
const STATIC_CELL: usize = 56;

const ROWS_A_CALL = 2048;
/** Lines are parsed this many at a time, and their texts then looked up together. */
const ROWS_A_BATCH = 64;

const times = new SeenTexts();
const staticRows = new SeenTexts();
const starts = heap.alloc(4 * ROWS_A_BATCH);
let delimiter: u32 = 0;
let maxLineBytes: usize = 0;
/** The plan of a line: for each run of fields, its role and how many fields it has. */
let steps: usize = 0;
let stepsEnd: usize = 0;
let timeTexts: usize = 0;
let staticTexts: usize = 0;
let timeEnd: usize = 0;
let staticEnd: usize = 0;
let hasDigit = false;

export const rows: usize = heap.alloc(ROW * ROWS_A_CALL);
/** For each row whose line must be staged, its index among the rows and where its line starts. */
export const news: usize = heap.alloc(8 * ROWS_A_CALL);
export let newsCount = 0;
/** Where the first line that was not taken starts. */
export let next: usize = 0;
/** Exported only so that the compiler keeps the prefetching reads that it sums. */
export let touched: u32 = 0;

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function configure(separator: u32, lineLimit: usize, plan: usize, count: usize): void {
  delimiter = separator;
  maxLineBytes = lineLimit;
  steps = plan;
  stepsEnd = plan + 8 * count;
  timeTexts = heap.alloc(3 * lineLimit);
  staticTexts = heap.alloc(3 * lineLimit);
  for (let at: usize = 0; at < ROW * ROWS_A_CALL; at += 8) store<f64>(rows + at, f64.NaN);
}

/** Parses lines into `rows`, and returns how many. It stops early at a line that needs the general path. */
export function take(start: usize, end: usize, line: f64, staged: i32): i32 {
  let count = 0;
  let isParsed = true;
  next = start;
  newsCount = 0;
  while (isParsed && next < end && count + ROWS_A_BATCH <= ROWS_A_CALL) {
    const first = count;
    timeEnd = timeTexts;
    staticEnd = staticTexts;
    while (count - first < ROWS_A_BATCH && next < end && timeEnd - timeTexts + staticEnd - staticTexts < maxLineBytes) {
      store<u32>(starts + 4 * (count - first), next);
      isParsed = readLine(rows + ROW * count);
      if (!isParsed) break;
      count++;
    }
    lookUp(first, count, line, staged);
  }
  return count;
}

/** Gives each row of a batch its line number, and the staged lines that explain its time and its static data. */
function lookUp(first: i32, end: i32, line: f64, staged: i32): void {
  let sum: u32 = 0;
  for (let row = first, text = staticTexts; row < end; row++, text = afterText(text)) sum += staticRows.touch(text);
  touched = sum;
  let time = timeTexts;
  let staticRow = staticTexts;
  for (let row = first; row < end; row++) {
    const own = staged + newsCount;
    const timeFrom = times.stagedLineOf(time, own);
    const staticLine = staticRows.stagedLineOf(staticRow, own);
    store<f64>(rows + ROW * row, line + <f64>row);
    const mustStage = timeFrom === own || staticLine === own;
    store<f64>(rows + ROW * row, <f64>(mustStage ? own : timeFrom), TIME_CELL);
    store<f64>(rows + ROW * row, <f64>(mustStage ? own : staticLine), STATIC_CELL);
    time = afterText(time);
    staticRow = afterText(staticRow);
    if (!mustStage) continue;
    store<i32>(news + 8 * newsCount, row);
    store<u32>(news + 8 * newsCount, load<u32>(starts + 4 * (row - first)), 4);
    newsCount++;
  }
}

/** Writes the line's numbers and its two texts, and moves `next` on. Returns false for a line that it cannot parse. */
function readLine(row: usize): bool {
  let at = next;
  let time = timeEnd + HEADER;
  let staticRow = staticEnd + HEADER;
  hasDigit = false;
  for (let step = steps; step < stepsEnd; step += 8) {
    const role = load<i32>(step);
    const last = step + 8 === stepsEnd ? LF : delimiter;
    const start = at;
    at = role >= 0 ? readNumber(at, last, row + 8 * role) : skipFields(at, load<i32>(step, 4), last);
    if (at === 0 || at - next > maxLineBytes) return false;
    if (role >= IGNORED) continue;
    // The fields are copied with their delimiters, so that "ab,c" and "a,bc" stay different.
    const to = role === TIME ? time : staticRow;
    for (let done: usize = 0; done < at - start; done += 16) v128.store(to + done, v128.load(start + done));
    if (role === TIME) time += at - start;
    else staticRow += at - start;
    if (role === MMSI && isDigit(load<u8>(start))) hasDigit = true;
  }
  if (!hasDigit) return false;
  timeEnd = finishText(timeEnd, time);
  staticEnd = finishText(staticEnd, staticRow);
  next = at;
  return true;
}

const isDigit = (byte: u32): bool => byte - ZERO <= 9;

/** Parses a number into `cell`. `last` is the byte that must follow it. Returns where the next field starts, or 0 on failure. */
function readNumber(start: usize, last: u32, cell: usize): usize {
  let at = start;
  let byte = <u32>load<u8>(at);
  while (byte === SPACE) byte = load<u8>(++at);
  const isQuoted = byte === QUOTE;
  if (isQuoted) byte = load<u8>(++at);
  const isNegative = byte === MINUS;
  at += <usize>isNegative;
  const first = at;
  let digits: i64 = 0;
  let value = f64.NaN;
  for (byte = load<u8>(at); byte - ZERO <= 9; byte = load<u8>(++at)) digits = digits * 10 + (byte - ZERO);
  if (at === first) {
    if (isNegative) return 0;
  } else {
    let decimals: usize = 0;
    if (byte === POINT || (byte === COMMA && (isQuoted || delimiter !== COMMA))) {
      const point = ++at;
      for (byte = load<u8>(at); byte - ZERO <= 9; byte = load<u8>(++at)) digits = digits * 10 + (byte - ZERO);
      decimals = at - point;
      if (decimals === 0) return 0;
    }
    value = at - first > EXACT_DIGITS ? parseLong(first, at) : <f64>digits / load<f64>(POWERS + 8 * decimals);
    value = select<f64>(-value, value, isNegative);
    hasDigit = select<bool>(hasDigit, true, isNegative);
  }
  store<f64>(cell, value);
  if (isQuoted && <u32>load<u8>(at++) !== QUOTE) return 0;
  return <u32>load<u8>(at) === last ? at + 1 : 0;
}

/** Skips `count` fields, sixteen bytes at a time unless it meets a quote. Returns where the next field starts, or 0 on failure. */
function skipFields(start: usize, count: i32, last: u32): usize {
  let left = count;
  for (let at = start; ; at += 16) {
    const bytes = v128.load(at);
    const breaks = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>LF)));
    let ends = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>delimiter))) | breaks;
    const quotesOrBreaks = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>QUOTE))) | breaks;
    if (popcnt(ends) < left) {
      if (quotesOrBreaks !== 0) return skipQuotedFields(start, count, last);
      left -= popcnt(ends);
      continue;
    }
    for (; left > 1; left--) ends &= ends - 1;
    const end = ctz(ends);
    if ((quotesOrBreaks & ((1 << end) - 1)) !== 0) return skipQuotedFields(start, count, last);
    return <u32>load<u8>(at + end) === last ? at + end + 1 : 0;
  }
}

/** The same, byte by byte. It fails on a quote inside a quoted field. */
function skipQuotedFields(start: usize, count: i32, last: u32): usize {
  let at = start;
  for (let field = 1; field <= count; field++, at++) {
    let byte = <u32>load<u8>(at);
    while (byte === SPACE) byte = load<u8>(++at);
    if (byte === QUOTE) {
      for (byte = load<u8>(++at); byte !== QUOTE; byte = load<u8>(++at)) if (byte === LF) return 0;
      byte = load<u8>(++at);
    } else {
      while (byte !== delimiter && byte !== LF) byte = load<u8>(++at);
    }
    if (byte !== (field === count ? last : delimiter)) return 0;
  }
  return at;
}
