import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UNREADABLE } from '../../ais/report-columns.js';
import { ColumnFile } from '../../store/lake/column-file.js';
import { Duck } from '../../store/lake/duck.js';
import { rowGroupsOf } from '../../store/lake/parquet/reader.js';
import { writeParquet } from '../../store/lake/parquet/writer.js';
import { scan } from '../../store/lake/sql.js';
import { literal } from '../../util/sql-text.js';
import { folderWith } from '../support/files.js';

const TYPES = { number: 'DOUBLE', whole: 'BIGINT', time: 'TIMESTAMP', text: 'VARCHAR' };
const decimals = (places, most) => fc.integer({ min: -most, max: most }).map((whole) => whole / 10 ** places);
const NUMBERS = [
  decimals(0, 3),
  decimals(5, 18_000_000),
  decimals(2, 999_999_999),
  decimals(1, 2 ** 31 - 1),
  decimals(9, 9e14),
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

function readDirectly(path) {
  const [group] = rowGroupsOf(path);
  // A file without rows has no row group.
  if (!group) return undefined;
  const numbers = ['number', 'whole', 'time'].map((name) => [name, new Float64Array(group.rows)]);
  for (const [name, column] of numbers) group.readNumbers(name, column);
  const { values, ends } = group.readRuns('text');
  return {
    ...Object.fromEntries(numbers),
    text: values.flatMap((value, at) => Array(ends[at] - (ends[at - 1] ?? 0)).fill(value)),
  };
}

test('a file with any bytes spoilt is read or refused, and never holds the reader up', () => {
  const path = join(folderWith(), 'table.parquet');
  const column = (value) => Float64Array.from({ length: 3000 }, (_, row) => (row % 70 < 3 ? Number.NaN : value(row)));
  const text = {
    index: Int32Array.from({ length: 3000 }, (_, row) => row >> 5),
    valueAt: (at) => (at % 4 ? `ship ${at}` : null),
  };
  writeParquet(path, TYPES, 3000, () => ({
    number: column(Math.sqrt),
    whole: column((row) => row * row),
    time: column((row) => 1.7e9 + 60 * row),
    text,
  }));
  const valid = readFileSync(path);
  const outcomes = new Set();
  const spoiling = fc.array(fc.tuple(fc.integer({ min: 23_000, max: valid.length - 1 }), fc.nat(255)), {
    minLength: 1,
    maxLength: 9,
  });
  for (const changes of fc.sample(spoiling, { seed: 15, numRuns: 400 })) {
    const bytes = Buffer.from(valid);
    for (const [at, byte] of changes) bytes[at] = byte;
    writeFileSync(path, bytes);
    try {
      readDirectly(path);
      outcomes.add('read');
    } catch (error) {
      outcomes.add(error instanceof Error ? 'refused' : error);
    }
  }
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
});

test('DuckDB and our own reader give back exactly what was written, and filters skip nothing that matches', () =>
  Duck.use(async (duck) => {
    const path = join(folderWith(), 'table.parquet');
    const property = fc.asyncProperty(table, async (rows) => {
      const column = (name, scale = 1) => Float64Array.from(rows, (row) => (row[name] ?? Number.NaN) / scale + 0);
      const text = { index: Int32Array.from(rows.keys()), valueAt: (at) => rows[at].text };
      const columns = { number: column('number'), whole: column('whole'), time: column('time', 1e6), text };
      writeParquet(path, TYPES, rows.length, () => columns);
      const read = await duck.rows(
        `SELECT number::DOUBLE::VARCHAR AS number, whole, epoch_us(time) AS time, text FROM ${literal(path)}`,
      );
      const plain = (row) => ({
        ...row,
        number: row.number === null ? null : Number(String(row.number).replace('inf', 'Infinity')) + 0,
      });
      expect(read.map(plain)).toEqual(rows.map(plain));
      expect(readDirectly(path)).toEqual(
        rows.length > 0 ? { ...columns, text: rows.map((row) => row.text) } : undefined,
      );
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
    writeParquet(path, { sog: 'DOUBLE' }, 3, () => ({ sog: Float64Array.of(1.5, UNREADABLE, Number.NaN) }));
    expect(await duck.rows(`SELECT sog::VARCHAR AS sog FROM ${literal(path)}`)).toEqual([
      { sog: '1.5' },
      { sog: 'nan' },
      { sog: null },
    ]);
  }));

test('rows that need more decimals than the first row group come back whole and in order', () =>
  Duck.use(async (duck) => {
    const folder = folderWith();
    const rows = 300_000;
    const latOf = (row) => (row < 200_000 ? row : row / 1e5);
    const file = new ColumnFile('waypoints', join(folder, 'waypoints.parquet'), ['vessel_key']);
    for (let row = 0; row < rows; row++) file.addValue(Math.floor(row / 1000)).addAll([row, latOf(row), 0, Number.NaN]);
    expect(file.close()).toBe(rows);
    const whole = join(folderWith(), 'whole.parquet');
    writeParquet(whole, { lat: 'DOUBLE' }, rows, (start, end) => ({
      lat: Float64Array.from({ length: end - start }, (_, at) => latOf(start + at)),
    }));
    const paths = readdirSync(folder).map((name) => join(folder, name));
    const isValid = 'lat = if(place < 200000, place, place / 1e5)';
    const placed = (from) => `(SELECT *, row_number() OVER () - 1 AS place FROM ${from})`;
    expect([
      paths.length,
      await duck.row(
        `SELECT count_if(epoch(time) = place AND ${isValid} AND vessel_key = place // 1000) AS valid FROM ${placed(scan('waypoints', paths))}`,
      ),
      await duck.row(`SELECT count_if(${isValid}) AS valid FROM ${placed(literal(whole))}`),
    ]).toEqual([2, { valid: rows }, { valid: rows }]);
  }));

test('a filter with more decimals than a file has is not rounded to them', () =>
  Duck.use(async (duck) => {
    const folder = folderWith();
    const file = new ColumnFile('activity', join(folder, 'activity.parquet'));
    for (const miles of [10, 10.1]) file.addValue('1').addValue('cargo').addAll([miles, 1, 1, miles, miles]);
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
