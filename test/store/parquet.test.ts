import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UNREADABLE } from '../../ais/report-columns.js';
import { literal } from '../../ais/sql-text.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { Duck } from '../../store/lake/duck.js';
import { writeParquet } from '../../store/lake/parquet/writer.js';
import { scan } from '../../store/lake/sql.js';
import { folderWith } from '../support/files.js';

const TYPES = { number: 'DOUBLE', whole: 'BIGINT', time: 'TIMESTAMP', text: 'VARCHAR' };
const decimals = (places, most) => fc.integer({ min: -most, max: most }).map((whole) => whole / 10 ** places);
const NUMBERS = [
  decimals(0, 3),
  decimals(5, 18_000_000),
  decimals(2, 999_999_999),
  decimals(1, 2 ** 31 - 1),
  fc.double({ noNaN: true }),
];
const WHOLES = [fc.nat(2 ** 31 - 1), fc.nat(9).map((n) => n + 2 ** 40), fc.integer({ min: -(2 ** 50), max: 2 ** 50 })];
const MICROS = [1e6, 1e3, 1].map((unit) => fc.integer({ min: 0, max: 86_400e6 / unit }).map((n) => 1.7e15 + n * unit));

const table = fc
  .tuple(...[NUMBERS, WHOLES, MICROS].map((kinds) => fc.constantFrom(...kinds)), fc.constantFrom(2, 1000))
  .chain(([number, whole, time, freq]) => {
    const cells = Object.entries({ number, whole, time, text: fc.string({ unit: 'grapheme', maxLength: 3 }) });
    return fc.array(fc.record(Object.fromEntries(cells.map(([name, cell]) => [name, fc.option(cell, { freq })]))), {
      maxLength: 400,
      size: 'max',
    });
  });

test('DuckDB reads back exactly what was written, and its filters skip nothing that matches', () =>
  Duck.use(async (duck) => {
    const path = join(folderWith(), 'table.parquet');
    const property = fc.asyncProperty(table, async (rows) => {
      const column = (name, scale = 1) => Float64Array.from(rows, (row) => (row[name] ?? Number.NaN) / scale);
      const text = { index: Int32Array.from(rows.keys()), labelAt: (at) => rows[at].text };
      writeParquet(
        path,
        TYPES,
        { number: column('number'), whole: column('whole'), time: column('time', 1e6), text },
        rows.length,
      );
      const read = await duck.rows(
        `SELECT number::DOUBLE::VARCHAR AS number, whole, epoch_us(time) AS time, text FROM ${literal(path)}`,
      );
      const plain = (row) => ({
        ...row,
        number: row.number === null ? null : Number(String(row.number).replace('inf', 'Infinity')) + 0,
      });
      expect(read.map(plain)).toEqual(rows.map(plain));
      for (const name of Object.keys(TYPES))
        for (const end of ['min', 'max']) {
          const found = await duck.rows(
            `FROM ${literal(path)} WHERE ${name} = (SELECT ${end}(value) FROM (SELECT unnest(list(${name})) AS value FROM ${literal(path)}))`,
          );
          expect(found.length > 0).toBe(rows.some((row) => row[name] !== null));
        }
    });
    await fc.assert(property, { seed: 15, numRuns: 60, endOnFailure: true });
  }));

test('a number that could not be read stays apart from a missing one', () =>
  Duck.use(async (duck) => {
    const path = join(folderWith(), 'table.parquet');
    writeParquet(path, { sog: 'DOUBLE' }, { sog: Float64Array.of(1.5, UNREADABLE, Number.NaN) }, 3);
    expect(await duck.rows(`SELECT sog::VARCHAR AS sog FROM ${literal(path)}`)).toEqual([
      { sog: '1.5' },
      { sog: 'nan' },
      { sog: null },
    ]);
  }));

test('a table of more rows than one file holds comes back whole and in order', () =>
  Duck.use(async (duck) => {
    const [folder, rows] = [folderWith(), 1_200_000];
    const file = new ColumnFile('waypoints', join(folder, 'waypoints.parquet'), ['vessel_key']);
    for (let row = 0; row < rows; row++) file.addLabel(Math.floor(row / 1000)).addAll([row, row / 1e5, 0, Number.NaN]);
    expect(file.close()).toBe(rows);
    expect(
      await duck.row(`
        SELECT count(DISTINCT filename) AS files, count_if(epoch(time) = place AND lat * 100000 = place AND vessel_key = place // 1000) AS sound
        FROM (SELECT *, filename, row_number() OVER () - 1 AS place FROM ${literal(join(folder, '*.parquet'))})`),
    ).toEqual({ files: 2, sound: rows });
  }));

test('a filter with more decimals than a file has is not rounded to them', () =>
  Duck.use(async (duck) => {
    const folder = folderWith();
    const file = new ColumnFile('activity', join(folder, 'activity.parquet'));
    for (const miles of [10, 10.1]) file.addLabel('1').addLabel('cargo').addAll([miles, 1, 1, miles, miles]);
    file.close();
    const waypoints = new ColumnFile('waypoints', join(folder, 'waypoints.parquet'));
    for (const knots of [10, 10.1]) waypoints.addAll([1, knots, 0, 0, knots]);
    waypoints.close();
    for (const [table, column, value] of [
      ['activity', 'miles', '10.04'],
      ['waypoints', 'knots', '10.04'],
      ['waypoints', 'knots', '(SELECT 10.04::DOUBLE)'],
      ['waypoints', 'time', "TIMESTAMP '1970-01-01 00:00:10.0004'"],
    ]) {
      const rows = scan(table, [join(folder, `${table}-000000.parquet`)]);
      const counts = [];
      for (const test of ['=', '>=', '<', '<>'])
        counts.push((await duck.rows(`FROM ${rows} WHERE ${column} ${test} ${value}`)).length);
      expect(counts).toEqual([0, 1, 1, 2]);
    }
  }));
