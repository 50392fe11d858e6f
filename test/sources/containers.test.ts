import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import sqlite from 'node-sqlite3-wasm';
import { expect, test } from 'vitest';
import { openMembers } from '../../sources/containers/members.js';
import { InputError } from '../../util/errors.js';
import { folderWith, hourText } from '../support/files.js';
import { zipOf } from '../support/formats.js';
import { read } from '../support/reading.js';

const LINES = hourText().split('\n').slice(0, 1001);
const [TEXT, FIRST, SECOND] = [LINES, LINES.slice(0, 500), LINES.slice(500)].map((some) => `${some.join('\n')}\n`);
const through = (input, program, ...args) => execFileSync(program, args, { input, maxBuffer: 1 << 28 });
const tarOf = (files) => execFileSync('tar', ['-cf', '-', '.'], { cwd: folderWith(files), maxBuffer: 1 << 28 });
const fixture = (name) => readFileSync(join(import.meta.dirname, name));

/** The bytes of all its members, in the order of their names. */
async function unpacked(content) {
  const folder = folderWith({ file: content });
  const members = new Map();
  for await (const member of openMembers(join(folder, 'file'), 'file', folder))
    members.set(member.name.split('/').at(-1), await buffer(member.bytes()));
  return Buffer.concat([...members.keys()].sort().map((name) => members.get(name)));
}

const PACKED = {
  'bzip2, of two streams': () => Buffer.concat([FIRST, SECOND].map((text) => through(text, 'bzip2'))),
  'xz, of two streams': () => Buffer.concat([FIRST, SECOND].map((text) => through(text, 'xz'))),
  'a tar.xz of gzip files': () =>
    through(tarOf({ 'a/1.csv.gz': gzipSync(FIRST), '2.csv': SECOND, '._2.csv': 'x' }), 'xz'),
  Deflate64: () => fixture('deflate64.zip'),
  'zstd, of two frames': () => Buffer.concat([FIRST, SECOND].map((text) => through(text, 'zstd'))),
  'zstd with a window of 128 MB': () => through(TEXT, 'zstd', '--long'),
};

test.each(Object.keys(PACKED))('%s gives the plain file, and an error when it is cut or garbled', async (kind) => {
  const bytes = PACKED[kind]();
  expect(String(await unpacked(bytes))).toBe(TEXT);
  for (const damaged of [bytes.subarray(0, -400), Buffer.from(bytes).fill(0x55, 3000, 3100)])
    await expect(unpacked(damaged)).rejects.toThrow(/cut short or corrupt/);
});

test('bzip2 streams are joined wherever one ends', async () => {
  const texts = Array.from({ length: 70 }, (_, count) => `${LINES[1].slice(0, count)}\n`);
  const packed = texts.map((text) => through(text, 'bzip2'));
  expect(String(await unpacked(Buffer.concat(packed)))).toBe(texts.join(''));
});

test('a zstd file of several chunks gives its bytes', async () => {
  const plain = Buffer.concat([Buffer.from(TEXT), randomBytes(3e6)]);
  expect((await unpacked(through(plain, 'zstd'))).equals(plain)).toBe(true);
});

test('a large zstd file, which another thread unpacks, gives the same bytes and the same errors', async () => {
  const plain = Buffer.concat([Buffer.from(TEXT), randomBytes(9e6)]);
  const packed = through(plain, 'zstd');
  expect((await unpacked(packed)).equals(plain)).toBe(true);
  await expect(unpacked(packed.subarray(0, -400))).rejects.toThrow(/cut short or corrupt/);
  await expect(unpacked(through(plain, 'zstd', '--long=31'))).rejects.toThrow(/^It was packed with a window/);
});

test('a zstd file with a window of over 128 MB says how to unpack it', () =>
  expect(unpacked(through(TEXT, 'zstd', '--long=31'))).rejects.toThrow(/over 128 MB.*zstd -d --long=31/));

function relationships(list) {
  const types = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const each = list.map(
    ([id, type, target]) => `<Relationship Id="${id}" Type="${types}/${type}" Target="${target}"/>`,
  );
  return `<Relationships>${each.join('')}</Relationships>`;
}

const workbookOf = (rows, parts = {}, options = {}) =>
  zipOf(
    {
      '[Content_Types].xml': '<Types/>',
      '_rels/.rels': relationships([['w', 'officeDocument', 'xl/workbook.xml']]),
      'xl/workbook.xml':
        '<workbook xmlns:r="r"><workbookPr date1904="1"/><sheets><sheet name="About" r:id="a"/><sheet name="Chart" r:id="c"/><sheet name="AIS" r:id="b"/></sheets></workbook>',
      'xl/_rels/workbook.xml.rels': relationships([
        ['a', 'worksheet', 'worksheets/a.xml'],
        ['b', 'worksheet', '/xl/worksheets/b.xml'],
        ['c', 'chartsheet', 'chartsheets/c.xml'],
        ['s', 'styles', 'styles.xml'],
        ['t', 'sharedStrings', 'sharedStrings.xml'],
      ]),
      'xl/styles.xml':
        '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0 &quot;deg&quot;"/></numFmts><cellXfs><xf numFmtId="164"/><xf numFmtId="22"/></cellXfs></styleSheet>',
      'xl/sharedStrings.xml': `<sst>${['MMSI', 'Time', 'Lat', 'Lon', 'Name', 'Draught'].map((name) => `<si><t>${name}</t></si>`).join('')}<si><r><t>A, </t></r><r><t>B &amp; C</t></r></si></sst>`,
      'xl/worksheets/a.xml':
        '<worksheet><sheetData><row><c t="inlineStr"><is><t>Exported today</t></is></c></row></sheetData></worksheet>',
      'xl/worksheets/b.xml': `<worksheet><sheetData><row>${[0, 1, 2, 3, 4, 5].map((text) => `<c t="s"><v>${text}</v></c>`).join('')}</row>${rows}</sheetData></worksheet>`,
      ...parts,
    },
    options,
  );

test('a workbook: shared texts, dates from 1904, formulas, a chart, and cells that are left out', async () => {
  const place = (days) =>
    `<c><v>367000140</v></c><c s="1"><v>${days}</v></c><c s="0"><f>40+0.5</f><v>40.5</v></c><c><v>-74</v></c>`;
  const { positions, notes } = await read(
    await workbookOf(
      `<row>${place(43_000.5)}<c t="s"><v>6</v></c></row><row>${place(43_001)}<c r="F3"><v>6.4</v></c></row>`,
    ),
  );
  expect(positions).toMatchObject([
    { time: '2021-09-23T12:00:00Z', lat: 40.5, vessel_name: 'A, B & C', draught_m: null },
    { time: '2021-09-24T00:00:00Z', vessel_name: null, draught_m: 6.4 },
  ]);
  expect(notes.join()).toMatch(/Skipped reports.csv\/About/);
});

test('a workbook whose sheet is garbled is refused, although its XML is still valid', async () => {
  const stored = await workbookOf('<row><c><v>367000140</v></c></row>', {}, { compress: false });
  const garbled = Buffer.from(stored.toString('latin1').replace('367000140', '367000141'), 'latin1');
  await expect(unpacked(garbled)).rejects.toThrow(/cut short or corrupt/);
});

test.each([
  ['a sheet that is cut short', '', { 'xl/worksheets/b.xml': '<worksheet><sheetData><row/><row><c>' }, /cut short/],
  ['an endless attribute', `<row x="${'a'.repeat(2e6)}"/>`, {}, /cell of over 1048576 bytes/],
  ['many rows that reach the last column', '<row><c r="XFD1"/></row>'.repeat(13_000), {}, /beyond column ZZ/],
  ['an id that would be rounded', '<row><c><v>1234567890123456701</v></c></row>', {}, /1234567890123456701.*rounded/],
  ['a part that the library cannot read', '', { '_rels/.rels': '' }, /Save it again, or as CSV/],
])('a workbook with %s is refused', async (_, rows, parts, message) =>
  expect(unpacked(await workbookOf(rows, parts))).rejects.toThrow(message),
);

test('a workbook keeps a long id that is a text, and leaves out an empty cell in the last column', async () => {
  const workbook = await workbookOf('<row><c t="str"><v>1234567890123456701</v></c><c r="XFD2" s="0"/></row>');
  expect(String(await unpacked(workbook))).toMatch(/\n1234567890123456701,,,,,\n/);
});

function geoPackageAfter(statements) {
  const path = join(folderWith({ 'a.gpkg': fixture('saved-forms/layer.gpkg') }), 'a.gpkg');
  const database = new sqlite.Database(path);
  database.exec(statements);
  database.close();
  return readFileSync(path);
}

test('a GeoPackage in a map projection, and a geodatabase, say how to convert them', async () => {
  await expect(
    read(geoPackageAfter('PRAGMA foreign_keys = off; UPDATE gpkg_geometry_columns SET srs_id = 3857')),
  ).rejects.toThrow(/EPSG:3857.*ogr2ogr -t_srs/);
  await expect(read(await zipOf({ 'Zone18_2014_01.gdb/a00000001.gdbtable': '' }))).rejects.toThrow(
    /geodatabase.*ogr2ogr -f GPKG/,
  );
});

test('a database that is packed with its write-ahead log, or is in the middle of a write, is refused', async () => {
  const path = join(folderWith({ 'a.gpkg': geoPackageAfter('SELECT 1') }), 'a.gpkg');
  const readInPlace = () => read('', {}, 'a.gpkg', { path });
  const database = new sqlite.Database(path);
  database.exec(
    'PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = 1; BEGIN; CREATE TABLE more AS SELECT zeroblob(1e6)',
  );
  await expect(readInPlace()).rejects.toThrow(/middle of a write/);
  database.exec('COMMIT; PRAGMA journal_mode = WAL; DROP TABLE more');
  expect((await readInPlace()).rows).toBe(6);
  const packed = await zipOf({ 'a.gpkg': readFileSync(path), 'a.gpkg-wal': readFileSync(`${path}-wal`) });
  database.close();
  await expect(read(packed)).rejects.toThrow(/a.gpkg-wal: It is the write-ahead log.*one folder/);
});

test('a GeoPackage with a view that never ends is read without it', async () =>
  expect(
    (
      await read(
        geoPackageAfter(
          'CREATE VIEW endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n',
        ),
      )
    ).rows,
  ).toBe(6));

/** Returns how much it had unpacked when it refused. */
async function unpackedBeforeRefusal(content) {
  const folder = folderWith({ bomb: content });
  let bytes = 0;
  const unpack = async () => {
    for await (const member of openMembers(join(folder, 'bomb'), 'bomb', folder))
      for await (const chunk of member.bytes()) bytes += chunk.length;
  };
  await expect(unpack()).rejects.toThrow(/expands more than 200 times/);
  return bytes;
}

test('a bomb is refused by its first megabytes, although its file is large enough to excuse 800 MB', async () => {
  const zeros = Buffer.alloc(34e6, '0\n');
  const piece = zeros.subarray(0, 4e6);
  const ballast = randomBytes(4e6);
  const repeated = (packed) => Buffer.concat([...Array(400).fill(packed), ballast]);
  for (const bomb of [
    gzipSync(piece),
    through(piece, 'zstd'),
    through(piece, 'xz', '-0'),
    through(Buffer.alloc(4e6), 'bzip2'),
  ].map(repeated))
    expect(await unpackedBeforeRefusal(bomb)).toBeLessThan(100e6);
  expect(await unpackedBeforeRefusal(gzipSync(tarOf({ 'a.csv': zeros })))).toBe(0);
  expect(await unpackedBeforeRefusal(await zipOf({ ballast, 'a.csv': zeros }))).toBe(0);
  expect(await unpackedBeforeRefusal(await workbookOf('', { 'xl/sharedStrings.xml': zeros }))).toBe(0);
});

test.each(['xl/sharedStrings.xml', 'xl/media/texts.xml'])(
  'a workbook with more texts in %s than fit in memory is refused before they are parsed',
  async (part) => {
    const texts = `<sst>${'<si><t/></si>'.repeat(1_300_000)}</sst>`;
    const workbook = await workbookOf('', { [part]: texts }, { compress: false });
    await expect(unpacked(workbook)).rejects.toThrow(/over 1250000 different texts.*Save it as CSV/);
  },
);

test('a workbook that repeats one long text without end is a bomb too', async () => {
  const cells = '<row><c t="s"><v>0</v></c></row>'.repeat(2000);
  await unpackedBeforeRefusal(
    await workbookOf(cells, { 'xl/sharedStrings.xml': `<sst><si><t>${'x'.repeat(1e5)}</t></si></sst>` }),
  );
});

test.each([
  ['arrays without end', '['.repeat(1e6)],
  ['objects without end', '{"a":'.repeat(1e6)],
  ['numbers without end', `{"a":[${'1234567,'.repeat(6e5)}`],
  ['one text without end', `{"a":"${'x'.repeat(20e6)}`],
])('JSON of %s is refused', async (_, text) =>
  expect(
    await read(text).then(
      ({ notAis }) => notAis,
      ({ message }) => message,
    ),
  ).toMatch(/runs on for over|without any objects|nested deeper|list or column of over/),
);

test('any damage to a container ends in its rows or in a message', async () => {
  const samples = [
    fixture('saved-forms/workbook.xlsx'),
    fixture('saved-forms/packed.csv.bz2'),
    fixture('saved-forms/packed.csv.xz'),
    fixture('saved-forms/layer.gpkg'),
    tarOf({ 'a.csv': FIRST }),
  ];
  const property = fc.asyncProperty(
    fc.constantFrom(...samples),
    fc.double({ min: 0, max: 1, noNaN: true }),
    fc.nat(255),
    async (sample, where, byte) => {
      const at = Math.floor(where * (sample.length - 4));
      const folder = folderWith({ file: Buffer.from(sample).fill(byte, at, at + 4) });
      try {
        for await (const member of openMembers(join(folder, 'file'), 'file', folder))
          for await (const _ of member.bytes());
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
