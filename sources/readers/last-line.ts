/**
 * A file that ends without a line end may be whole, or may be cut inside its last field, as `11.` for 11.40008.
 * The values above that field show how its writer ends them.
 */

import { type Field, findFields } from '../layout/fields.js';
import type { ReadOptions } from '../options.js';
import type { Header } from './delimited-rows.js';
import { splitLine } from './line-splitter.js';

/** So much of the text before the last line is compared with it. */
export const COMPARED_BYTES = 16 * 1024;
/** Fewer values show no habit. */
const MIN_COMPARED = 3;
/** Positions with fewer decimals were typed or rounded, and vary in length. */
const RECEIVER_DECIMALS = 4;
/** A writer that leaves out trailing zeros shortens one position in ten by a digit, and few by more. */
const USUAL_MISSING_DECIMALS = 1;

/** An open quote, a decimal mark without decimals, or a point without its closing bracket. */
const UNFINISHED = /^"[^"]*$|^-?\d+[.,]$|^(POINT|\[)\D*\d[^)\]]*$/;
const NUMBER = /^-?\d+(?:[.,](\d+))?$/;

/** `before` is the text above the line. */
export function isCutShort(line: string, before: string, header: Header, options: ReadOptions): boolean {
  const value = lastValueOf(line, header);
  if (!value) return false;
  const above = before
    .split('\n')
    .map((each) => lastValueOf(each, header))
    .filter((each) => /\d/.test(each) && each !== header.names.at(-1));
  if (UNFINISHED.test(value)) return !above.some((each) => UNFINISHED.test(each));
  if (above.length < MIN_COMPARED) return false;

  const fields = findFields(header.names, options.columns);
  const isLast = (field: Field): boolean => fields[field]?.[0] === header.names.length - 1;
  if (isLast('mmsi') || isLast('time')) return lacksDigits(value, above);
  return lacksDecimals(value, above, isLast('lat') || isLast('lon'));
}

/** Empty for a line that is no row. */
function lastValueOf(line: string, { names, delimiter }: Header): string {
  const values = splitLine(line, delimiter);
  return values.length === names.length ? values[values.length - 1] : '';
}

/** An MMSI has a fixed width, and so has a time from its minutes on, but for a fraction of a second. */
function lacksDigits(value: string, above: string[]): boolean {
  const widthOf = (text: string): number => text.replace(/^[^:]*:/, '').replace(/[.,]\d+/, '').length;
  const widths = new Set(above.map(widthOf));
  return widths.size === 1 && widthOf(value) < widthOf(above[0]);
}

function lacksDecimals(value: string, above: string[], isCoordinate: boolean): boolean {
  if (![value, ...above].every((text) => NUMBER.test(text))) return false;
  const decimalsOf = (text: string): string => NUMBER.exec(text)?.[1] ?? '';
  const counts = new Set(above.map((text) => decimalsOf(text).length));
  const fewest = Math.min(...counts);
  const missing = fewest - decimalsOf(value).length;

  const keepsZeros = counts.size === 1 && [value, ...above].some((text) => decimalsOf(text).endsWith('0'));
  if (keepsZeros) return missing > 0;
  return isCoordinate && fewest >= RECEIVER_DECIMALS && missing > USUAL_MISSING_DECIMALS;
}
