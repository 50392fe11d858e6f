/** Decides what a file's columns mean, from its header and its first rows, and says so as SQL. */

import { STATION_PATTERN } from '../../ais/codes.js';
import { FIELD_NAMES } from '../../ais/report.js';
import { onCommandLine } from '../../util/command-line-hints.js';
import { InputError, NotAisError } from '../../util/errors.js';
import { isNullWord } from '../../util/sql-text.js';
import { SAMPLE_ROWS } from '../limits.js';
import { LONG_RANGE_TYPE, longRangeSogSql, TRANSCEIVER_CLASSES } from '../nmea/messages.js';
import type { ReadOptions } from '../options.js';
import type { Batch, Meaning, Reading } from '../readers/reader.js';
import {
  type Cells,
  chooseCells,
  columnsToSample,
  confirmFields,
  hasOnlySeconds,
  type Mapping,
  type Sample,
  usableSql,
} from './cells.js';
import { findColumns } from './constants.js';
import { dialectOf } from './dialects.js';
import { evidentDivisors } from './evident-units.js';
import { type Candidates, divisorUnder, type Field, findColumn, misnamed, missingFields, NO_COLUMN } from './fields.js';
import { checkFolderId, checkIds, checkPositions } from './plausibility.js';
import { coordinateSql, pointSql, requireDegrees } from './points.js';
import { rolesOf } from './roles.js';
import type { SampleRow } from './sample.js';
import { chooseTimeColumns, findTimeByValues, lacksOffsets, type TimeColumns } from './time-columns.js';
import { etaWithoutYearSql, isPlausible, timeSql, yearlessEtaSql } from './times.js';
import { convertedSql, type Divisors, divisorOf, isMeasured, type MeasuredField, withUnitSql } from './units.js';

export interface Layout extends Meaning {
  name: string;
  mapping: Mapping;
  /** Whether its times have no offset, and are read in the zone that the user named. */
  isLocalTime: boolean;
  /** `select` applies them. A reader that parses numbers itself must too. */
  divisors: Divisors;
  /** The rows of a batch with the raw table's value columns, `line`, `text`, `is_long_range`, `yearless_eta`, and `fault`: why it is rejected, if it is. */
  select(relation: string): string;
}

const CHECKED_FIELDS = ['mmsi', 'lat', 'lon', 'position', 'sog', 'cog', 'heading', 'draught_m', 'message_type'];
const HULL = { length_m: ['to_bow', 'to_stern'], width_m: ['to_port', 'to_starboard'] } as const;

/**
 * A number as spreadsheets and East Asian keyboards write it: in full-width digits, or negative as `(3.9)` or `3.9-`.
 * No AIS quantity reaches a thousand, so a comma can only be a decimal one.
 */
function typedNumberSql(cell: string): string {
  const ascii = `trim(translate(${cell}, '０１２３４５６７８９．，－,−''', '0123456789..-.-'))`;
  return `try_cast(regexp_replace(${ascii}, '^\\(([\\d.]+)\\)$|^([\\d.]+)-$', '-\\1\\2') AS DOUBLE)`;
}

const numberSql = (field: MeasuredField, cell: string, divisor?: number): string => `CASE
  WHEN ${cell} IS NULL OR NOT isnan(plain_${field}) THEN ${convertedSql(field, `plain_${field}`, divisor)}
  WHEN NOT ${isNullWord(`trim(${cell})`)}
    THEN coalesce(${convertedSql(field, typedNumberSql(cell), divisor)}, ${withUnitSql(field, cell)}, 'NaN') END`;

/** The first rows show the unit of the column that stands in, and nothing of the one that is empty there. */
const withStandInSql = (field: MeasuredField, late: string, standIn: string, divisor?: number): string =>
  `coalesce(${usableSql(late)}, (${convertedSql(field, typedNumberSql(standIn), divisor)})::VARCHAR)`;

export async function detectLayout(fileBatch: Batch, fileReading: Reading): Promise<Layout> {
  const { isDecoded } = fileBatch;
  const options: ReadOptions = isDecoded
    ? { timezone: fileReading.options.timezone, timeFormat: 'iso' }
    : fileReading.options;
  const reading = { ...fileReading, options };
  const { header, candidates, extend } = findColumns(fileBatch.header, options);
  const batch = { ...fileBatch, header, relation: extend(fileBatch.relation) };
  checkHeader(header, candidates, reading);

  const first = `(FROM ${batch.relation} LIMIT ${SAMPLE_ROWS})`;
  const sampleOf = async (indexes: number[]): Promise<Sample> => {
    const rows = await reading.duck.rows<Record<string, string | null>>(
      `SELECT ${indexes.map((index) => `c${index}`)} FROM ${first}`,
    );
    return (index) => rows.map((row) => row[`c${index}`]?.trim() ?? '');
  };
  let valuesOf = await sampleOf(columnsToSample(candidates));
  const confirmed = confirmFields(header, candidates, valuesOf);
  if (!options.columns?.time && hasOnlySeconds(confirmed, valuesOf)) {
    valuesOf = await sampleOf([...header.keys()]);
    confirmed.time = findTimeByValues(fileBatch.header, candidates, valuesOf, reading) ?? confirmed.time;
  }
  const { mapping, cells, lateCells } = chooseCells(batch, confirmed, valuesOf, reading);
  if (mapping.position) requireDegrees(valuesOf(header.indexOf(mapping.position)));
  const time = await chooseTimeColumns(batch, confirmed, valuesOf, reading);
  Object.assign(mapping, time.mapping);
  for (const [field, name] of Object.entries(mapping)) {
    if (!fileBatch.header.includes(name)) reading.note(`${field} is taken from the name of its folder, "${name}=…"`);
  }

  const dialect = dialectOf(header);
  const divisors = namedDivisors(mapping, options);
  if (!isDecoded) {
    // Planning takes longer than reading these few rows, so fields that are not looked at are left out.
    const checked = (): Cells =>
      Object.fromEntries(Object.entries(cells).filter(([field]) => CHECKED_FIELDS.includes(field)));
    const sampleRows = (): Promise<SampleRow[]> =>
      reading.duck.rows(`SELECT mmsi, epoch(time) AS seconds, lat, lon, sog, cog, heading, draught_m
                         FROM ${selection(first, checked(), time, divisors, reading)} WHERE fault IS NULL`);
    const asNamed = await sampleRows();
    const ids = asNamed.map(({ mmsi }) => mmsi);
    const idHeader = mapping.mmsi ?? '';
    if (!options.ids && fileBatch.header.includes(idHeader)) checkIds(ids, idHeader);
    else if (!options.ids) checkFolderId(ids[0], idHeader, reading);
    const evident = evidentDivisors(asNamed, divisors, reading, dialect);
    for (const field of Object.keys(evident).filter(isMeasured)) {
      const late = lateCells[field];
      if (late) cells[field] = withStandInSql(field, late, cells[field] as string, evident[field]);
      else divisors[field] = evident[field];
    }
    if (!options.columns?.lat && !options.columns?.position)
      checkPositions(Object.keys(evident).length > 0 ? await sampleRows() : asNamed, mapping, reading);
  }
  const hasMessageTypes = candidates.message_type?.some((index) => !/(^|\.)type$/i.test(header[index])) ?? false;
  return {
    name: isDecoded ? 'AIS messages' : (dialect?.name ?? 'by header names'),
    mapping,
    timeFormat: time.format,
    timeSql: timeSql(time.cell, time.format, options.timezone),
    isLocalTime: options.timezone !== undefined && (await lacksOffsets(reading.duck, first, time)),
    divisors,
    roles: reading.skipsFastPath ? undefined : rolesOf({ ...cells, time: time.cell }, fileBatch.header.length),
    isByMessage: hasMessageTypes && Boolean(cells.vessel_name ?? cells.vessel_type),
    isProvisional: time.isProvisional,
    select: (relation) => selection(extend(relation), cells, time, divisors, reading),
  };
}

function checkHeader(header: string[], candidates: Candidates, { options, note }: Reading): void {
  const missing = missingFields(candidates);
  if (missing.length > 0) {
    const message = `No field for ${missing.join(', ')} among: ${header.join(', ').slice(0, 300)}. Choose the column for it.${onCommandLine(`--columns ${missing[0]}=NAME`)}`;
    throw missing.length === 1 ? new InputError(message) : new NotAisError(message);
  }
  for (const [field, name] of Object.entries(options.columns ?? {})) {
    if (name !== NO_COLUMN && findColumn(header, name) < 0) note(`it has no column "${name}" to take ${field} from`);
  }
  for (const name of misnamed(header, candidates))
    note(
      `"${name}" is not used, for what its brackets say; you can choose it and its unit${onCommandLine('--columns and --units')}`,
    );
}

/** The user's word goes before the header's. */
function namedDivisors(mapping: Mapping, { units = {} }: ReadOptions): Divisors {
  const divisors: Divisors = {};
  for (const field of Object.keys({ ...mapping, ...units }).filter(isMeasured)) {
    const chosen = units[field];
    const header = mapping[field];
    const divisor = chosen ? divisorOf(field, chosen) : header && divisorUnder(field, header);
    if (divisor) divisors[field] = divisor;
  }
  return divisors;
}

/** A row's class by its message, for a number that would otherwise pass for a base station's, a buoy's or an aircraft's. */
function classByMessageSql(messageType: string): string {
  const classes = Object.entries(TRANSCEIVER_CLASSES).map(([type, name]) => `WHEN ${type} THEN '${name}'`);
  return `CASE WHEN regexp_matches(lpad(split_part(trim(mmsi_text), '.', 1), 9, '0'), '${STATION_PATTERN.source}')
               THEN CASE ${messageType} ${classes.join(' ')} END END`;
}

/** Each step names what the next mentions many times. DuckDB would otherwise plan and work out every mention. */
function selection(
  relation: string,
  cells: Cells,
  time: TimeColumns,
  divisors: Divisors,
  { options, latestTime }: Reading,
): string {
  const { timezone } = options;
  const texts: Cells = { ...cells, time: time.cell };
  let rows = relation;
  if (cells.position) {
    rows = `(SELECT *, ${pointSql(cells.position)} AS point FROM ${relation})`;
    for (const axis of ['lat', 'lon'] as const) {
      const own = cells[axis];
      const ofPoint = coordinateSql('point', axis);
      texts[axis] = own ? `coalesce(${usableSql(own)}, ${ofPoint})` : ofPoint;
    }
  }
  const named = Object.entries(texts).map(([field, cell]) => `${cell} AS ${field}_text`);
  const plain = Object.keys(texts)
    .filter(isMeasured)
    .map((field) => `try_cast(${field}_text AS DOUBLE) AS plain_${field}`);

  const numberOf = (field: MeasuredField): string =>
    texts[field] ? numberSql(field, `${field}_text`, divisors[field]) : 'NULL::DOUBLE';
  const sqlOf = (field: Field): string => {
    const parts = HULL[field as keyof typeof HULL];
    if (parts?.every((part) => texts[part]))
      return `coalesce(nullif(${numberOf(field as MeasuredField)}, 0), nullif(${parts.map(numberOf).join(' + ')}, 0))`;
    if (isMeasured(field)) return numberOf(field);
    return texts[field] ? `${field}_text` : 'NULL::VARCHAR';
  };
  const values = Object.fromEntries((['mmsi', ...FIELD_NAMES] as Field[]).map((field) => [field, sqlOf(field)]));
  const messageType = texts.message_type ? 'try_cast(message_type_text AS INTEGER)' : 'NULL';
  if (texts.message_type) values.transceiver = `coalesce(${values.transceiver}, ${classByMessageSql(messageType)})`;
  const etaForms = [
    etaWithoutYearSql('eta_text', 'report_time'),
    ...[...new Set([time.format, 'iso'])].map((format) => timeSql('eta_text', format, timezone)),
  ];
  return `(
    SELECT * REPLACE (CASE WHEN is_long_range THEN ${longRangeSogSql('sog')} ELSE sog END AS sog),
           CASE WHEN time IS NULL THEN 'unreadable time'
                WHEN NOT (${isPlausible('time')}) THEN 'implausible year'
                WHEN epoch(time) > ${latestTime} THEN 'time in the future'
                WHEN isnan(lat) OR isnan(lon) THEN 'unreadable position' END AS fault
    FROM (SELECT line, text, report_time AS time, ${texts.eta ? `coalesce(${etaForms})` : 'NULL'}::TIMESTAMP AS eta,
                 ${texts.eta ? yearlessEtaSql('eta_text') : 'NULL'}::TIMESTAMP AS yearless_eta,
                 ${messageType} = ${LONG_RANGE_TYPE} AS is_long_range,
                 ${Object.entries(values).map(([field, sql]) => `${sql} AS ${field}`)}
          FROM (SELECT *, ${timeSql('time_text', time.format, timezone)} AS report_time, ${plain}
                FROM (SELECT line, text, ${named} FROM ${rows}))))`;
}
