/** Chooses the column, or the pair of date and clock columns, that holds a report's time. */

import { InputError } from '../../util/errors.js';
import { literal } from '../../util/sql-text.js';
import type { Batch, Reading, SqlEngine } from '../readers/reader.js';
import { baseName } from './dialects.js';
import { type Candidates, cellOf } from './fields.js';
import { commonestFormat, settleDayOrder, timeSql } from './times.js';

export interface TimeColumns {
  mapping: { time: string; date?: string };
  /** SQL for its text. */
  cell: string;
  format: string;
  /** No date so far tells day from month, and none has needed to. */
  isProvisional: boolean;
}

/** A document store's CSV export wraps a date as {"$date": …} or ISODate(…). */
const WRAPPED = /^(?:\{.*?\$date.*?|ISODate\()["' ]*(\d[^"'})]*).*$/;

export async function chooseTimeColumns(
  batch: Batch,
  candidates: Candidates,
  valuesOf: (index: number) => string[],
  reading: Reading,
): Promise<TimeColumns> {
  const { header } = batch;
  const { options } = reading;
  const formatOf = (index: number): string | undefined =>
    commonestFormat(valuesOf(index).map((value) => value.replace(WRAPPED, '$1')));
  const all = options.columns?.time
    ? (candidates.time ?? [])
    : [...(candidates.time ?? []), ...(candidates.date ?? [])];
  const complete = all.filter(formatOf);
  const clock = candidates.time?.find((index) => valuesOf(index).some((value) => /^\d\d?:\d\d/.test(value)));

  let chosen: Pick<TimeColumns, 'mapping' | 'cell'> & { format?: string; example?: string };
  if (complete.length === 0 && candidates.date && clock !== undefined) {
    const [date] = candidates.date;
    const joined = valuesOf(date).map((value, row) => `${value} ${valuesOf(clock)[row]}`);
    const mapping = { date: header[date], time: header[clock] };
    chosen = {
      mapping,
      cell: `(trim(c${date}) || ' ' || trim(c${clock}))`,
      format: commonestFormat(joined),
      example: joined[0],
    };
  } else {
    const filled = (column: number): number => valuesOf(column).filter(Boolean).length;
    const index = complete.find((column) => complete.every((other) => filled(other) <= 2 * filled(column))) ?? all[0];
    // With and without a wrapper such as {"$date": …}, whose own column stands first.
    let cell = cellOf(all.filter((other) => baseName(header[other]) === baseName(header[index])).sort((a, b) => a - b));
    if (valuesOf(index).some((value) => WRAPPED.test(value)))
      cell = `regexp_replace(${cell}, ${literal(WRAPPED.source)}, '\\1')`;
    chosen = {
      mapping: { time: header[index] },
      cell,
      format: formatOf(index),
      example: valuesOf(index).find(Boolean),
    };
    const others = complete.map((other) => header[other]).filter((name) => baseName(name) !== baseName(header[index]));
    if (others.length > 0)
      reading.note(
        `time is taken from "${header[index]}", not "${others.join('" or "')}"; --columns time=NAME chooses`,
      );
  }

  const { mapping, cell } = chosen;
  const format = options.timeFormat ?? chosen.format;
  if (!format) {
    throw new InputError(
      `The times in "${mapping.time}", such as "${chosen.example?.slice(0, 60) ?? ''}", are in no form that Wakeline knows, or lack the date or the time of day. ` +
        'Pass --time-format with a pattern like "%d/%m/%Y %H:%M", or --columns time=NAME.',
    );
  }
  // The Danish Maritime Authority's column, which is always day first.
  if (format !== 'day-first' || options.timeFormat || mapping.time === '# Timestamp')
    return { mapping, cell, format, isProvisional: false };
  const order = await settleDayOrder(reading, batch.relation, cell);
  return { mapping, cell, format: order ?? format, isProvisional: !order };
}

/** Such a time reads differently in another zone. */
export async function lacksOffsets(duck: SqlEngine, relation: string, { cell, format }: TimeColumns): Promise<boolean> {
  const differs = `${timeSql(cell, format)} <> ${timeSql(cell, format, 'Etc/GMT-1')}`;
  const { count } = await duck.row<{ count: number }>(`SELECT count(*) AS count FROM ${relation} WHERE ${differs}`);
  return count > 0;
}
