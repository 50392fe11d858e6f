/** Writes the New York hour again, as each source would have published it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import yazl from 'yazl';
import { Duck } from '../../store/lake/duck.js';
import { folderWith, hourText } from './files.js';

const [HEADER, ...LINES] = hourText().trim().split('\n');
export const HOUR = LINES.map((line) =>
  Object.fromEntries(line.split(',').map((cell, index) => [HEADER.split(',')[index], cell])),
);

/** `columns` maps a header to a column of the hour, or to a function of its row. */
export function table(
  columns,
  { delimiter = ',', quote = (cell) => (cell.includes(delimiter) ? `"${cell}"` : cell), rows = HOUR } = {},
) {
  const cells = (row) => Object.values(columns).map((from) => String(typeof from === 'string' ? row[from] : from(row)));
  return `${[Object.keys(columns), ...rows.map(cells)].map((line) => line.map(quote).join(delimiter)).join('\n')}\n`;
}

export const CLASSIC = Object.fromEntries(Object.keys(HOUR[0]).map((name) => [name, name]));

const whole = (name) => (row) => row[name].replace(/\.0$/, '');
export const course = (row) => (Number(row.COG) < 0 ? (Number(row.COG) + 409.6).toFixed(1) : row.COG);
export const speed = (row) => (Number(row.SOG) < 0 ? (Number(row.SOG) + 102.4).toFixed(1) : row.SOG);
export const epoch = (row) => Date.parse(`${row.BaseDateTime}Z`) / 1000;
export const dayFirst = (time) => time.replace(/(\d+)-(\d+)-(\d+)T/, '$3/$2/$1 ');

export const NOAA_CURRENT = {
  mmsi: 'MMSI',
  base_date_time: (row) => row.BaseDateTime.replace('T', ' '),
  longitude: 'LON',
  latitude: 'LAT',
  sog: speed,
  cog: course,
  heading: whole('Heading'),
  vessel_name: 'VesselName',
  imo: 'IMO',
  call_sign: 'CallSign',
  vessel_type: whole('VesselType'),
  status: whole('Status'),
  length: 'Length',
  width: 'Width',
  draft: 'Draft',
  cargo: whole('Cargo'),
  transceiver: 'TranscieverClass',
};

const DANISH_STATUS = {
  0: 'Under way using engine',
  1: 'At anchor',
  2: 'Not under command',
  3: 'Restricted maneuverability',
  4: 'Constrained by her draught',
  5: 'Moored',
  7: 'Engaged in fishing',
  8: 'Under way sailing',
  9: 'Reserved for future amendment [HSC]',
  10: 'Reserved for future amendment [WIG]',
  11: 'Power-driven vessel towing astern',
  12: 'Power-driven vessel pushing ahead or towing alongside',
  13: 'Reserved for future use',
  15: 'Not defined',
};
const DANISH_TYPE = {
  30: 'Fishing',
  31: 'Towing',
  33: 'Dredging',
  34: 'Diving',
  35: 'Military',
  36: 'Sailing',
  37: 'Pleasure',
  52: 'Tug',
  60: 'Passenger',
  70: 'Cargo',
  80: 'Tanker',
  90: 'Other',
};

export const DANISH = {
  '# Timestamp': (row) => dayFirst(row.BaseDateTime),
  'Type of mobile': (row) => `Class ${row.TranscieverClass}`,
  MMSI: 'MMSI',
  Latitude: 'LAT',
  Longitude: 'LON',
  'Navigational status': (row) => DANISH_STATUS[whole('Status')(row)] ?? 'Unknown value',
  ROT: () => '',
  SOG: speed,
  COG: course,
  Heading: whole('Heading'),
  IMO: (row) => row.IMO.slice(3) || 'Unknown',
  Callsign: (row) => row.CallSign || 'Unknown',
  Name: 'VesselName',
  'Ship type': (row) => DANISH_TYPE[whole('VesselType')(row)] ?? 'Undefined',
  'Cargo type': () => '',
  Width: 'Width',
  Length: 'Length',
  'Type of position fixing device': () => 'GPS',
  Draught: 'Draft',
  Destination: () => 'Unknown',
  ETA: (row) => dayFirst(row.ETA),
  'Data source type': () => 'AIS',
};

export function zipOf(members, options = {}) {
  const zip = new yazl.ZipFile();
  for (const [name, content] of Object.entries(members)) zip.addBuffer(Buffer.from(content), name, options);
  zip.end(options);
  return buffer(zip.outputStream);
}

/** Has DuckDB write `select`, which reads the CSV text as `hour`. */
export function writtenByDuck(csv, select, options) {
  const folder = folderWith({ 'hour.csv': csv });
  return Duck.use(async (duck) => {
    await duck.run(`CREATE VIEW hour AS FROM '${join(folder, 'hour.csv')}'`);
    await duck.run(`COPY (${select}) TO '${join(folder, 'out')}' (${options})`);
    return readFileSync(join(folder, 'out'));
  });
}

export const zstdOf = (csv) => writtenByDuck(csv, 'FROM hour', 'FORMAT csv, COMPRESSION zstd');

export const checksummed = (text) =>
  `${text}*${[...text]
    .reduce((sum, letter) => sum ^ letter.charCodeAt(0), 0)
    .toString(16)
    .toUpperCase()
    .padStart(2, '0')}`;

/** A class A position report from [value, bits] pairs. */
export function positionSentence(row) {
  const fields = [
    [1, 6],
    [0, 2],
    [row.MMSI, 30],
    [row.Status || 15, 4],
    [128, 8],
    [speed(row) * 10, 10],
    [0, 1],
    [row.LON * 6e5, 28],
    [row.LAT * 6e5, 27],
    [course(row) * 10, 12],
    [row.Heading, 9],
    [0, 31],
  ];
  const bits = fields
    .map(([value, width]) =>
      BigInt.asUintN(width, BigInt(Math.round(value)))
        .toString(2)
        .padStart(width, '0'),
    )
    .join('');
  const payload = bits
    .match(/.{6}/g)
    .map((six) => Number.parseInt(six, 2))
    .map((code) => String.fromCharCode(code + (code < 40 ? 48 : 56)));
  return `!${checksummed(`AIVDM,1,1,,A,${payload.join('')},0`)}`;
}
