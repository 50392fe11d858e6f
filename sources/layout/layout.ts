/** Decides what a file's columns mean, from its header and its first rows, and says so as SQL. */

import { InputError, NotAisError } from '../../ais/errors.js';
import { byField } from '../../ais/report.js';
import { isNullWord } from '../../ais/sql-text.js';
import { SAMPLE_ROWS } from '../limits.js';
import type { Batch, Reading } from '../readers/reader.js';
import { cellOf, type Field, findColumn, findFields, missingFields } from './fields.js';
import { checkIds, checkPositions } from './plausibility.js';
import { chooseTimeColumns, type TimeColumns } from './time-columns.js';
import { isPlausible, timeSql } from './times.js';

export interface Layout {
  name: string;
  /** The header that each field is read from. */
  mapping: Partial<Record<Field, string>>;
  timeFormat: string;
  /** Whether the next batch must be looked at afresh. */
  isProvisional: boolean;
  /** The rows of a batch with the raw table's value columns, `line`, `text`, and `fault`: why it is rejected, if it is. */
  select(relation: string): string;
}

type Cells = Partial<Record<Field, string>>;

/** Only for people to read: every layout is handled by the same rules. */
const KNOWN_LAYOUTS: [name: string, header: RegExp][] = [
  ['NOAA classic', /^BaseDateTime$/],
  ['NOAA current', /^base_date_time$/],
  ['Danish Maritime Authority', /^Type of mobile$/],
  ['document-store export', /^created_at/],
];

/** No AIS quantity reaches a thousand, so a comma can only be a decimal one. */
const numberSql = (cell: string, plain: string): string => `CASE
  WHEN ${cell} IS NULL OR NOT isnan(${plain}) THEN ${plain}
  WHEN NOT ${isNullWord(`trim(${cell})`)} THEN coalesce(try_cast(trim(translate(${cell}, ',−''', '.-')) AS DOUBLE), 'NaN') END`;

const POINT = '(?i)(?:\\[|POINT\\s*Z?\\s*\\()\\s*([-+\\d.e]+)[\\s,]+([-+\\d.e]+)';
const pointPart = (cell: string, group: number): string =>
  `CASE WHEN regexp_matches(${cell}, '${POINT}') THEN regexp_extract(${cell}, '${POINT}', ${group}) ELSE ${cell} END`;

export async function detectLayout(batch: Batch, reading: Reading): Promise<Layout> {
  const { header, relation, isDecoded } = batch;
  const { duck, note } = reading;
  const options = isDecoded ? { timezone: reading.options.timezone, timeFormat: 'iso' } : reading.options;
  const candidates = findFields(header, options.columns);
  const missing = missingFields(candidates);
  if (missing.length > 0) {
    const message = `No field for ${missing.join(', ')} among: ${header.join(', ').slice(0, 300)}. Name it with --columns ${missing[0]}=NAME`;
    throw missing.length === 1 ? new InputError(message) : new NotAisError(message);
  }
  for (const [field, name] of Object.entries(options.columns ?? {})) {
    if (findColumn(header, name) < 0) note(`it has no column "${name}" to take ${field} from`);
  }

  const mapping: Layout['mapping'] = {};
  const cells: Cells = {};
  for (const [field, indexes] of Object.entries(candidates) as [Field, number[]][]) {
    const name = header[indexes[0]];
    if (header.lastIndexOf(name) !== header.indexOf(name))
      note(`"${name}" stands more than once in the header; the first with a value is used`);
    if (field !== 'date')
      [mapping[field], cells[field]] = [
        name,
        cellOf(indexes.filter((index) => batch.isSparse || header[index] === name)),
      ];
  }
  if (cells.position && (options.columns?.position || !cells.lat || !cells.lon)) {
    [cells.lon, cells.lat] = [pointPart(cells.position, 1), pointPart(cells.position, 2)];
    delete mapping.lat;
    delete mapping.lon;
  } else {
    delete mapping.position;
  }

  const first = `(FROM ${relation} LIMIT ${SAMPLE_ROWS})`;
  const timeCells = [...new Set([...(candidates.time ?? []), ...(candidates.date ?? [])])].map((index) => `c${index}`);
  const sample = await duck.rows<Record<string, string | null>>(`SELECT ${timeCells} FROM ${first}`);
  const time = await chooseTimeColumns(
    batch,
    candidates,
    (index) => sample.map((row) => row[`c${index}`]?.trim() ?? ''),
    { ...reading, options },
  );
  Object.assign(mapping, time.mapping);

  const select = selection(cells, time, options.timezone);
  if (!isDecoded) {
    const reports = await duck.rows<{ mmsi: string | null; lat: number | null; lon: number | null }>(
      `SELECT mmsi, lat, lon FROM ${select(first)} WHERE fault IS NULL`,
    );
    if (!options.ids) checkIds(reports.map(({ mmsi }) => mmsi));
    if (!options.columns?.lat && !options.columns?.position) checkPositions(reports, mapping, reading);
  }
  const known = KNOWN_LAYOUTS.find(([, pattern]) => header.some((name) => pattern.test(name)))?.[0];
  const name = known ?? (isDecoded ? 'AIS messages' : 'by header names');
  return { name, mapping, timeFormat: time.format, isProvisional: time.isProvisional, select };
}

function selection(cells: Cells, time: TimeColumns, timezone?: string): Layout['select'] {
  const values = Object.entries({ mmsi: 'VARCHAR', ...byField(({ raw }) => raw) }).map(([field, type]) => {
    const cell = cells[field as Field];
    if (!cell) return `NULL::${type} AS ${field}`;
    return `${type === 'DOUBLE' ? numberSql(cell, `plain_${field}`) : cell} AS ${field}`;
  });
  // In a step of their own, or DuckDB casts a cell once for each time that a CASE mentions it.
  const plain = Object.entries(cells).map(([field, cell]) => `try_cast(${cell} AS DOUBLE) AS plain_${field}`);
  const etaSql = cells.eta
    ? `coalesce(${[...new Set([time.format, 'iso'])].map((format) => timeSql(cells.eta as string, format, timezone))})`
    : 'NULL';
  return (relation) => `(
    SELECT *, CASE WHEN time IS NULL THEN 'unreadable time'
                   WHEN NOT (${isPlausible('time')}) THEN 'implausible year'
                   WHEN isnan(lat) OR isnan(lon) THEN 'unreadable position' END AS fault
    FROM (SELECT line, text, ${timeSql(time.cell, time.format, timezone)} AS time, ${etaSql}::TIMESTAMP AS eta, ${values}
          FROM (SELECT *, ${plain} FROM ${relation})))`;
}
