import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { JsonScanner } from '../../sources/json/scanner.js';
import { read } from '../support/reading.js';

const MMSI = 244980070;
const timeOf = (index) => new Date(Date.UTC(2024, 0, 10) + 10_000 * index).toISOString();
const fix = (index) => ({ time: timeOf(index), lat: (5_200_000 + index) / 1e5, lon: 3.8 });
const report = (index) => ({ mmsi: MMSI, ...fix(index) });
const some = (count, make = report) => Array.from({ length: count }, (_, index) => make(index));
const lines = (records) => records.map((record) => JSON.stringify(record)).join('\n');
const column = (name) => some(3).map((each) => each[name]);
const NAMES = ['mmsi', 'time', 'lat', 'lon'];

test.each([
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
])('every report is found in %s', async (_, document) => {
  for (const indent of [0, 2]) {
    const { positions, rejects } = await read(JSON.stringify(document, null, indent));
    expect([positions, rejects]).toMatchObject([some(3, (index) => ({ mmsi: String(MMSI), lat: fix(index).lat })), []]);
  }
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
  const track = some(8000, (index) => ({ ...fix(index), remark: 'x'.repeat(600) }));
  const { positions } = await read(JSON.stringify({ mmsi: MMSI, name: 'Large', data: { track } }));
  expect([positions.length, positions[7999]]).toMatchObject([8000, { mmsi: String(MMSI), vessel_name: 'LARGE' }]);
});

test.each([0, 2])('a document that is cut short keeps its whole records, and says so (indent %i)', async (indent) => {
  const text = JSON.stringify({ data: some(10) }, null, indent);
  const { rows, rejects, notes } = await read(text.slice(0, text.lastIndexOf('"lat"')));
  expect([rows, rejects.length, notes.join()]).toEqual([9, 1, expect.stringMatching(/may be cut short/)]);
});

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

function scan(chunks, isByLine) {
  const events = [];
  const scanner = new JsonScanner(
    {
      found: ({ text, line }) => events.push([line, text]),
      reject: (line) => events.push([line]),
      note() {},
      passOver() {},
    },
    isByLine,
  );
  for (const chunk of chunks) scanner.push(chunk);
  scanner.end();
  return events;
}

test('the scanner finds the same however the bytes are cut, and ends on any of them', () => {
  const piece = fc.oneof(
    fc.constantFrom(...'{}[]",:\\\n a1'),
    fc.constant('{"data":['),
    fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.stringify({ value })),
  );
  const property = fc.property(fc.array(piece, { maxLength: 30 }), fc.integer({ min: 1, max: 9 }), (pieces, size) => {
    const bytes = Buffer.from(pieces.join(''));
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
      bytes.subarray(at * size, (at + 1) * size),
    );
    for (const isByLine of [false, true]) expect(scan(chunks, isByLine)).toEqual(scan([bytes], isByLine));
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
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
