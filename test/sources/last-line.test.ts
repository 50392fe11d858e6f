/** A file that ends without a line end. */

import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutIn } from '../../sources/readers/last-line.js';
import { hourText } from '../support/files.js';
import { readRaw } from '../support/reading.js';

/** Whether `last` is cut, in the column `name` below the values `above`. */
function isCut(name, above, last) {
  const names = [...['mmsi', 'time', 'lat', 'lon'].filter((other) => other !== name), name];
  const lineOf = (value) => `${'1;'.repeat(names.length - 1)}${value}`;
  return cutIn(lineOf(last), above.split('|').map(lineOf).join('\n'), { names, delimiter: ';' }, {}) !== undefined;
}

const TIMES = '2024-01-10 12:30:05|2024-01-10 12:30:15|2024-01-10 12:30:25';

test.each([
  ['lon', '11.4|11.5', '11.'],
  ['lon', '11.40010|11.40005|11.40007', '11.4001'],
  ['lon', '11.40011|11.40005|11.40007', '11.4000'],
  ['lon', '11,4501|11,45005|11,45007', '11,4'],
  ['lon', '3.8|3.80312|3.80671', '3'],
  ['lon', '11.4001|11.40005|11.40007', '1'],
  ['sog', '12.0|12.3|9.1', '1'],
  ['mmsi', '219000001|219000002|219000003', '21900'],
  ['time', TIMES, '2024-01-10 12:30:3'],
  ['time', TIMES, '2024-01-10 12:30'],
  ['geometry', 'POINT (11.4 56.1)', 'POINT (11.4 5'],
  ['name', '"ANNA 2"', '"BELLA'],
])('in %s, below %s, %s is cut', (name, above, last) => expect(isCut(name, above, last)).toBe(true));

test.each([
  ['lon', '11.40011|11.40005|11.40007', '11.4001'],
  ['lon', '3.01012|3.01341|3.01677', '3.02'],
  ['mmsi', '211000001|211000002|211000003', '2190047'],
  ['lon', '11.39|11.395|11.398', '11.4'],
  ['lon', '11.|12.', '13.'],
  ['sog', '12.1|12.3|9.1', '12'],
  ['sog', '12.0|12.3|9.1', ''],
  ['heading', '120|121|120', '9'],
  ['time', '9/1/2024 23:57|9/1/2024 23:58|9/1/2024 23:59', '10/1/2024 0:00'],
  ['time', '12:30:05.123|12:30:06.456|12:30:07.789', '12:30:08'],
  ['name', 'ANNA 2|BELLA 3|CARLA 4', 'DORA (EX'],
])('in %s, below %s, "%s" is whole', (name, above, last) => expect(isCut(name, above, last)).toBe(false));

test('any text gets an answer', () =>
  fc.assert(
    fc.property(fc.constantFrom('lon', 'time', 'sog'), fc.string(), fc.string(), (name, above, last) =>
      [true, false].includes(isCut(name, above, last)),
    ),
    { seed: 1, numRuns: 2000 },
  ));

test('a real file gives the same rows without its last line end, packed or not', async () => {
  const text = `${hourText().split('\n', 2500).join('\n')}\n`;
  // Only the mark on the last line may differ.
  const rowsOf = async (content) =>
    JSON.stringify((await readRaw(content)).raw).replace(/"unended_field":"\w+"/, '"unended_field":null');
  const whole = await rowsOf(text);
  for (const content of [text.trimEnd(), gzipSync(text.trimEnd())])
    expect((await rowsOf(content)) === whole).toBe(true);
});

test('a cut in a field that a report can do without costs only that value', async () => {
  const lines = ['12.0', '12.3', '12.5', '1'].map((sog, at) => `219000001,2024-01-10 12:0${at}:00,56.1,11.4,${sog}`);
  const { raw, notes } = await readRaw(['mmsi,time,lat,lon,sog', ...lines].join('\n'));
  expect(raw.map(({ sog }) => sog)).toEqual([12, 12.3, 12.5, Number.NaN]);
  expect(notes.join()).toContain('cut short');
});
