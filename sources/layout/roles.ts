/** Which of a file's columns a layout reads, and for what. A fast path compares only those. */

import { MOTION } from '../../ais/report-columns.js';
import type { Roles } from '../readers/reader.js';
import type { Cells } from './cells.js';

const mentionedIn = (...cells: (string | undefined)[]): number[] => [
  ...new Set([...cells.join().matchAll(/\bc(\d+)\b/g)].map(([, index]) => Number(index))),
];

/** Undefined if a number may come from several columns. Columns from `width` on are constants. */
export function rolesOf({ time, position, ...fields }: Cells, width: number): Roles | undefined {
  const columnsIn = (...cells: (string | undefined)[]): number[] =>
    mentionedIn(...cells).filter((index) => index < width);
  const isOneColumn = (cell: string): boolean => cell === `c${columnsIn(cell)[0]}`;

  const numbers: Roles['numbers'] = {};
  for (const name of MOTION) {
    const cell = fields[name];
    if (cell === undefined) continue;
    if (!isOneColumn(cell)) return undefined;
    numbers[name] = columnsIn(cell)[0];
    delete fields[name];
  }
  // A folder may give the date.
  if (columnsIn(time).length < mentionedIn(time).length) return undefined;
  if (position && (!isOneColumn(position) || 'lat' in numbers || 'lon' in numbers)) return undefined;
  return {
    numbers,
    point: columnsIn(position)[0],
    time: columnsIn(time),
    statics: columnsIn(...Object.values(fields)),
  };
}
