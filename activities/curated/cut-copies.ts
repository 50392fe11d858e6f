/** A file's last line may be cut inside its last field without showing it. Beside the whole line, it does show. */

import { type Label, MOTION } from '../../ais/report-columns.js';
import { CLEANED_FIELDS, type CleanedReports } from './descriptions.js';

/** Whether `row` had no line end, and its values are only the start of those of another of its `duplicates`. */
export function isCutCopy(reports: CleanedReports, row: number, duplicates: Int32Array): boolean {
  if (!reports.descriptions[reports.described[row]].is_unended) return false;
  const own = textsOf(reports, row);
  return duplicates.some((other) => {
    const theirs = textsOf(reports, other);
    return String(theirs) !== String(own) && own.every((text, at) => theirs[at].startsWith(text));
  });
}

/** A missing value is empty. */
function textsOf({ numbers, described, descriptions }: CleanedReports, row: number): string[] {
  const motion = MOTION.map((name) => numbers[name][row]);
  const fields = CLEANED_FIELDS.map((name) => descriptions[described[row]][name]);
  const textOf = (value: Label): string => (value === null || Number.isNaN(value) ? '' : String(value));
  return [...motion, ...fields].map((value) => textOf(value).replace(/\.0$/, ''));
}
