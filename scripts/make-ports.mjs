// Merges three public lists into reference/ports.csv and reference/other-ports.csv.gz. reference/README.md says where they are from.
// Usage: node scripts/make-ports.mjs WORLD-PORT-INDEX.csv UN-LOCODE-FOLDER SEAROUTE-PORTS.geojson
// The names and codes in the present ports.csv are kept, since users' scripts may hold them.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { metresBetween } from '../dist/ais/geodesy.js';
import { groupBy, groupByEach } from '../dist/util/collections.js';

const [indexPath, locodeFolder, searoutePath] = process.argv.slice(2);
const SAME_PLACE_METRES = 30_000;
const SAME_HARBOUR_METRES = 5000;
const SIZES = ['', 'Very Small', 'Small', 'Medium', 'Large'];

// biome-ignore format: English names that none of the lists has
const ENGLISH_NAMES = {
  BEOST: 'Ostend', DKHLS: 'Elsinore', DKSKA: 'Skaw', ESLCG: 'Corunna', ESSVQ: 'Seville', FRDKK: 'Dunkirk', FRMRS: 'Marseilles',
  GRCFU: 'Corfu', GRSKG: 'Salonica', ITGOA: 'Genoa', ITNAP: 'Naples', ITVCE: 'Venice', RUARH: 'Archangel', VNSGN: 'Saigon',
};
/** Crews write SGSIN for all of Singapore, and the index lists only its terminals. */
const SINGAPORE = { name: 'Singapore', locode: 'SGSIN', country: 'Singapore', size: 'Large', lat: 1.2586, lon: 103.8 };

/** The index lists the port of Rotterdam's districts as ports. */
const ROTTERDAM = ['Europoort', 'Hoek Van Holland', 'Maassluis', 'Schiedam', 'Vlaardingen'];
const CORRECTIONS = {
  'Europa Point': { locode: 'GIGIB', other_names: 'Gibraltar' },
  'Portsmouth Harbour': { locode: 'GBPME' },
};

const csv = (path, options) => parse(readFileSync(path), { bom: true, ...options });
const plain = (name) => name.normalize('NFKD').replace(/\p{M}/gu, '');
const key = (name) =>
  plain(name)
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '');
/** "Gent (Ghent)" and "Mumbai (ex Bombay)" hold two names each. */
const namesIn = (text) =>
  plain(text)
    .split(/[()/;]/)
    .map((name) => name.replace(/^\s*ex |, .*| Pt$/g, '').trim())
    .filter((name) => name.length > 2);
const isNear = (a, b, metres = SAME_PLACE_METRES) => metresBetween(a, b) <= metres;
const shareName = (a, b) => a.names.some((name) => b.names.some((other) => key(name) === key(other)));
const resemble = (a, b) => a.names.some((name) => b.names.some((other) => key(name).includes(key(other).slice(0, 4))));

function positionOf(text) {
  const [, ...parts] = /^(\d\d)(\d\d)([NS]) (\d{3})(\d\d)([EW])$/.exec(text) ?? [];
  const degrees = ([whole, minutes, side]) => (Number(whole) + minutes / 60) * ('SW'.includes(side) ? -1 : 1);
  const lat = degrees(parts);
  const lon = degrees(parts.slice(3));
  return Math.abs(lat) < 90 && Math.abs(lon) <= 180 ? { lat, lon } : {};
}

const locodeFile = (part) =>
  readdirSync(locodeFolder)
    .filter((name) => name.includes(part))
    .flatMap((name) => csv(`${locodeFolder}/${name}`, { encoding: 'latin1' }));
const rows = locodeFile('CodeList');
const regionNames = new Map(locodeFile('Subdivision').map(([country, code, name]) => [country + code, name]));
const searoute = JSON.parse(readFileSync(searoutePath, 'utf8')).features.map(
  ({ geometry, properties: { name, port } }) => ({
    locode: port,
    names: namesIn(name).slice(0, 1),
    lat: geometry.coordinates[1],
    lon: geometry.coordinates[0],
  }),
);
const searouteByCode = new Map(searoute.map((port) => [port.locode, port]));
const aliases = groupByEach(
  rows.filter(([change]) => change === '='),
  ([, country, , , text]) => namesIn(text.split(' = ')[1]).map((name) => country + key(name)),
);

const locations = rows
  .filter(([, , code]) => code)
  .map(([, countryCode, code, , name, region, functions, , , , coordinates]) => {
    // What follows a slash is the town that it belongs to.
    const locode = countryCode + code;
    const names = namesIn(name.split('/')[0]);
    const known = searouteByCode.get(locode);
    const place = {
      locode,
      countryCode,
      name: names[0] ?? name,
      names,
      isPort: functions[0] === '1',
      isDocks: / Pt$/.test(name),
    };
    place.names.push(
      ...names
        .flatMap((each) => aliases.get(countryCode + key(each)) ?? [])
        .flatMap((row) => namesIn(row[4].split(' = ')[0])),
    );
    // Only there do crews add the state.
    place.region =
      ['US', 'CA', 'AU'].includes(countryCode) && region ? `${region};${regionNames.get(countryCode + region)}` : '';
    const { lat, lon } = { ...(known && resemble(known, place) && known), ...positionOf(coordinates) };
    return { ...place, subdivision: region, lat, lon };
  });
const byCode = new Map(locations.map((place) => [place.locode, place]));
const byName = groupByEach(
  locations.filter(({ isPort }) => isPort),
  ({ countryCode, names }) => [...new Set(names.map((name) => countryCode + key(name)))],
);

const index = csv(indexPath, { columns: true }).map((row) => ({ ...row, ...CORRECTIONS[row.name] }));
const ports = [...index, SINGAPORE].map((row) => ({
  ...row,
  lat: Number(row.lat),
  lon: Number(row.lon),
  locode: /^[A-Z]{2}\w{3}$/.test(row.locode) ? row.locode : '',
  codes: [],
  names: [row.name, ...namesIn(row.name), ...namesIn(row.other_names ?? '')],
}));
const countryCodes = new Map(
  [
    ...groupBy(
      ports.filter(({ locode }) => locode),
      ({ country }) => country,
    ),
  ].map(([country, some]) => [
    country,
    [...groupBy(some, ({ locode }) => locode.slice(0, 2))].sort((a, b) => b[1].length - a[1].length)[0][0],
  ]),
);

for (const port of ports) {
  port.country ||= ports.find(({ country, locode }) => country && locode.startsWith(port.locode.slice(0, 2))).country;
  port.countryCode = port.locode.slice(0, 2) || countryCodes.get(port.country) || '';
  const namesakes = [
    ...new Set(port.names.flatMap((name) => byName.get(port.countryCode + key(name.replace(/ Harbou?r$/, ''))) ?? [])),
  ];
  const given = byCode.get(port.locode);
  const here = namesakes.filter((place) => isNear(place, port));
  // The index has some codes of other places with a like name.
  port.codes.push(port.locode);
  if (here.length > 0 && !(given && shareName(given, port))) port.locode = here[0].locode;
  else if (given?.lat && !resemble(port, given) && !isNear(given, port, 5 * SAME_PLACE_METRES))
    Object.assign(port, { locode: '', codes: [] });
  const own = byCode.get(port.locode);
  const docks = namesakes.filter(({ isDocks, subdivision }) => isDocks && subdivision === own?.subdivision);
  port.codes.push(...[...here, ...docks].map(({ locode }) => locode));
  if (own && (resemble(port, own) || isNear(own, port))) port.names.push(...own.names);
  Object.assign(port, { region: own?.region ?? '', isPort: own?.isPort });
  if (ENGLISH_NAMES[port.locode]) port.names.push(ENGLISH_NAMES[port.locode]);
}

// Of far-apart ports with one code, the one that the other lists put there keeps it.
for (const [locode, some] of groupByEach(ports, (port) => (port.locode ? [port.locode] : []))) {
  const listedAt = [byCode.get(locode), searouteByCode.get(locode)].find((place) => place?.lat);
  const cost = (port) => (listedAt ? metresBetween(port, listedAt) : -SIZES.indexOf(port.size));
  const [keeper] = some.toSorted((a, b) => cost(a) - cost(b));
  for (const port of some.filter((other) => !isNear(other, keeper, 2 * SAME_PLACE_METRES)))
    Object.assign(port, { locode: '', countryCode: countryCodes.get(port.country), region: '', isPort: false });
}

const indexByName = groupByEach(ports, (port) => [...new Set(port.names.map((name) => port.countryCode + key(name)))]);
for (const known of searoute) {
  const same = ports.find((port) => port.locode === known.locode && isNear(port, known));
  same?.names.push(...known.names);
  const namesakes = indexByName.get(known.locode.slice(0, 2) + key(known.names[0] ?? '')) ?? [];
  if (namesakes.length === 1 && !byCode.get(known.locode)?.isPort) namesakes[0].codes.push(known.locode);
}
for (const former of csv('reference/ports.csv', { columns: true })) {
  const at = { lat: Number(former.lat), lon: Number(former.lon) };
  const distance = (port) => metresBetween(port, at) + (key(port.name) === key(former.name) ? 0 : 1e6);
  const port = ports.reduce((best, each) => (distance(each) < distance(best) ? each : best));
  port.names.push(former.name, ...former.other_names.split(';').filter(Boolean));
  port.codes.push(former.locode, ...former.other_locodes.split(';'));
}

const listed = new Set(ports.map(({ locode }) => locode));
for (const port of ports) {
  port.codes = port.codes.filter((code) => code && !listed.has(code));
  const wholes = ports.filter(
    (other) =>
      other.isPort &&
      other.countryCode === port.countryCode &&
      SIZES.indexOf(other.size) >= SIZES.indexOf(port.size) &&
      isNear(other, port, SAME_HARBOUR_METRES),
  );
  if (!port.isPort) port.partOf = wholes.sort((a, b) => metresBetween(a, port) - metresBetween(b, port))[0]?.locode;
  if (port.country === SINGAPORE.country && port.name !== SINGAPORE.name) port.partOf = SINGAPORE.locode;
  if (ROTTERDAM.includes(port.name)) port.partOf = 'NLRTM';
}
const taken = new Set([...listed, ...ports.flatMap(({ codes }) => codes)]);
const others = locations.filter(
  ({ locode, isPort }) => isPort && !taken.has(locode) && byCode.has(locode) && taken.add(locode),
);

function toCsv(some) {
  const cell = (value = '') => (/[",]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
  const otherNames = ({ name, names }) =>
    [...new Map(names.toReversed().map((each) => [key(each), each])).values()]
      .filter((each) => key(each) !== key(name))
      .sort();
  const lines = some
    .toSorted((a, b) => (a.countryCode + a.name < b.countryCode + b.name ? -1 : 1))
    .map((port) =>
      [
        port.name,
        port.locode,
        port.country,
        port.countryCode,
        port.region,
        port.size,
        ...[port.lat, port.lon].map((degrees) => degrees && Number(degrees.toFixed(4))),
        otherNames(port).join(';'),
        [...new Set(port.codes)].join(';'),
        port.partOf,
      ]
        .map(cell)
        .join(),
    );
  return `name,locode,country,country_code,region,size,lat,lon,other_names,other_locodes,part_of\n${lines.join('\n')}\n`;
}
writeFileSync('reference/ports.csv', toCsv(ports));
writeFileSync('reference/other-ports.csv.gz', gzipSync(toCsv(others), { level: 9 }));
console.log(
  `${ports.length} ports of the index, ${ports.filter(({ locode }) => locode).length} with a code; ${others.length} others`,
);
