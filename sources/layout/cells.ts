/** Where several columns could give a field, the values in the first rows choose among them. */

import { LAST_MESSAGE_TYPE } from '../nmea/messages.js';
import type { Batch, Reading } from '../readers/reader.js';
import { type Candidates, cellOf, type Field, isSpareTime } from './fields.js';

/** A column's values in the first rows, trimmed. A missing one is empty. */
export type Sample = (index: number) => string[];

/** SQL for each field's text. */
export type Cells = Partial<Record<Field, string>>;
/** The header that each field is read from. */
export type Mapping = Partial<Record<Field, string>>;

const CODED: Field[] = ['vessel_type', 'nav_status'];
const ALWAYS_SAMPLED: Field[] = ['time', 'date', 'position', 'message_type'];
/** AIS uses 60 to 63 for "not available" and the like. */
const LAST_SECOND_CODE = 63;

/** The columns whose values have a say. */
export function columnsToSample(candidates: Candidates): number[] {
  const isSampled = (field: Field, indexes: number[]): boolean =>
    indexes.length > 1 || ALWAYS_SAMPLED.includes(field) || (field === 'lat' && candidates.position !== undefined);
  const entries = Object.entries(candidates) as [Field, number[]][];
  return [...new Set(entries.flatMap(([field, indexes]) => (isSampled(field, indexes) ? indexes : [])))];
}

/** Drops the candidates that only values can rule out. More rows can only drop more, which the fast path relies on. */
export function confirmFields(header: string[], candidates: Candidates, valuesOf: Sample): Candidates {
  const holdsNumbersUpTo = (most: number, index: number): boolean =>
    valuesOf(index).every((value) => Number(value) <= most || /^(\\N|NA|NaN|null)$/i.test(value));
  const confirmed = { ...candidates };

  const usualTimes = candidates.time?.filter((index, at) => at === 0 || !isSpareTime(header[index]));
  if (usualTimes?.some((index) => !holdsNumbersUpTo(LAST_SECOND_CODE, index))) confirmed.time = usualTimes;

  // "msg_id" may be a serial number, and "type" the vessel's.
  const type = candidates.message_type?.[0];
  if (type !== undefined && !holdsNumbersUpTo(LAST_MESSAGE_TYPE, type)) delete confirmed.message_type;
  return confirmed;
}

export function chooseCells(
  { header, isSparse }: Batch,
  candidates: Candidates,
  valuesOf: Sample,
  { options, note }: Reading,
): { mapping: Mapping; cells: Cells } {
  const mapping: Mapping = {};
  const cells: Cells = {};
  const isEmpty = (index: number): boolean => valuesOf(index).every((value) => value === '');
  const holdsWords = (index: number): boolean =>
    valuesOf(index).some((value) => /[a-z]{3}/i.test(value) && !/^(nan|null|none)$/i.test(value));
  for (const [field, indexes] of Object.entries(candidates) as [Field, number[]][]) {
    if (field === 'date') continue;
    // A code says more than a word: 74 is one kind of cargo ship.
    const rankOf = (index: number): number => (isEmpty(index) ? 2 : Number(CODED.includes(field) && holdsWords(index)));
    const ordered = indexes.toSorted((a, b) => rankOf(a) - rankOf(b));
    const name = header[ordered[0]];
    if (header.lastIndexOf(name) !== header.indexOf(name))
      note(`"${name}" stands more than once in the header; the first with a value is used`);
    const cell = cellOf(ordered.filter((index) => isSparse || header[index] === name || index === indexes[0]));
    mapping[field] = name;
    cells[field] = field === 'mmsi' && indexes.length > 1 ? mmsiSql(cell, ordered) : cell;
  }

  const { lat, lon, position } = candidates;
  const isPoint =
    position && (options.columns?.position || !lat || !lon || (lat.every(isEmpty) && !position.every(isEmpty)));
  const unused: Field[] = isPoint ? ['lat', 'lon'] : ['position'];
  for (const field of unused) {
    delete mapping[field];
    delete cells[field];
  }
  return { mapping, cells };
}

/** A message's envelope may have no MMSI, or 0, where the message itself has one. */
function mmsiSql(cell: string, indexes: number[]): string {
  const others = indexes.map(
    (index) => `CASE WHEN regexp_matches(c${index}, '^0*[1-9]\\d{6,8}(\\.0+)?$') THEN c${index} END`,
  );
  return `CASE WHEN ${cell} ISNULL OR try_cast(${cell} AS DOUBLE) = 0 THEN coalesce(${others}, ${cell}) ELSE ${cell} END`;
}
