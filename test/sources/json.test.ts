import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { readValues } from '../../sources/json/file-values.js';
import { InputError } from '../../util/errors.js';
import { zipOf } from '../support/formats.js';
import { read } from '../support/reading.js';

const MMSI = 244980070;
const timeOf = (index) => new Date(Date.UTC(2024, 0, 10) + 10_000 * index).toISOString();
const fix = (index) => ({ time: timeOf(index), lat: (5_200_000 + index) / 1e5, lon: 3.8 });
const report = (index) => ({ mmsi: MMSI, ...fix(index) });
const some = (count, make = report) => Array.from({ length: count }, (_, index) => make(index));
const lines = (records) => records.map((record) => JSON.stringify(record)).join('\n');
const column = (name) => some(3).map((each) => each[name]);
const NAMES = ['mmsi', 'time', 'lat', 'lon'];

const WRAPPINGS = [
  ['pages inside a response', { status: 'ok', response: { time: timeOf(99), items: some(3) } }],
  ['a vessel with its track', { mmsi: MMSI, track: some(3, fix) }],
  ['a list of vessels with their tracks', [{ vessel: { mmsi: MMSI }, positions: some(3, fix) }]],
  ['a map by MMSI', { [MMSI]: some(3, fix) }],
  ['a map of records', Object.fromEntries(some(3).map((each, index) => [`-key${index}`, each]))],
  ["pandas's columns", Object.fromEntries(NAMES.map((name) => [name, { ...column(name) }]))],
  ["pandas's split form", { columns: NAMES, index: [0, 1, 2], data: some(3).map(Object.values) }],
  ['lists by column', { mmsi: MMSI, time: column('time'), lat: column('lat'), lon: column('lon') }],
  ['rows under a header row', [NAMES, ...some(3).map(Object.values)]],
  [
    "Esri's features",
    { features: some(3).map(({ lat, lon, ...attributes }) => ({ attributes, geometry: { x: lon, y: lat } })) },
  ],
  [
    'a GeoJSON line with a time for each vertex',
    {
      type: 'Feature',
      properties: { mmsi: MMSI, coordTimes: column('time') },
      geometry: { type: 'LineString', coordinates: some(3).map(({ lat, lon }) => [lon, lat]) },
    },
  ],
  [
    'records that have lists of their own',
    some(3).map((each) => ({ ...each, receivers: [{ name: 'a' }, { name: 'b' }] })),
  ],
];

const joined = (separator) =>
  some(3)
    .map((each) => JSON.stringify(each))
    .join(separator);
const LAYOUTS = [
  ['records that follow each other on one line', joined('')],
  [
    'indented records that follow each other',
    some(3)
      .map((each) => JSON.stringify(each, null, 2))
      .join('\n'),
  ],
  ['lines with a comma after each', `${joined(',\n')},\n`],
  ['a list with its commas first', `[${joined('\n,')}\n]`],
  ['a list with each comma on a line of its own', `[\n${joined('\n,\n')}\n]`],
  ['an indented list after a line of its own', `{"page":1}\n${JSON.stringify(some(3), null, 2)}`],
  ['lines that were joined without a line end', joined('\n').replace('\n', '')],
  ["a list with Python's NaN", JSON.stringify(some(3), null, 2).replaceAll('"lon"', '"sog": NaN, "lon"')],
  ['a list with the end mark of DOS', `${JSON.stringify(some(3), null, 2)}\r\n\x1a`],
];

describe('every report is found', () => {
  const files = [
    ...WRAPPINGS.map(([name, document]) => [name, JSON.stringify(document)]),
    ...WRAPPINGS.map(([name, document]) => [`${name}, indented`, JSON.stringify(document, null, 2)]),
    ...LAYOUTS,
  ];
  // One load serves them all. Each has a vessel of its own.
  const mmsiOf = (number) => String(MMSI + 1 + number);
  let loaded;
  beforeAll(async () => {
    const members = files.map(([name, text], number) => [name, text.replaceAll(MMSI, mmsiOf(number))]);
    loaded = await read(await zipOf(Object.fromEntries(members)));
  });

  test.each(files.map(([name], number) => [name, number]))('in %s', (_, number) => {
    const own = loaded.positions.filter(({ mmsi }) => mmsi === mmsiOf(number));
    expect(own).toMatchObject(some(3, (index) => ({ lat: fix(index).lat, lon: 3.8 })));
  });

  test('and none is rejected', () => expect(loaded.rejects).toEqual([]));
});

test('a remark above a document costs only its own line', async () =>
  expect(await read(`// exported today\n${JSON.stringify(some(3), null, 2)}`)).toMatchObject({ rows: 3, rejected: 1 }));

test('a line without times is no single report', () =>
  expect(
    read(
      JSON.stringify({
        mmsi: MMSI,
        time: timeOf(0),
        geometry: {
          coordinates: [
            [3.8, 52],
            [3.9, 52],
          ],
        },
      }),
    ),
  ).rejects.toThrow(/several positions/));

test('a document too large to hold is gone through record by record, with what its wrapper says of the vessel', async () => {
  const track = some(800, (index) => ({ ...fix(index), remark: 'x'.repeat(6000) }));
  const { positions } = await read(JSON.stringify({ mmsi: MMSI, name: 'Large', data: { track } }));
  expect([positions.length, positions[799]]).toMatchObject([800, { mmsi: String(MMSI), vessel_name: 'LARGE' }]);
});

/** The values and rejects that are found in these bytes, each with its line. */
async function valuesIn(...chunks) {
  const events = [];
  const member = {
    async *bytes() {
      for (const chunk of chunks) yield Buffer.from(chunk);
    },
  };
  const sink = {
    found: ({ value, line }) => events.push({ line, value }),
    reject: (line, reason) => events.push({ line, reason }),
    note() {},
    passOver() {},
  };
  for await (const _ of readValues(member, sink));
  return events;
}

test.each([
  [0, /broken at line 1, near column \d+: it ends before its last bracket/],
  [2, /broken at line 60, near column \d+: it ends before its last bracket/],
])('a document that is cut short is refused, with the place (indent %i)', async (indent, message) => {
  const text = JSON.stringify({ data: some(10) }, null, indent);
  await expect(valuesIn(text.slice(0, text.lastIndexOf('"lat"')))).rejects.toThrow(message);
});

test('a document with a fault is refused, with the place', () =>
  expect(valuesIn('[\n  {"mmsi": 1},\n  {"mmsi" 2}\n]')).rejects.toThrow(/line 3, near column 11: Unexpected NUMBER/));

test('a broken line of JSON Lines costs that line, even the first', async () =>
  expect(await valuesIn('{"a":\n{"a":2}\n{"a":3,}\n{"a":4}\n')).toEqual([
    { line: 1, reason: 'not a JSON object' },
    { line: 2, value: { a: 2 } },
    { line: 3, reason: 'not a JSON object' },
    { line: 4, value: { a: 4 } },
  ]));

test('a long list with each comma on a line of its own is a document', async () => {
  const events = await valuesIn(`[\n${Array(300).fill('{"a":1}').join('\n,\n')}\n]\n`);
  expect(events).toEqual(some(300, (index) => ({ line: 2 + 2 * index, value: { a: 1 } })));
});

test.each([
  ['a page of 5 MB', `{"a":"${'x'.repeat(5e6)}"}\n{"a":"x\n`, 1, 1],
  ['much noise after the first record', `{"a":1}\n${'reconnecting...\n'.repeat(220)}{"a":2}\n`, 2, 220],
  ['two records a line', `${'{"a":1}{"a":2}\n'.repeat(3)}{"a":\n`, 6, 1],
  ['commas, and a first line that is cut', `{"a":"x\n${'{"a":1},\n'.repeat(3)}`, 3, 1],
  ['a list a line, most of them cut', '[{"a":1}]\n[{"a":\n[{"a":', 1, 2],
])('JSON Lines with %s lose only their broken lines', async (_, text, values, rejects) => {
  const events = await valuesIn(text);
  const rejected = events.filter(({ reason }) => reason).length;
  expect([events.length - rejected, rejected]).toEqual([values, rejects]);
});

test('NaN is a missing number, but not inside a text', async () =>
  expect(await valuesIn('[{"a":"A,NaN', ',B, NaN]","b":NaN,"c":[1,NaN', ']}]')).toEqual([
    { line: 1, value: { a: 'A,NaN,B, NaN]', b: null, c: [1, null] } },
  ]));

test('a table by columns that is too large to hold is refused', () =>
  expect(valuesIn(JSON.stringify({ name: Array(5000).fill('x'.repeat(1000)) }))).rejects.toThrow(
    /over 4194304 bytes.*one record on each line/,
  ));

test('an id too long for JavaScript keeps its digits', async () => {
  const text = JSON.stringify({ data: [{ ...fix(0), ship_id: 1 }] }).replace(
    '"ship_id":1',
    '"ship_id":9007199254740993',
  );
  expect((await read(text, { ids: 'opaque' })).positions[0].mmsi).toBe('9007199254740993');
});

describe('static messages are joined to the positions before and after them', () => {
  const hull = { vessel_name: 'TERN', vessel_type: 70, length_m: 115, width_m: 19, draught_m: 6.4, sog: 9 };
  const seconds = (index) => Date.parse(timeOf(index)) / 1000;
  const catcher = (index, rest) => ({
    class: 'AIS',
    device: 'AIS-catcher',
    rxuxtime: seconds(index),
    mmsi: MMSI,
    ...rest,
  });
  const delta = (index, values) => ({
    context: `vessels.urn:mrn:imo:mmsi:${MMSI}`,
    updates: [{ timestamp: timeOf(index), values: Object.entries(values).map(([path, value]) => ({ path, value })) }],
  });
  const libais = (index, rest) => ({ repeat_indicator: 0, mmsi: MMSI, tagblock_timestamp: seconds(index), ...rest });
  const DIALECTS = {
    'gpsd, unscaled': [
      (index) => catcher(index, { scaled: false, type: 1, lat: 31_200_000, lon: 2_280_000, speed: 90 }),
      catcher(1, {
        scaled: false,
        type: 5,
        shipname: 'TERN',
        shiptype: 70,
        to_bow: 92,
        to_stern: 23,
        to_port: 8,
        to_starboard: 11,
        draught: 64,
      }),
    ],
    libais: [
      (index) => libais(index, { id: 1, x: 3.8, y: 52, sog: 9, timestamp: 5 }),
      libais(1, {
        id: 5,
        name: 'TERN@@@@',
        type_and_cargo: 70,
        dim_a: 92,
        dim_b: 23,
        dim_c: 8,
        dim_d: 11,
        draught: 6.4,
      }),
    ],
    'Signal K': [
      (index) =>
        delta(index, { 'navigation.position': { latitude: 52, longitude: 3.8 }, 'navigation.speedOverGround': 4.63 }),
      delta(1, {
        '': { name: 'TERN' },
        'design.aisShipType': { id: 70 },
        'design.length': { overall: 115 },
        'design.beam': 19,
        'design.draft': { current: 6.4 },
      }),
    ],
  };
  test.each(Object.entries(DIALECTS))('%s', async (_, [position, particulars]) => {
    const text = lines([position(0), particulars, position(2)]);
    expect((await read(text)).positions).toMatchObject([0, 2].map(() => ({ lat: 52, lon: 3.8, ...hull })));
    const reports = [];
    new FeedDecoder({ report: (each) => reports.push(each), reject: expect.unreachable }).pushMessage(text, 0);
    expect(reports[2]).toMatchObject({ time: seconds(2), lat: 52, ...hull });
  });

  test('Digitraffic', async () => {
    const metadata = {
      timestamp: 1000 * seconds(1),
      name: 'TERN',
      type: 70,
      draught: 64,
      refA: 92,
      refB: 23,
      refC: 8,
      refD: 11,
      eta: 107_910,
    };
    const text = [
      `vessels-v2/${MMSI}/location ${JSON.stringify({ time: seconds(0), lat: 52, lon: 3.8, sog: 9 })}`,
      `vessels-v2/status {"updated": 1}`,
      `vessels-v2/${MMSI}/metadata ${JSON.stringify(metadata)}`,
    ].join('\n');
    // 107910 is 1 << 16 | 20 << 11 | 22 << 6 | 6.
    expect(await read(text)).toMatchObject({ rejects: [], positions: [{ ...hull, eta: '2024-01-20T22:06:00Z' }] });
  });
});

test('a document gives the same values wherever its bytes are cut', () => {
  const property = fc.asyncProperty(
    fc.array(fc.record({ name: fc.string({ unit: 'grapheme' }), numbers: fc.array(fc.integer()) }), { minLength: 1 }),
    fc.nat(),
    async (records, where) => {
      const bytes = Buffer.from(JSON.stringify([{ a: 1, b: 2 }, ...records]));
      const cut = 8 + (where % (bytes.length - 8));
      const found = await valuesIn(bytes.subarray(0, cut), bytes.subarray(cut));
      expect(JSON.stringify(found.map(({ value }) => value))).toBe(bytes.toString());
    },
  );
  return fc.assert(property, { seed: 1, numRuns: 300 });
});

test('any text ends in its values or in a message', () => {
  const piece = fc.oneof(
    fc.constantFrom(...'{}[]",:\\\n a1ø'),
    fc.constant('{"data":['),
    fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.stringify({ value })),
  );
  const property = fc.asyncProperty(fc.array(piece, { maxLength: 30 }), async (pieces) => {
    await valuesIn(pieces.join('')).catch((error) => expect(error).toBeInstanceOf(InputError));
  });
  return fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('a feed takes any JSON without breaking down', () => {
  const key = fc.constantFrom(
    ...'mmsi lat lon time data class device type nmea updates context values path MessageType MetaData Message columns'.split(
      ' ',
    ),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, 1, 'AIS', '', 1.7e9, true),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(key, tie('value'), { maxKeys: 6 }),
    ),
  }));
  const decoder = new FeedDecoder({ report: ({ time }) => expect(time).toBeGreaterThan(0), reject() {} });
  fc.assert(
    fc.property(value, (each) => decoder.push(JSON.stringify(each), 1.7e9)),
    { seed: 1, numRuns: 3000 },
  );
});
