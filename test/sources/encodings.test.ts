import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { writeXlsx } from 'hucre/xlsx';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { checkEncoding, decoded } from '../../sources/encodings.js';
import { textBlocks } from '../../sources/text.js';
import { writtenByDuck, zipOf } from '../support/formats.js';
import { read } from '../support/reading.js';

const ROW = '367000140,2020-06-30T00:00:00,40.5,-74.0';
const csv = (name, header = 'MMSI,Time,Lat,Lon,Name') => `${header}\n${ROW},${name}\n`;
const bytesOf = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

async function decode(...chunks) {
  const notes = [];
  let text = '';
  for await (const block of textBlocks(chunks, (note) => notes.push(note))) text += block;
  return { text, notes };
}

describe('without --encoding', () => {
  const text = csv('Karin Høj, CŒUR D’OR');

  test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])(
    '%s is read with and without a byte-order mark',
    async (encoding) => {
      for (const addBOM of [true, false])
        expect(await decode(iconv.encode(text, encoding, { addBOM }))).toEqual({ text, notes: [] });
    },
  );

  test('Windows-1252 is read with a note, however late it shows', async () =>
    expect(await decode(Buffer.from(csv('A')), iconv.encode(text, 'windows-1252'))).toEqual({
      text: csv('A') + text,
      notes: [expect.stringMatching(/Windows-1252.*--encoding/)],
    }));

  test('joined files may mix it with UTF-8', async () =>
    expect((await decode(bytesOf(iconv.encode(text, 'windows-1252'), '\ufeff', text))).text).toBe(text + text));

  test('a name in UTF-8 survives a stray byte on its line', async () =>
    expect((await decode(bytesOf('HØJ', [0xa0], ',5\n'))).text).toBe('HØJ\u00a0,5\n'));

  test('a name in UTF-8 that is cut in its last letter keeps the others', async () =>
    expect((await decode(bytesOf('ВОЛГ', [0xd0], ',5\n'))).text).toBe('ВОЛГÐ,5\n'));

  test.each([40, 80, 120, 500])('a short file with an Ø and %i zeros is not taken for UTF-16', async (zeros) => {
    const log = `${csv('HAVØRN')}${'\0'.repeat(zeros)}\n`;
    expect((await decode(Buffer.from(log))).text).toBe(log);
  });

  test.each([
    ['noise at its start', '\x7f\0\x13\0\0a\n'],
    ['the zeros of a power cut', `${ROW}\n${'\0'.repeat(301)}`],
    ['a few such zeros', `${ROW}\n${'\0'.repeat(51)}`],
  ])('a log with %s is not taken for UTF-16', async (_, start) => {
    const log = start + `${ROW}\n`.repeat(30);
    expect((await decode(Buffer.from(log))).text).toBe(log);
  });
});

describe('another encoding is named in the refusal, and read with --encoding', () => {
  test("a Korean authority's export", async () => {
    const bytes = readFileSync(join(import.meta.dirname, 'encodings/Dynamic_20220915.csv'));
    const columns = { time: '일시', lat: '위도', lon: '경도' };
    expect((await read(bytes, { columns })).notAis).toMatch(/not in UTF-8.*--encoding cp949/);
    const { positions } = await read(bytes, { columns, encoding: 'cp949' });
    expect([positions.length, positions[0]]).toMatchObject([8, { mmsi: '440982090', lat: 35.9, lon: 126.2 }]);
  });

  test.each([
    ['cp932', 'MMSI,日時,緯度,経度,船名', '第一能登丸'],
    ['gb18030', 'MMSI,时间,纬度,经度,船名', '远洋一号'],
    ['big5', 'MMSI,時間,緯度,經度,船名', '成功號'],
    ['windows-1251', 'MMSI,Время,Широта,Долгота,Судно', 'ВОЛГА'],
  ])('%s', async (encoding, header, name) => {
    const bytes = iconv.encode(csv(name, header), encoding);
    const [, time, lat, lon, vessel_name] = header.split(',');
    const columns = { time, lat, lon, vessel_name };
    expect((await read(bytes, { columns })).notAis).toContain(`--encoding ${encoding}`);
    expect((await read(bytes, { columns, encoding })).positions).toMatchObject([{ lat: 40.5, vessel_name: name }]);
  });
});

test('--encoding applies to JSON and inside an archive, but not to a workbook or Parquet', async () => {
  const record = { mmsi: 367000140, time: '2020-06-30T00:00:00', lat: 40.5, lon: -74, name: 'ВОЛГА' };
  const workbook = await writeXlsx({
    sheets: [{ name: 'AIS', rows: [Object.keys(record), Object.values({ ...record, mmsi: 367000141 })] }],
  });
  const parquet = await writtenByDuck(csv('ВОЛГА').replace('140', '142'), 'FROM hour', 'FORMAT parquet');
  const json = iconv.encode(JSON.stringify([record]), 'windows-1251');
  const archive = await zipOf({ 'a.json': json, 'b.xlsx': workbook, 'c.parquet': parquet });
  const { positions } = await read(archive, { encoding: 'windows-1251' });
  expect(positions.map((position) => position.vessel_name)).toEqual(['ВОЛГА', 'ВОЛГА', 'ВОЛГА']);
});

test('a German header gets no guess at an Asian encoding', async () => {
  const { notAis } = await read(iconv.encode(csv('MÖWE', 'MMSI,Zeit,Breite,Länge,Name'), 'windows-1252'));
  expect(notAis).toContain('Länge');
  expect(notAis).not.toContain('perhaps');
});

describe('with --encoding', () => {
  const text = csv('한라');

  test.each([
    ['utf-8', false],
    ['utf-8', true],
    ['utf-16le', true],
  ])('a file in %s is still read as that (byte-order mark: %s)', async (encoding, addBOM) =>
    expect(await textOf(decoded([iconv.encode(text, encoding, { addBOM })], 'cp949'))).toBe(text),
  );

  test.each(['utf-8', 'cp949'])('%s is told by its first letters, however late they come', async (encoding) =>
    expect(await textOf(decoded([Buffer.from(csv('A')), iconv.encode(text, encoding)], 'cp949'))).toBe(csv('A') + text),
  );

  test('Parquet is still Parquet', async () => {
    const parquet = await writtenByDuck(text, 'FROM hour', 'FORMAT parquet');
    expect((await read(parquet, { encoding: 'utf-16le' })).positions).toMatchObject([{ vessel_name: '한라' }]);
  });

  test('letters that do not fit it get a note', async () => {
    const { notes } = await read(iconv.encode(csv('TROMSØ'), 'windows-1252'), { encoding: 'cp949' });
    expect(notes.join()).toMatch(/letters are lost.*--encoding/);
  });
});

test('an unknown name of an encoding is refused, with examples', () => {
  expect(checkEncoding(' Shift_JIS')).toBe('shift_jis');
  for (const name of ['korean-ish', 'base64', '']) expect(() => checkEncoding(name)).toThrow(/no encoding.*cp949/);
});
