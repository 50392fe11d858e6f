/** A file's last line may be cut inside its last field without showing it. Beside the whole line, it does show. */

import { type Measure, MOTION } from '../../ais/report-columns.js';
import { CLEANED_FIELDS, type CleanedReports } from './static-rows.js';

const FIELDS: string[] = [...MOTION, ...CLEANED_FIELDS];

/** Whether `row` had no line end, and is only the start of another of its `duplicates`. */
export function isCutCopy(reports: CleanedReports, row: number, duplicates: Int32Array): boolean {
  const last = reports.staticRows[reports.staticIndex[row]].unended_field as string | null;
  if (!last || !FIELDS.includes(last)) return false;
  const others = FIELDS.filter((field) => field !== last);
  const ending = textOf(reports, row, last);
  return duplicates.some((other) => {
    const theirs = textOf(reports, other, last);
    const isLonger = theirs !== ending && theirs.startsWith(ending);
    return isLonger && others.every((field) => textOf(reports, row, field) === textOf(reports, other, field));
  });
}

/** Empty for a missing value. */
function textOf({ numbers, staticIndex, staticRows }: CleanedReports, row: number, field: string): string {
  const value = numbers[field as Measure]?.[row] ?? staticRows[staticIndex[row]][field];
  return value === null || Number.isNaN(value) ? '' : String(value).replace(/\.0$/, '');
}
