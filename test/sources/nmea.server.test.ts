import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SentenceStream } from '../../sources/nmea/sentences.js';
import {
  BORNHOLM_FILE,
  folderWith,
  lacksReferenceData,
  REFERENCE_DATA,
  WITHOUT_REFERENCE_DATA,
} from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';
import { read } from '../support/reading.js';

const newPipeline = usePipelines();

// Encoded by pyais from the values that the tests expect.
const POSITION = '!AIVDM,1,1,,A,15?MbV5P0?Jdk10G>l@0J@H1P000,0*3C';
const VOYAGE = [
  '!AIVDM,2,1,0,A,55?MbV02;H;s<HtKP00EHE:0@T4@Dl0000000016L961O0A>0NSQEp6ClRh0,0*54',
  '!AIVDM,2,2,0,A,00000000000,2*24',
];
const EXTENDED_B = '!AIVDM,1,1,,A,C5N3SRP0EnJGEBT>NhWAwwP062PaLELTBJ:V00000000S0D:R200,0*6A';
const LONG_RANGE = ['!AIVDM,1,1,,A,K35E2b@U190FdLbL,0*13', '!AIVDM,1,1,,A,K35E2bP:ug?brOwt,0*65'];
const STATIC_B = ['!AIVDM,1,1,,A,H42O55i18tMET000000000000000,0*5F', '!AIVDM,1,1,,A,H42O55lt0000000D3nink000?050,0*40'];

const logOf = (...sentences) =>
  sentences.map((sentence, second) => `2023-12-30T10:00:0${second}Z ${sentence}`).join('\n');

function follow(lines) {
  const seen = { messages: [], rejects: [], passedOver: 0 };
  const stream = new SentenceStream({
    message: (message, time) => seen.messages.push({ ...message, time: time?.text }),
    reject: (line, reason) => seen.rejects.push([line, reason]),
    passOver: (count) => {
      seen.passedOver += count;
    },
  });
  for (const [index, line] of lines.entries()) stream.push(index + 1, line);
  stream.end();
  return seen;
}

test('positions carry what their vessel says of itself, even later in the file', async () => {
  const { positions, drops } = await read(logOf(POSITION, VOYAGE[0], EXTENDED_B, VOYAGE[1], ...LONG_RANGE));
  expect(drops).toEqual({ 'no position': 1 });
  expect(positions).toMatchObject([
    { mmsi: '206914217', lat: 4.84, lon: 137.02, sog: 57, cog: 167, nav_status: 2 },
    { mmsi: '206914218', lat: -4.5, lon: -137.5, sog: null, cog: null },
    {
      mmsi: '351759000',
      lat: 40.6,
      lon: -74.1,
      sog: 1.5,
      cog: 10.5,
      heading: 12,
      nav_status: 5,
      vessel_name: 'EVER DIADEM',
      imo: '9134270',
      call_sign: '3FOF8',
      length_m: 295,
      width_m: 32,
      draught_m: 12.2,
      destination: 'NEW YORK',
      eta: '2024-01-02T14:00:00Z',
    },
    {
      mmsi: '367059850',
      lon: -88.81039,
      sog: 8.7,
      cog: 335.9,
      heading: null,
      vessel_name: 'CAPT.J.RIMES',
      vessel_class: 'cargo',
      length_m: 26,
      transceiver: 'B',
    },
  ]);
});

test('static messages fill in the vessel table, from another file and without any position', async () => {
  const pipeline = await newPipeline();
  await pipeline.ingest(folderWith({ 'a.nmea': logOf(POSITION), 'b.nmea': logOf(...VOYAGE, ...STATIC_B) }));
  await pipeline.refresh('curated', 'vessels');
  expect(await pipeline.sql('SELECT mmsi, vessel_name, vessel_class, length_m, reports FROM vessels')).toEqual([
    { mmsi: '271041815', vessel_name: 'PROGUY', vessel_class: 'passenger', length_m: 15, reports: 0 },
    { mmsi: '351759000', vessel_name: 'EVER DIADEM', vessel_class: 'cargo', length_m: 295, reports: 1 },
  ]);
});

test('wrong checksums, lone fragments and cut sentences are rejected, each with its reason', () => {
  const { messages, rejects } = follow([
    POSITION.replace('MbV', 'MbW'),
    VOYAGE[1],
    VOYAGE[0],
    POSITION.slice(0, 30),
    '$GPGGA,1*00',
    POSITION,
  ]);
  expect(rejects).toEqual([
    [1, 'wrong checksum'],
    [2, 'incomplete message'],
    [4, 'not a valid sentence'],
    [3, 'incomplete message'],
  ]);
  expect(messages).toHaveLength(1);
});

test('a log without dates says how to record one', () => expect(read(POSITION)).rejects.toThrow(/no dates.*tag block/));

test('whatever the lines, each is a message, a reject or passed over', () => {
  const valid = fc.constantFrom(
    POSITION,
    EXTENDED_B,
    ...VOYAGE,
    ...STATIC_B,
    '$PGHP,1,2010,6,11,11,46,11,390,231,45,992190934,1,2B*5B',
    `\\c:1*00\\${POSITION}`,
  );
  const damaged = fc
    .tuple(valid, fc.nat(80), fc.nat(3), fc.string())
    .map(([line, at, lost, added]) => line.slice(0, at) + added + line.slice(at + lost));
  const property = fc.property(fc.array(fc.oneof(valid, damaged), { maxLength: 40 }), (lines) => {
    const { messages, rejects, passedOver } = follow(lines);
    expect(messages.length + rejects.length + passedOver).toBe(lines.length);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.skipIf(lacksReferenceData)(
  `a national feed decodes as pyais does, message by message${WITHOUT_REFERENCE_DATA}`,
  async () => {
    const feed = readFileSync(join(REFERENCE_DATA, 'nmea/denmark-2010.nmea'), 'utf8');
    const reference = readFileSync(join(REFERENCE_DATA, 'nmea/denmark-2010.positions.csv'), 'utf8')
      .trim()
      .split('\n')
      .slice(1);
    const decoded = follow(feed.split(/\r?\n/))
      .messages.filter(({ motion }) => motion)
      .map(({ type, mmsi, motion: { lat, lon, sog, cog, heading } }) => [type, mmsi, lat, lon, sog, cog, heading]);
    expect(decoded).toEqual(
      reference.map((line) => line.split(',').map((value) => expect.closeTo(Number(value), 5.9))),
    );

    const { rows, drops } = await read(feed);
    expect(rows + (drops.duplicate ?? 0)).toBe(2988 - 23);
  },
);

test('the Bornholm export loads, with a note on its time column', async () => {
  const { positions, notes, rejects } = await read(readFileSync(BORNHOLM_FILE));
  expect([positions.length, rejects]).toEqual([77, []]);
  expect(positions[0]).toMatchObject({
    mmsi: '219021240',
    time: '2021-12-13T01:50:59Z',
    lat: 55.2685,
    heading: 218,
    cog: null,
  });
  expect(notes).toEqual([expect.stringMatching(/time is taken from "DateTime", not "# Timestamp"/)]);
});
