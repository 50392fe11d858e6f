import { basename } from 'node:path';
import type { Month } from '../ais/calendar.js';

/** Files that an operating system or an editor leaves about, or that Spark and Arrow write beside a table's data. */
export const isLitter = (name: string): boolean =>
  /(^|\/)(\.[^./]|~\$|(__MACOSX|_SUCCESS|_metadata|_common_metadata)(\/|$))/.test(name);

export function monthInName(name: string): Month {
  const [, year, month] =
    [...name.matchAll(/(?<!\d)(199\d|20\d\d)[-_./]?(0[1-9]|1[0-2])(?:[-_./]?[0-3]\d|(?!\d))/g)].at(-1) ?? [];
  return year ? `${year}-${month}` : '';
}

const DATA_NAME = /\.(csv|tsv|gz|tgz|zip|zst|bz2|xz|tar|parquet|jsonl|ndjson|nmea|gpkg)$/i;

/** A dated file with a data file's ending is meant as data, whatever is in it. */
export const looksLikeData = (name: string): boolean => DATA_NAME.test(name) && monthInName(basename(name)) !== '';
