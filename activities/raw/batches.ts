/** From a reader's batch to reports in memory. */

import { MOTION } from '../../ais/report-columns.js';
import { literal } from '../../ais/sql-text.js';
import type { Layout } from '../../sources/layout/layout.js';
import { BATCH_ROWS, MAX_REJECT_CHARACTERS } from '../../sources/limits.js';
import type { ParsedRows } from '../../sources/readers/parsed-rows.js';
import type { Batch } from '../../sources/readers/reader.js';
import type { Duck } from '../../store/lake/duck.js';
import { typedColumns } from '../../store/lake/tables.js';
import { loadRaw, type RawReports } from './day-files.js';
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
): AsyncGenerator<RawReports> {
  const rejectFaults = (rows: string): Promise<void> =>
    rejects.addAll(
      `SELECT ${literal(name)}, line, fault, left(text, ${MAX_REJECT_CHARACTERS}) FROM ${rows} WHERE fault NOTNULL`,
    );

  for (const slice of batch.slices?.(BATCH_ROWS) ?? [batch.relation]) {
    await duck.run(`
      CREATE OR REPLACE TABLE batch AS
      SELECT ${typedColumns('raw')}, fault, CASE WHEN fault NOTNULL THEN text END AS text
      FROM (SELECT * REPLACE (CASE WHEN fault ISNULL THEN time END AS time), ${isOpaque} AS opaque_id,
                   ${literal(name)} AS source_file, ${literal(ingestedAt)} AS ingested_at
            FROM ${layout.select(slice)})`);
    await rejectFaults('batch');
    const staged = await loadRaw(duck, 'batch', 'file');
    if (!batch.parsed) {
      yield staged;
      continue;
    }
    const { reports, timeless } = withRepeats(staged, batch.parsed);
    if (timeless.length > 0 && batch.stageAgain) await rejectFaults(layout.select(await batch.stageAgain(timeless)));
    yield reports;
  }
}

/** `timeless` are the lines that repeat a time which turned out to be unreadable. */
function withRepeats(staged: RawReports, parsed: ParsedRows): { reports: RawReports; timeless: number[] } {
  const { length, timeFrom, micros, describedFrom } = parsed;
  if (staged.described.length !== parsed.staged.length) throw new Error('Staged lines went missing.');
  const numbers = { time: new Float64Array(length) } as RawReports['numbers'];
  for (const name of ['line', ...MOTION] as const) {
    const [column, own] = [parsed.numbers[name].subarray(0, length), staged.numbers[name]];
    for (let at = 0; at < own.length; at++) column[parsed.staged[at]] = own[at];
    numbers[name] = column;
  }
  const [{ time }, described, timeless] = [numbers, new Int32Array(length), [] as number[]];
  for (let row = 0, { time: times } = staged.numbers; row < length; row++) {
    time[row] = times[timeFrom[row]];
    if (micros[row] > 0) time[row] = (Math.floor(time[row]) * 1e6 + micros[row] - 1) / 1e6;
    described[row] = staged.described[describedFrom[row]];
    if (Number.isNaN(time[row]) && parsed.staged[timeFrom[row]] !== row) timeless.push(numbers.line[row]);
  }
  return { reports: { numbers, described, descriptions: staged.descriptions }, timeless };
}
