import { expect, test } from 'vitest';
import { seededRandom } from '../../models/random.js';
import { readPortFile } from '../../sources/port-file.js';
import { InputError } from '../../util/errors.js';

const CLEAN = 'name,lat,lon,locode,radius_m\nKøge Nord,55.47,12.21,DKKOG,1500\n';
const read = (text, encoding) => readPortFile(Buffer.from(text, encoding));

test.each([
  ['clean', CLEAN],
  ['with a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['in UTF-16 with tabs', `\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le'],
  [
    'from a Danish Excel',
    'sep=;\r\nName;Latitude;Longitude;UN/LOCODE;Radius (m)\r\nKøge Nord;55,47;12,21;dk kog;1500\r\n;;;;\r\n',
    'latin1',
  ],
  [
    'as GeoJSON',
    JSON.stringify({
      features: [
        {
          geometry: { type: 'Point', coordinates: [12.21, 55.47] },
          properties: { name: 'Køge Nord', locode: 'DKKOG', radius_m: 1500 },
        },
      ],
    }),
  ],
])('a port file reads the same %s', (_, text, encoding) => {
  expect(read(text, encoding)).toMatchObject([
    { name: 'Køge Nord', lat: 55.47, lon: 12.21, locode: 'DKKOG', country: 'Denmark', radiusMetres: 1500 },
  ]);
});

test.each([
  ['name,lat,lon\nA,55°28′N,12.2', /Port 1: lat is "55°28′N". It takes decimal degrees/],
  ['name,lat,lon\nA,55,12\nB,120,12', /Port 2: lat/],
  ['name,lat,lon,radius_m\nA,55,12,"1,500"', /plain metres/],
  ['name,lat,lon,radius_nm\nA,55,12,2', /radius_m/],
  ['name,lat,lon\nA,55,47,12,21', /cannot be read/],
  ['name,lat,lat,lon\nA,55,56,12', /two columns/],
  ['A,55,12\nB,56,12', /under those headers/],
  ['name,lat,lon\nA,55,12\nA,56,12', /A twice/],
  ['name,lat,lon\n', /no port/],
  ['{"type":"Polygon","coordinates":[]}', /only point features/],
])('%j is refused with its reason', (text, reason) => expect(() => read(text)).toThrow(reason));

test('a damaged port file gives valid ports or a message', () => {
  const random = seededRandom(1);
  for (let round = 0; round < 3000; round++) {
    const bytes = Buffer.from(CLEAN);
    for (let change = 0; change < 3; change++) bytes[Math.floor(random() * bytes.length)] = Math.floor(random() * 256);
    let ports = [];
    try {
      ports = readPortFile(bytes);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
    for (const { lat, lon, radiusMetres } of ports)
      expect(Math.abs(lat) <= 85 && Math.abs(lon) <= 180 && radiusMetres >= 100).toBe(true);
  }
});
