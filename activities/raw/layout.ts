/** Decides what a file's columns mean, from its header and its first rows, and says so as SQL. */
import { InputError } from '../../ais/errors.js';
import { NULL_WORDS } from '../../store/lake/sql.js';
import { TABLES } from '../../store/lake/tables.js';
import { type Field, findColumn, findFields, missingFields } from './fields.js';
import { checkIds, checkPositions } from './plausibility.js';
import { type Batch, NotAisError, type Reading } from './readers/reader.js';
import { commonestFormat, isPlausible, settleDayOrder, timeSql } from './times.js';

export interface Layout {
  /** The header that each field is read from. */
  mapping: Partial<Record<Field, string>>;
  timeFormat: string;
  /** The rows of a batch with the raw table's value columns, `line`, `text`, and `fault`: why it is rejected, if it is. */
  select(relation: string): string;
}

const SAMPLE_ROWS = 2000;
type Sample = Record<string, string | null>[];
type Cells = Partial<Record<Field, string>>;

/** No AIS quantity reaches a thousand, so a comma can only be a decimal one. */
const numberSql = (cell: string): string => `CASE WHEN ${cell} IS NOT NULL THEN coalesce(
  nullif(try_cast(${cell} AS DOUBLE), 'NaN'),
  CASE WHEN trim(${cell}) NOT IN ${NULL_WORDS}
       THEN coalesce(try_cast(trim(translate(${cell}, ',−', '.-')) AS DOUBLE), 'NaN') END) END`;

const POINT = '(?i)(?:\\[|POINT\\s*Z?\\s*\\()\\s*([-+\\d.e]+)[\\s,]+([-+\\d.e]+)';
const pointPart = (cell: string, group: number): string =>
  `CASE WHEN regexp_matches(${cell}, '${POINT}') THEN regexp_extract(${cell}, '${POINT}', ${group}) ELSE ${cell} END`;

export async function detectLayout({ header, relation }: Batch, reading: Reading): Promise<Layout> {
  const { duck, options } = reading;
  const candidates = findFields(header, options.columns);
  const missing = missingFields(candidates);
  if (missing.length > 0) {
    const message = `No field for ${missing.join(', ')} among: ${header.join(', ').slice(0, 300)}. Name it with --columns ${missing[0]}=NAME`;
    throw missing.length === 1 ? new InputError(message) : new NotAisError(message);
  }
  for (const [field, name] of Object.entries(options.columns ?? {}) as [Field, string][]) {
    if (findColumn(header, name) < 0) reading.note(`it has no column "${name}" to take ${field} from`);
  }
  const sample: Sample = await duck.rows(`SELECT * EXCLUDE (line, text) FROM ${relation} LIMIT ${SAMPLE_ROWS}`);
  const valuesOf = (index: number): (string | null)[] => sample.map((row) => row[`c${index}`]);

  const mapping: Layout['mapping'] = {};
  const cells: Cells = {};
  for (const [field, indexes] of Object.entries(candidates) as [Field, number[]][]) {
    // Where records spell a field in several ways, such as a date with and without {"$date": …}, each has one.
    const spellings = indexes.filter((index) => baseName(header[index]) === baseName(header[indexes[0]]));
    if (spellings.some((index) => index !== indexes[0] && header[index] === header[indexes[0]])) {
      reading.note(`"${header[indexes[0]]}" stands more than once in the header; the first with a value is used`);
    }
    mapping[field] = header[indexes[0]];
    cells[field] = spellings.length === 1 ? `c${indexes[0]}` : `coalesce(${spellings.map((index) => `c${index}`)})`;
  }
  if (cells.position && (options.columns?.position || !cells.lat || !cells.lon)) {
    [cells.lon, cells.lat] = [pointPart(cells.position, 1), pointPart(cells.position, 2)];
    delete mapping.lat;
    delete mapping.lon;
  } else {
    delete mapping.position;
  }

  const times = [...(candidates.time ?? []), ...(candidates.date ?? [])];
  const timeIndex = times.find((index) => commonestFormat(valuesOf(index)));
  let timeFormat = options.timeFormat ?? (timeIndex === undefined ? undefined : commonestFormat(valuesOf(timeIndex)));
  const isClock = (index: number): boolean => valuesOf(index).some((value) => /^\d\d?:\d\d/.test(value ?? ''));
  if (timeIndex === undefined && candidates.date && candidates.time?.some(isClock)) {
    const [date, clock] = [candidates.date[0], candidates.time.find(isClock) ?? 0];
    [cells.time, mapping.time] = [`(c${date} || ' ' || c${clock})`, header[clock]];
    timeFormat ??= commonestFormat(sample.map((row) => `${row[`c${date}`]} ${row[`c${clock}`]}`));
  } else {
    const index = timeIndex ?? times[0];
    if (index !== candidates.time?.[0]) cells.time = `c${index}`;
    mapping.time = header[index];
    delete mapping.date;
    const others = times.filter(
      (other) => baseName(header[other]) !== baseName(header[index]) && commonestFormat(valuesOf(other)),
    );
    if (others.length > 0 && !options.columns?.time) {
      reading.note(
        `time is taken from "${header[index]}", not "${others.map((other) => header[other]).join('" or "')}"; --columns time=NAME chooses`,
      );
    }
  }
  if (!timeFormat) {
    throw new InputError(
      `The times in "${mapping.time}", such as "${valuesOf(times[0]).find(Boolean)?.slice(0, 60) ?? ''}", are in no form that Wakeline knows, or lack the date or the time of day. ` +
        'Pass --time-format with a pattern like "%d/%m/%Y %H:%M", or --columns time=NAME.',
    );
  }
  const timeCell = cells.time as string;
  const isDanish = header.includes('# Timestamp') && header.includes('Type of mobile');
  if (timeFormat === 'day-first' && !options.timeFormat && !isDanish)
    timeFormat = await settleDayOrder(duck, relation, timeCell);

  const select = selection(cells, timeSql(timeCell, timeFormat, options.timezone));
  const reports = await duck.rows<{ mmsi: string | null; lat: number | null; lon: number | null }>(
    `SELECT mmsi, lat, lon FROM ${select(`(FROM ${relation} LIMIT ${SAMPLE_ROWS})`)} WHERE fault IS NULL`,
  );
  if (!options.ids) checkIds(reports.map(({ mmsi }) => mmsi));
  if (!options.columns?.lat && !options.columns?.position) checkPositions(reports, mapping, reading.note);
  return { mapping, timeFormat, select };
}

const baseName = (name: string): string => name.replace(/\.\$\w+/g, '');

function selection(cells: Cells, time: string): Layout['select'] {
  const { line, time: _time, source_file, ingested_at, opaque_id, ...valueColumns } = TABLES.raw;
  const values = Object.entries(valueColumns).map(([field, type]) => {
    const cell = cells[field as Field];
    if (!cell) return `NULL::${type} AS ${field}`;
    return `${type === 'DOUBLE' ? numberSql(cell) : cell} AS ${field}`;
  });
  return (relation) => `(
    SELECT *, CASE WHEN time IS NULL THEN 'unreadable time'
                   WHEN NOT (${isPlausible('time')}) THEN 'implausible year'
                   WHEN isnan(lat) OR isnan(lon) THEN 'unreadable position' END AS fault
    FROM (SELECT line, text, ${time} AS time, ${values} FROM ${relation}))`;
}
