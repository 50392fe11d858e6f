import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { listFiles } from '../../activities/raw/listing.js';
import { folderWith } from '../support/files.js';
import { read } from '../support/reading.js';

const HEADER = 'MMSI,BaseDateTime,LAT,LON,VesselName';
const row = (second, name = 'ALICE') =>
  `367000140,2020-06-30T00:00:${String(second).padStart(2, '0')},40.5,-74.0,${name}`;
const good = (count) => Array.from({ length: count }, (_, index) => row(20 + index));

test('each unreadable line goes to rejects with its number, reason and text', async () => {
  const bad = [
    '367000140,yesterday,40.5,-74.0,A',
    '367000140,2020-06-30T00:00:02,north,-74.0,A',
    '367000140,2020-06',
    row(3, 'A,B'),
    '367000140,0001-01-01T00:00:00,40,-74,A',
  ];
  const { lines, rawRows, rejects } = await read([HEADER, row(1), '', ...bad, ...good(5)].join('\n'));
  expect(rejects).toEqual(
    ['unreadable time', 'unreadable position', 'too few fields', 'too many fields', 'implausible year'].map(
      (reason, index) => ({
        line: 4 + index,
        reason,
        text: bad[index],
      }),
    ),
  );
  expect([lines, rawRows]).toEqual([11, 6]);
});

test('columns are found by name, and only four are needed', async () => {
  const { positions } = await read('lon,Extra,basedatetime,LAT,mmsi\n-74.5,x,2020-06-30 01:02:03,40.25,367000140\n');
  expect(positions).toMatchObject([
    { mmsi: '367000140', time: '2020-06-30T01:02:03Z', lat: 40.25, lon: -74.5, sog: null },
  ]);
});

test('a row belongs to the day of its own time in UTC', async () => {
  const times = [
    '2020-06-30T23:59:59',
    '2020-07-01T01:00:00+02:00',
    '2020-06-30T22:00:00-04:00',
    '2020-07-02T00:00:00.250Z',
  ];
  const { parts, positions } = await read(
    [HEADER, ...times.map((time) => `367000140,${time},40.5,-74,A`)].join('\n'),
    {},
    'AIS_2019_01_01.csv',
  );
  expect(Object.fromEntries(parts.map(({ day, rows }) => [day, rows]))).toEqual({
    '2020-06-30': 2,
    '2020-07-01': 1,
    '2020-07-02': 1,
  });
  expect(positions.map(({ time }) => time)).toEqual([
    '2020-06-30T23:00:00Z',
    '2020-06-30T23:59:59Z',
    '2020-07-01T02:00:00Z',
    '2020-07-02T00:00:00.250Z',
  ]);
});

test('--timezone applies only to times without an offset', async () => {
  const times = ['2020-01-15T12:00:00', '2020-07-15T12:00:00', '2020-08-15T12:00:00Z'];
  const { positions } = await read([HEADER, ...times.map((time) => `367000140,${time},40.5,-74,A`)].join('\n'), {
    timezone: 'America/New_York',
  });
  expect(positions.map(({ time }) => time)).toEqual([
    '2020-01-15T17:00:00Z',
    '2020-07-15T16:00:00Z',
    '2020-08-15T12:00:00Z',
  ]);
});

test('a missing column is named, with the way out', async () => {
  await expect(read('MMSI,When,LAT,LON\n1,2,3,4\n')).rejects.toThrow(
    /No column for time among: MMSI, When.*--columns time=HEADER/,
  );
});

test('a cut gzip file never passes as data', async () => {
  const packed = gzipSync([HEADER, ...good(30)].join('\n'));
  await expect(read(packed.subarray(0, -12), {}, 'cut.csv.gz')).rejects.toThrow(/cut short or corrupt/);
});

test('a file that is mostly rejects fails with its first reasons', async () => {
  await expect(read([HEADER, row(1), '1,2', '3,4'].join('\n'))).rejects.toThrow(
    /2 of its 3 lines are unreadable.*line 3, too few fields: "1,2"/,
  );
});

test('quotes and glob characters in a file name stay text', async () => {
  const name = "o'brien [1]*.csv";
  expect((await read([HEADER, row(1)].join('\n'), {}, name)).positions).toMatchObject([{ source_file: name }]);
});

test('a listing takes nested files, but not litter, loops or a home inside the source', async () => {
  const files = [
    'a/AIS_2020_06_30.csv',
    'b.txt',
    '.DS_Store',
    '~$b.xlsx',
    'home/run/x',
    'home/scratch/x',
    'home/lake/raw/x.parquet',
  ];
  const source = folderWith(Object.fromEntries(files.map((name) => [name, ''])));
  symlinkSync(source, join(source, 'a/loop'));
  expect(await listFiles(source)).toMatchObject([
    { name: 'a/AIS_2020_06_30.csv', month: '2020-06', required: true },
    { name: 'b.txt', month: '', required: false },
  ]);
});
