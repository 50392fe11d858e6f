/** Decides what a file's columns mean, from its header and its first rows, and says so as SQL. */

import { FIELD_NAMES } from '../../ais/report.js';
import { InputError, NotAisError } from '../../util/errors.js';
import { isNullWord } from '../../util/sql-text.js';
import { SAMPLE_ROWS } from '../limits.js';
import type { ReadOptions } from '../options.js';
import type { Batch, Reading } from '../readers/reader.js';
import { dialectOf } from './dialects.js';
import { evidentDivisors } from './evident-units.js';
import {
  type Candidates,
  cellOf,
  divisorUnder,
  type Field,
  findColumn,
  findFields,
  misnamed,
  missingFields,
} from './fields.js';
import { checkIds, checkPositions } from './plausibility.js';
import type { SampleRow } from './sample.js';
import { chooseTimeColumns, lacksOffsets, type TimeColumns } from './time-columns.js';
import { etaWithoutYearSql, isPlausible, timeSql } from './times.js';
import { convertedSql, type Divisors, divisorOf, isMeasured, type MeasuredField, withUnitSql } from './units.js';

export interface Layout {
  name: string;
  /** The header that each field is read from. */
  mapping: Partial<Record<Field, string>>;
  timeFormat: string;
  /** Whether its times have no offset, and are read in the zone that the user named. */
  isLocalTime: boolean;
  /** `select` applies them. A reader that parses numbers itself must too. */
  divisors: Divisors;
  /** Whether it has a row for each AIS message, static ones included. */
  isByMessage: boolean;
  /** Whether the next batch must be looked at afresh. */
  isProvisional: boolean;
  /** The rows of a batch with the raw table's value columns, `line`, `text`, and `fault`: why it is rejected, if it is. */
  select(relation: string): string;
}

type Cells = Partial<Record<Field, string>>;

const CODED: Field[] = ['vessel_type', 'nav_status'];
const MESSAGE_NUMBER = /^(ais)?[ _]?(msg|message)[ _]?(id|type|number)$/i;
const HULL = { length_m: ['to_bow', 'to_stern'], width_m: ['to_port', 'to_starboard'] } as const;

/** No AIS quantity reaches a thousand, so a comma can only be a decimal one. */
const numberSql = (field: MeasuredField, cell: string, divisor?: number): string => `CASE
  WHEN ${cell} IS NULL OR NOT isnan(plain_${field}) THEN ${convertedSql(field, `plain_${field}`, divisor)}
  WHEN NOT ${isNullWord(`trim(${cell})`)}
    THEN coalesce(${convertedSql(field, `try_cast(trim(translate(${cell}, ',−''', '.-')) AS DOUBLE)`, divisor)}, ${withUnitSql(field, cell)}, 'NaN') END`;

const POINT = '(?i)(?:\\[|POINT\\s*Z?\\s*\\()\\s*([-+\\d.e]+)[\\s,]+([-+\\d.e]+)';
const pointPart = (cell: string, group: number): string =>
  `CASE WHEN regexp_matches(${cell}, '${POINT}') AND NOT regexp_matches(${cell}, '\\[\\s*\\[') THEN regexp_extract(${cell}, '${POINT}', ${group}) ELSE ${cell} END`;

export async function detectLayout(batch: Batch, reading: Reading): Promise<Layout> {
  const { header, relation, isDecoded } = batch;
  const { duck, note, latestTime } = reading;
  const options: ReadOptions = isDecoded ? { timezone: reading.options.timezone, timeFormat: 'iso' } : reading.options;
  const candidates = findFields(header, options.columns);
  const missing = missingFields(candidates);
  if (missing.length > 0) {
    const message = `No field for ${missing.join(', ')} among: ${header.join(', ').slice(0, 300)}. Name it with --columns ${missing[0]}=NAME`;
    throw missing.length === 1 ? new InputError(message) : new NotAisError(message);
  }
  for (const [field, name] of Object.entries(options.columns ?? {})) {
    if (findColumn(header, name) < 0) note(`it has no column "${name}" to take ${field} from`);
  }
  for (const name of misnamed(header, candidates))
    note(`"${name}" is not used, for what its brackets say; --columns and --units choose`);

  const first = `(FROM ${relation} LIMIT ${SAMPLE_ROWS})`;
  const sampled = (['time', 'date', ...CODED] as Field[]).flatMap((field) => candidates[field] ?? []);
  const sample = await duck.rows<Record<string, string | null>>(
    `SELECT ${[...new Set(sampled)].map((index) => `c${index}`)} FROM ${first}`,
  );
  const valuesOf = (index: number): string[] => sample.map((row) => row[`c${index}`]?.trim() ?? '');
  const { mapping, cells } = chooseCells(batch, candidates, valuesOf, { ...reading, options });
  const time = await chooseTimeColumns(batch, candidates, valuesOf, { ...reading, options });
  Object.assign(mapping, time.mapping);

  const dialect = dialectOf(header);
  const divisors = namedDivisors(mapping, options);
  if (!isDecoded) {
    const sampleRows = (): Promise<SampleRow[]> =>
      duck.rows(`SELECT mmsi, epoch(time) AS seconds, lat, lon, sog, cog, heading, draught_m
                 FROM ${selection(cells, time, divisors, latestTime, options.timezone)(first)} WHERE fault IS NULL`);
    const asNamed = await sampleRows();
    if (!options.ids)
      checkIds(
        asNamed.map(({ mmsi }) => mmsi),
        mapping.mmsi ?? '',
      );
    const evident = evidentDivisors(asNamed, divisors, reading, dialect);
    Object.assign(divisors, evident);
    if (!options.columns?.lat && !options.columns?.position)
      checkPositions(Object.keys(evident).length > 0 ? await sampleRows() : asNamed, mapping, reading);
  }
  const name = isDecoded ? 'AIS messages' : (dialect?.name ?? 'by header names');
  const select = selection(cells, time, divisors, latestTime, options.timezone);
  const isByMessage =
    header.some((each) => MESSAGE_NUMBER.test(each)) && Boolean(cells.vessel_name ?? cells.vessel_type);
  const isLocalTime = options.timezone !== undefined && (await lacksOffsets(duck, first, time));
  return {
    name,
    mapping,
    timeFormat: time.format,
    isLocalTime,
    divisors,
    isByMessage,
    isProvisional: time.isProvisional,
    select,
  };
}

function chooseCells(
  { header, isSparse }: Batch,
  candidates: Candidates,
  valuesOf: (index: number) => string[],
  { options, note }: Reading,
): { mapping: Layout['mapping']; cells: Cells } {
  const mapping: Layout['mapping'] = {};
  const cells: Cells = {};
  const holdsWords = (index: number): number =>
    Number(valuesOf(index).some((value) => /[a-z]{3}/i.test(value) && !/^(nan|null|none)$/i.test(value)));
  for (const [field, indexes] of Object.entries(candidates) as [Field, number[]][]) {
    // A code says more than a word: 74 is one kind of cargo ship.
    const ordered = CODED.includes(field) ? indexes.toSorted((a, b) => holdsWords(a) - holdsWords(b)) : indexes;
    const name = header[ordered[0]];
    if (header.lastIndexOf(name) !== header.indexOf(name))
      note(`"${name}" stands more than once in the header; the first with a value is used`);
    const isFallback = (index: number): boolean => ordered[0] !== indexes[0] && index === indexes[0];
    if (field !== 'date') {
      mapping[field] = name;
      cells[field] = cellOf(ordered.filter((index) => isSparse || header[index] === name || isFallback(index)));
    }
  }
  if (cells.position && (options.columns?.position || !cells.lat || !cells.lon)) {
    cells.lon = pointPart(cells.position, 1);
    cells.lat = pointPart(cells.position, 2);
    delete mapping.lat;
    delete mapping.lon;
  } else {
    delete mapping.position;
  }
  return { mapping, cells };
}

/** The user's word goes before the header's. */
function namedDivisors(mapping: Layout['mapping'], { units = {} }: ReadOptions): Divisors {
  const divisors: Divisors = {};
  for (const field of Object.keys({ ...mapping, ...units }).filter(isMeasured)) {
    const chosen = units[field];
    const header = mapping[field];
    const divisor = chosen ? divisorOf(field, chosen) : header && divisorUnder(field, header);
    if (divisor) divisors[field] = divisor;
  }
  return divisors;
}

function selection(
  cells: Cells,
  time: TimeColumns,
  divisors: Divisors,
  latestTime: number,
  timezone?: string,
): Layout['select'] {
  const numberOf = (field: MeasuredField): string => {
    const cell = cells[field];
    return cell ? numberSql(field, cell, divisors[field]) : 'NULL::DOUBLE';
  };
  const sqlOf = (field: Field): string => {
    const parts = HULL[field as keyof typeof HULL];
    if (parts?.every((part) => cells[part]))
      return `coalesce(nullif(${numberOf(field as MeasuredField)}, 0), nullif(${parts.map(numberOf).join(' + ')}, 0))`;
    return isMeasured(field) ? numberOf(field) : (cells[field] ?? 'NULL::VARCHAR');
  };
  const values = (['mmsi', ...FIELD_NAMES] as Field[]).map((field) => `${sqlOf(field)} AS ${field}`);
  // In a step of their own, or DuckDB casts a cell once for each time that a CASE mentions it.
  const plain = Object.entries(cells).flatMap(([field, cell]) =>
    isMeasured(field) ? `try_cast(${cell} AS DOUBLE) AS plain_${field}` : [],
  );
  const etaForms = (cell: string): string[] => [
    etaWithoutYearSql(cell, 'report_time'),
    ...[...new Set([time.format, 'iso'])].map((format) => timeSql(cell, format, timezone)),
  ];
  const etaSql = cells.eta ? `coalesce(${etaForms(cells.eta)})` : 'NULL';
  return (relation) => `(
    SELECT *, CASE WHEN time IS NULL THEN 'unreadable time'
                   WHEN NOT (${isPlausible('time')}) THEN 'implausible year'
                   WHEN epoch(time) > ${latestTime} THEN 'time in the future'
                   WHEN isnan(lat) OR isnan(lon) THEN 'unreadable position' END AS fault
    FROM (SELECT line, text, report_time AS time, ${etaSql}::TIMESTAMP AS eta, ${values}
          FROM (SELECT *, ${timeSql(time.cell, time.format, timezone)} AS report_time, ${plain} FROM ${relation})))`;
}
