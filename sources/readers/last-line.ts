/**
 * A file that ends without a line end may be whole, or may be cut inside its last field, as `11.` for 11.40008.
 * The values above that field show how its writer ends them.
 */

import { median } from '../../util/statistics.js';
import { type Field, findFields } from '../layout/fields.js';
import type { ReadOptions } from '../options.js';
import type { Header } from './delimited-rows.js';
import { splitLine } from './line-splitter.js';

/** So much of the text before the last line is compared with it. */
export const COMPARED_BYTES = 16 * 1024;
/** Fewer values show no habit. */
const MIN_COMPARED = 3;
/** A position with so few decimals may be a kilometre off. */
const COARSE_DECIMALS = 2;
/** Positions with fewer decimals were typed or rounded. */
const RECEIVER_DECIMALS = 4;
/** How far a vessel may move from one report to the next, at least. */
const MIN_STEP_DEGREES = 0.002;
/** A base station's MMSI has seven digits without its leading zeros. */
const MIN_MMSI_DIGITS = 7;

/** An open quote, a decimal mark without decimals, or a point without its closing bracket. */
const UNFINISHED = /^"[^"]*$|^-?\d+[.,]$|^(POINT|\[)\D*\d[^)\]]*$/;
const NUMBER = /^-?\d+(?:[.,](\d+))?$/;
const REQUIRED: Field[] = ['mmsi', 'time', 'lat', 'lon', 'position'];

/** What a cut costs: the line if it is in a field that every report needs, or else that value. `before` is the text above. */
export function cutIn(
  line: string,
  before: string,
  header: Header,
  options: ReadOptions,
): 'line' | 'value' | undefined {
  const cells = splitLine(line, header.delimiter);
  const last = header.names.length - 1;
  if (cells.length !== last + 1 || cells[last] === '') return undefined;
  const rows = before
    .split('\n')
    .map((each) => splitLine(each, header.delimiter))
    .filter((row) => row.length === cells.length && /\d/.test(row[last]) && row[last] !== header.names[last]);
  const columns = findFields(header.names, options.columns);
  const field = REQUIRED.find((each) => columns[each]?.[0] === last);
  const mmsiAt = columns.mmsi?.[0] ?? 0;
  const above = rows.map((row) => row[last]);
  const ownAbove = rows.filter((row) => row[mmsiAt] === cells[mmsiAt]).map((row) => row[last]);
  if (!isCut(cells[last], field, above, ownAbove)) return undefined;
  return field ? 'line' : 'value';
}

/** `ownAbove` are those of `above` that are the same vessel's. */
function isCut(value: string, field: Field | undefined, above: string[], ownAbove: string[]): boolean {
  if (UNFINISHED.test(value)) return !above.some((each) => UNFINISHED.test(each));
  if (above.length < MIN_COMPARED) return false;
  if (field === 'time') return isNarrower(value, above);
  if (field === 'mmsi')
    return isNarrower(value, above) && (value.length < MIN_MMSI_DIGITS || above.some((each) => each.startsWith(value)));
  if (![value, ...above].every((text) => NUMBER.test(text))) return false;
  if (lacksFixedDecimals(value, above)) return true;
  return field !== undefined && isCoarse(value, above) && !isOnTrack(value, ownAbove);
}

/** An MMSI has a fixed width, and so has a time from its minutes on, but for a fraction of a second. */
function isNarrower(value: string, above: string[]): boolean {
  const widthOf = (text: string): number => text.replace(/^[^:]*:/, '').replace(/[.,]\d+/, '').length;
  const widths = new Set(above.map(widthOf));
  return widths.size === 1 && widthOf(value) < widthOf(above[0]);
}

const decimalsOf = (text: string): string => NUMBER.exec(text)?.[1] ?? '';

/** A writer that keeps trailing zeros gives every value the same number of decimals. */
function lacksFixedDecimals(value: string, above: string[]): boolean {
  const counts = new Set(above.map((text) => decimalsOf(text).length));
  const keepsZeros = counts.size === 1 && [value, ...above].some((text) => decimalsOf(text).endsWith('0'));
  return keepsZeros && decimalsOf(value).length < decimalsOf(above[0]).length;
}

const isCoarse = (value: string, above: string[]): boolean =>
  decimalsOf(value).length <= COARSE_DECIMALS &&
  median(above.map((text) => decimalsOf(text).length)) >= RECEIVER_DECIMALS;

/** Whether it lies no further from her last coordinate than twice her longest step so far. */
function isOnTrack(value: string, ownAbove: string[]): boolean {
  const track = [...ownAbove, value].map((text) => Number(text.replace(',', '.')));
  const steps = track.slice(1).map((degrees, at) => Math.abs(degrees - track[at]));
  const lastStep = steps.pop();
  return lastStep !== undefined && lastStep <= 2 * Math.max(MIN_STEP_DEGREES, ...steps);
}
