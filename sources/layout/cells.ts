/** Where several columns could give a field, the values in the first rows choose among them. */

import { TEXT_FIELDS } from '../../ais/report.js';
import { isNullWord } from '../../util/sql-text.js';
import { LAST_MESSAGE_TYPE } from '../nmea/messages.js';
import type { Batch, Reading } from '../readers/reader.js';
import { type Candidates, cellOf, type Field, isSpareTime } from './fields.js';
import { commonestFormat } from './times.js';

/** A column's values in the first rows, trimmed. A missing one is empty. */
export type Sample = (index: number) => string[];

/** SQL for each field's text. */
export type Cells = Partial<Record<Field, string>>;
/** The header that each field is read from. */
export type Mapping = Partial<Record<Field, string>>;

const CODED: Field[] = ['vessel_type', 'nav_status'];
const TEXTS: Field[] = [...TEXT_FIELDS, 'eta'];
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

const areNumbersUpTo = (most: number, values: string[]): boolean =>
  values.every((value) => Number(value) <= most || /^(\\N|NA|NaN|null)$/i.test(value));

/** Whether the columns that are named like times give no more than the second of the minute. */
export function hasOnlySeconds({ time, date = [] }: Candidates, valuesOf: Sample): boolean {
  if (!time || date.some((index) => commonestFormat(valuesOf(index)))) return false;
  return time.every((index) => areNumbersUpTo(LAST_SECOND_CODE, valuesOf(index)));
}

/** Drops the candidates that only values can rule out. More rows can only drop more, which the fast path relies on. */
export function confirmFields(header: string[], candidates: Candidates, valuesOf: Sample): Candidates {
  const confirmed = { ...candidates };

  const usualTimes = candidates.time?.filter((index, at) => at === 0 || !isSpareTime(header[index]));
  if (usualTimes?.some((index) => !areNumbersUpTo(LAST_SECOND_CODE, valuesOf(index)))) confirmed.time = usualTimes;

  // "msg_id" may be a serial number, and "type" the vessel's.
  const type = candidates.message_type?.[0];
  if (type !== undefined && !areNumbersUpTo(LAST_MESSAGE_TYPE, valuesOf(type))) delete confirmed.message_type;
  return confirmed;
}

export interface ChosenCells {
  mapping: Mapping;
  cells: Cells;
  /** Preferred columns that are empty in the first rows, where another stands in. They still win where they have a value. */
  lateCells: Cells;
}

export function chooseCells(
  { header, isSparse }: Batch,
  candidates: Candidates,
  valuesOf: Sample,
  { options, note }: Reading,
): ChosenCells {
  const mapping: Mapping = {};
  const cells: Cells = {};
  const lateCells: Cells = {};
  const isEmpty = (index: number): boolean => valuesOf(index).every((value) => value === '');
  const holdsWords = (index: number): boolean =>
    valuesOf(index).some((value) => /[a-z]{3}/i.test(value) && !/^(nan|null|none)$/i.test(value));
  for (const [field, indexes] of Object.entries(candidates) as [Field, number[]][]) {
    if (field === 'date') continue;
    // A code says more than a word: 74 is one kind of cargo ship.
    const rankOf = (index: number): number => Number(CODED.includes(field) && holdsWords(index));
    const ordered = indexes.toSorted((a, b) => rankOf(a) - rankOf(b));
    const firstFilled = Math.max(
      0,
      ordered.findIndex((index) => !isEmpty(index)),
    );
    const late = ordered.slice(0, firstFilled);
    const name = header[ordered[firstFilled]];
    if (header.lastIndexOf(name) !== header.indexOf(name))
      note(`"${name}" stands more than once in the header; the first with a value is used`);
    // Two columns of numbers may differ in their units, so one does not fill the odd gap in the other.
    const used = ordered.filter(
      (index) => isSparse || TEXTS.includes(field) || late.includes(index) || header[index] === name,
    );
    const cell = isSparse ? cellOf(used) : firstUsableSql(used);
    if (late.length > 0) lateCells[field] = firstUsableSql(late);
    mapping[field] = name;
    cells[field] = field === 'mmsi' && indexes.length > 1 ? mmsiSql(cell, ordered) : cell;
  }

  const { lat, lon, position } = candidates;
  const isPoint =
    position && (options.columns?.position || !lat || !lon || (lat.every(isEmpty) && !position.every(isEmpty)));
  const unused: Field[] = isPoint ? ['lat', 'lon'] : ['position'];
  // Coordinates that are only empty so far still win in the rows that have them.
  const areCoordinatesLate = isPoint && lat && lon && !options.columns?.position;
  for (const field of unused) {
    delete mapping[field];
    if (!areCoordinatesLate) delete cells[field];
  }
  return { mapping, cells, lateCells };
}

/** SQL for a cell, which is null if it is blank or says "NULL" or the like. */
export const usableSql = (cell: string): string => `CASE WHEN NOT ${isNullWord(`trim(${cell})`)} THEN ${cell} END`;

function firstUsableSql(indexes: number[]): string {
  const cells = indexes.map((index) => `c${index}`);
  return cells.length === 1 ? cells[0] : `coalesce(${cells.map(usableSql)}, ${cells[0]})`;
}

/** A message's envelope may have no MMSI, or 0, where the message itself has one. */
function mmsiSql(cell: string, indexes: number[]): string {
  const others = indexes.map(
    (index) => `CASE WHEN regexp_matches(c${index}, '^0*[1-9]\\d{6,8}(\\.0+)?$') THEN c${index} END`,
  );
  return `CASE WHEN ${cell} ISNULL OR try_cast(${cell} AS DOUBLE) = 0 THEN coalesce(${others}, ${cell}) ELSE ${cell} END`;
}
