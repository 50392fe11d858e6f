/** Reading a compact file directly gives what DuckDB gives. */

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MEASURES } from '../../ais/report-columns.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { readRows } from '../../store/lake/compact-rows.js';
import { Duck } from '../../store/lake/duck.js';
import { loadReports } from '../../store/lake/reports.js';
import { bestKnownParticulars, during, scan } from '../../store/lake/sql.js';
import { readVessels, vesselsIn } from '../../store/lake/vessels.js';
import { tablePaths } from '../../store/store.js';
import { folderWith, hourText } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';
import { at } from '../support/tracks.js';

const newPipeline = usePipelines();

test("some vessels' reports of some minutes are the same from our decoder as from DuckDB", async () => {
  const pipeline = await newPipeline();
  await pipeline.ingest(folderWith({ 'hour.csv': hourText() }));
  await pipeline.refresh('curated');
  const staticFields = ['vessel_key', 'vessel_name', 'imo', 'nav_status', 'draught_m', 'eta'];
  const selection = {
    numbers: MEASURES,
    staticFields,
    range: { column: 'vessel_key', least: 367_000_140, most: 367_700_000 },
    period: { start: at('2020-06-30T00:10:00Z'), end: at('2020-06-30T00:40:00Z') },
  };
  const paths = await tablePaths(pipeline, 'curated');
  const rowsOf = (read) =>
    Duck.use(async (duck) => {
      const { numbers, staticIndex: places, staticRows } = await read(duck);
      const values = staticRows.map((each) =>
        staticFields.map((name) => (name === 'draught_m' ? Number(each[name]) : each[name])),
      );
      return Array.from(places, (place, row) => [...values[place], ...MEASURES.map((name) => numbers[name][row])]);
    });
  const selected = `(FROM ${scan('curated', paths)} WHERE vessel_key BETWEEN 367000140 AND 367700000 AND ${during(selection.period)})`;
  const expected = await rowsOf((duck) => loadReports(duck, 'curated', selected, MEASURES, staticFields));
  expect(expected.length).toBeGreaterThan(1000);
  expect(await rowsOf(() => readRows(paths, selection))).toEqual(expected);
});

test("a vessel's class, length and name are chosen alike by stages and in SQL", () =>
  Duck.use(async (duck) => {
    const either = (...values) => fc.constantFrom(null, ...values);
    const row = fc.tuple(
      fc.nat(3),
      either('ANNA', 'BO', 'NET 1'),
      either(30, 70, 80),
      either(9, 120, 80.5),
      fc.nat(2),
      fc.nat(2),
    );
    const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 20, size: 'max' }), async (rows) => {
      const folder = folderWith();
      const file = new ColumnFile('vessel_days', join(folder, 'days.parquet'), [
        'vessel_key',
        'vessel_type',
        'length_m',
      ]);
      for (const [key, name, type, length, reports, last] of rows) {
        for (const value of [key, String(key), name, null, null, type, length]) file.addValue(value);
        file.addAll([0, 0, reports, 0, last, 0, 0, 0, 0, 0, 0]);
      }
      file.close();
      const paths = [join(folder, 'days-000000.parquet')];
      const expected = await vesselsIn(duck, bestKnownParticulars(scan('vessel_days', paths)));
      expect([...expected.keys()].map(readVessels(paths))).toEqual([...expected.values()]);
    });
    await fc.assert(property, { seed: 15, numRuns: 25, endOnFailure: true });
  }));
