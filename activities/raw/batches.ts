/** From a reader's batch to reports in memory. */

import { MOTION } from '../../ais/report-columns.js';
import type { Layout } from '../../sources/layout/layout.js';
import { converted, type Divisors } from '../../sources/layout/units.js';
import { MAX_REJECT_CHARACTERS } from '../../sources/limits.js';
import { longRangeSog } from '../../sources/nmea/messages.js';
import { CELL, CELLS, MICRO, type ParsedRows } from '../../sources/readers/parsed-rows.js';
import type { Batch } from '../../sources/readers/reader.js';
import { fillColumns, readColumns } from '../../store/lake/columns.js';
import type { Duck } from '../../store/lake/duck.js';
import { typedColumns } from '../../store/lake/tables.js';
import { literal } from '../../util/sql-text.js';
import { unfilled } from '../../util/typed-arrays.js';
import { loadRaw, type RawReports, type UnsortedReports, unsorted } from './day-files.js';
import { EtaYears } from './eta-years.js';
import type { RejectLog } from './reject-log.js';

export interface Origin {
  name: string;
  isOpaque: boolean;
  /** ISO 8601. */
  ingestedAt: string;
}

/** Its unreadable lines go to `rejects`, and stay among the reports without a time. */
export async function* reportsOf(
  duck: Duck,
  batch: Batch,
  layout: Layout,
  { name, isOpaque, ingestedAt }: Origin,
  rejects: RejectLog,
): AsyncGenerator<UnsortedReports> {
  const rejectFaults = (rows: string): Promise<void> =>
    rejects.addAll(
      `SELECT ${literal(name)}, line, fault, left(text, ${MAX_REJECT_CHARACTERS}) FROM ${rows} WHERE fault NOTNULL`,
    );

  const lastField = Object.entries(layout.mapping).find(([, header]) => header === batch.header.at(-1))?.[0];
  const slices = batch.slices?.(layout, (query) => readColumns(duck, query)) ?? [batch];
  for await (const { relation, parsed, stageAgain } of slices) {
    await duck.run(`
      CREATE OR REPLACE TABLE batch AS
      SELECT ${typedColumns('raw')}, is_long_range, yearless_eta, fault, CASE WHEN fault NOTNULL THEN text END AS text
      FROM (SELECT * REPLACE (CASE WHEN fault ISNULL THEN time END AS time), ${isOpaque} AS opaque_id,
                   ${literal(name)} AS source_file, ${literal(ingestedAt)} AS ingested_at,
                   CASE WHEN line = ${batch.unendedLine ?? 0} THEN ${lastField ? literal(lastField) : 'NULL'} END AS unended_field,
                   NULL AS doubt_seconds
            FROM ${layout.select(relation)})`);
    await rejectFaults('batch');
    const staged = await loadRaw(duck, 'batch', 'file');
    if (!parsed) {
      yield unsorted(staged);
      continue;
    }
    const longRange = layout.mapping.message_type ? await longRangeLines(duck) : new Set<number>();
    const etaYears = layout.mapping.eta ? await etaYearsOf(duck, staged) : undefined;
    const { reports, timeless } = withRepeats(staged, parsed, layout.divisors, longRange, etaYears);
    if (timeless.length > 0 && stageAgain) await rejectFaults(layout.select(await stageAgain(timeless)));
    yield reports;
  }
}

/** The staged lines that hold a message 27. A line that repeats one's static row holds one too. */
async function longRangeLines(duck: Duck): Promise<Set<number>> {
  const rows = await duck.objects<{ line: number }>('SELECT line FROM batch WHERE is_long_range');
  return new Set(rows.map(({ line }) => line));
}

async function etaYearsOf(duck: Duck, { staticIndex, staticRows }: RawReports): Promise<EtaYears> {
  const [yearless] = await fillColumns(duck, ['epoch(yearless_eta)'], 'batch', staticIndex.length);
  return new EtaYears(yearless, staticRows);
}

/** `timeless` are the lines that repeat a time which turned out to be unreadable. */
function withRepeats(
  staged: RawReports,
  parsed: ParsedRows,
  divisors: Divisors,
  longRange: Set<number>,
  etaYears?: EtaYears,
): { reports: UnsortedReports; timeless: number[] } {
  const { length, cells } = parsed;
  if (staged.staticIndex.length !== parsed.staged.length) throw new Error('Staged lines went missing.');
  for (const name of MOTION.filter((each) => (divisors[each] ?? 1) !== 1))
    for (let at = CELL[name]; at < length * CELLS; at += CELLS) cells[at] = converted(name, cells[at], divisors[name]);
  for (const name of ['line', ...MOTION] as const)
    for (let at = 0, own = staged.numbers[name]; at < own.length; at++)
      cells[parsed.staged[at] * CELLS + CELL[name]] = own[at];
  const time = unfilled(length);
  const staticIndex = new Int32Array(length);
  const timeless = [] as number[];
  for (let row = 0, at = 0, { time: times } = staged.numbers; row < length; row++, at += CELLS) {
    const from = cells[at + CELL.time] | 0;
    const micros = (cells[at + CELL.time] - from) / MICRO;
    time[row] = micros > 0 ? (Math.floor(times[from]) * 1e6 + micros - 1) / 1e6 : times[from];
    const staticFrom = cells[at + CELL.staticRow] | 0;
    staticIndex[row] = staged.staticIndex[staticFrom];
    if (etaYears) staticIndex[row] = etaYears.staticIndexAt(time[row], staticFrom, staticIndex[row]);
    const isRepeat = parsed.staged[from] !== row;
    if (longRange.size > 0 && isRepeat && longRange.has(staged.numbers.line[staticFrom]))
      cells[at + CELL.sog] = longRangeSog(cells[at + CELL.sog]);
    cells[at + CELL.time] = time[row];
    cells[at + CELL.staticRow] = staticIndex[row];
    if (Number.isNaN(time[row]) && isRepeat) timeless.push(cells[at + CELL.line]);
  }
  const { staticRows } = staged;
  const pick = (rows: Int32Array): RawReports => ({ ...pickCells(cells, rows), staticRows });
  return { reports: { time, staticIndex, staticRows, pick }, timeless };
}

function pickCells(cells: Float64Array, rows: Int32Array): Omit<RawReports, 'staticRows'> {
  const [line, time, lat, lon, sog, cog, heading] = Array.from({ length: CELLS - 1 }, () => unfilled(rows.length));
  const staticIndex = new Int32Array(rows.length);
  for (let row = 0; row < rows.length; row++) {
    const at = rows[row] * CELLS;
    line[row] = cells[at + CELL.line];
    time[row] = cells[at + CELL.time];
    lat[row] = cells[at + CELL.lat];
    lon[row] = cells[at + CELL.lon];
    sog[row] = cells[at + CELL.sog];
    cog[row] = cells[at + CELL.cog];
    heading[row] = cells[at + CELL.heading];
    staticIndex[row] = cells[at + CELL.staticRow];
  }
  return { numbers: { line, time, lat, lon, sog, cog, heading }, staticIndex };
}
