/** Finds the columns that matter by their headers, whatever their order, case, spacing and units. */

import { byField } from '../../ais/report.js';
import { InputError } from '../../util/errors.js';
import { baseName, dialectOf } from './dialects.js';
import { checkUnit, divisorInHeader, divisorOf, isMeasured } from './units.js';

const antennaTo = (side: string, letter: string): string =>
  `to${side} dimensionto${side} dimension${side} dim${side} distanceto${side} size${side} dim${letter} dimension${letter} size${letter} ref${letter} referencepoint${letter}`;

/** In order of preference, reduced to letters and digits. */
const ALIASES = {
  mmsi: 'mmsi mmsinumber mmsino userid sourcemmsi shipmmsi vesselmmsi ssvid',
  time: `basedatetime datetime datetimeutc timestamp timestamputc datetimestamp timeutc utctime positiontimestamp
    positiontime dtposutc msgtime messagetime reporttime time tstamp timestampexternal createdat receivedat recordedat
    rxuxtime rxtime toa tagblocktimestamp epoch unixtime ts utc t`,
  date: 'date dateutc',
  ...byField(({ headers }) => headers),
  /** A GeoJSON or WKT point: longitude first. */
  position:
    'loccoordinates locationcoordinates geometrycoordinates positioncoordinates coordinates geometry geom loc location position wkt',
  eta: 'eta',
  /** The hull, as distances from the antenna. */
  to_bow: antennaTo('bow', 'a'),
  to_stern: antennaTo('stern', 'b'),
  to_port: antennaTo('port', 'c'),
  to_starboard: antennaTo('starboard', 'd'),
};

export type Field = keyof typeof ALIASES;
const FIELDS = Object.keys(ALIASES) as Field[];

/** Names that mean these fields only where no better one is there, and then all of a group together. */
const LAST_RESORTS: Partial<Record<Field, RegExp>>[] = [
  { mmsi: /^(vessel|ship|craft|boat)id$/ },
  { mmsi: /^id$/ },
  { time: /^(?!eta|etd|static).*(timestamps?|datetime|times)$/ },
  { lon: /^(x|pointx|xcoord)$/, lat: /^(y|pointy|ycoord)$/ },
  { to_bow: /^a$/, to_stern: /^b$/, to_port: /^c$/, to_starboard: /^d$/ },
];

/** A provider's own number for a ship may have as many digits as an MMSI. */
export const isOwnId = (header: string): boolean =>
  !NAMES.get('mmsi')?.includes(leafOf(header)) && /id$/.test(leafOf(header));

const aliasesOf = (field: Field): string[] => {
  const names = ALIASES[field].split(/\s+/);
  // Exports spread a GeoJSON point over `loc.coordinates[0]` and `[1]`.
  const spread =
    field === 'lon' || field === 'lat' ? aliasesOf('position').filter((name) => name.endsWith('coordinates')) : [];
  return [...names, ...spread.map((name) => `${name}${field === 'lon' ? 0 : 1}`)];
};
const NAMES = new Map(FIELDS.map((field) => [field, aliasesOf(field)]));

/** A bracket that names the field's own unit can be ignored. Any other, such as "(km/h)" or "(local)", cannot. */
const OWN_UNITS = /[([]\s*(kn|kts?|knots?|m|met(er|re)s?|deg(rees?)?|°|dd|utc|gmt|z|wgs ?84)\s*[)\]]/g;

const reduced = (header: string): string =>
  baseName(header)
    .toLowerCase()
    .replace(OWN_UNITS, '')
    .replace(/[×*](?=\s*10)/, 'x')
    .replace(/[^\p{L}\p{N}]/gu, '');

/** Nested records are flattened to `properties.mmsi`. */
const leafOf = (header: string): string => reduced(baseName(header).replace(/^.*\.(?=[a-z])/i, ''));

/** The index of the column that a user named; -1 if there is none. */
export const findColumn = (header: string[], name: string): number =>
  header.includes(name) ? header.indexOf(name) : header.map(reduced).indexOf(reduced(name));

/** For each field, the indexes of the columns that could hold it, best first. */
export type Candidates = Partial<Record<Field, number[]>>;

export function findFields(header: string[], choices: Partial<Record<Field, string>> = {}): Candidates {
  const whole = header.map(reduced);
  const leaves = header.map(leafOf);
  const indexesOf = (names: string[], isWanted: (name: string) => boolean): number[] =>
    names.flatMap((name, i) => (isWanted(name) ? [i] : []));

  const found: Candidates = {};
  for (const [field, name] of Object.entries({ ...dialectOf(header)?.columns, ...choices }) as [Field, string][]) {
    const chosenName = header[findColumn(header, name)];
    if (chosenName !== undefined)
      found[field] = indexesOf(header.map(baseName), (each) => each === baseName(chosenName));
  }
  const taken = Object.values(found).flat();
  for (const [field, aliases] of NAMES) {
    if (found[field]) continue;
    const matching = (matches: (name: string, alias: string) => boolean): number[] =>
      [
        ...new Set(
          [whole, leaves].flatMap((names) =>
            aliases.flatMap((alias) => indexesOf(names, (name) => matches(name, alias))),
          ),
        ),
      ].filter((index) => !taken.includes(index));
    let free = matching((name, alias) => name === alias);
    if (free.length === 0 && isMeasured(field))
      free = matching(
        (name, alias) => name.startsWith(alias) && divisorOf(field, name.slice(alias.length)) !== undefined,
      ).slice(0, 1);
    if (free.length > 0) found[field] = free;
  }
  for (const group of LAST_RESORTS) {
    const used = Object.values(found).flat();
    const matches = Object.entries(group).map(
      ([field, pattern]) =>
        [
          field as Field,
          indexesOf(leaves, (name) => pattern.test(name)).filter((index) => !used.includes(index)),
        ] as const,
    );
    if (matches.every(([field, indexes]) => !found[field] && indexes.length > 0))
      Object.assign(found, Object.fromEntries(matches));
  }
  // A list of ports has ids too, and is not to be taken for reports that lack their times.
  if (found.mmsi && !choices.mmsi && leaves[found.mmsi[0]] === 'id' && missingFields(found).length > 0)
    delete found.mmsi;
  return found;
}

/** What the numbers under this header must be divided by, if it says. */
export function divisorUnder(field: Field, header: string): number | undefined {
  if (!isMeasured(field)) return undefined;
  const alias = NAMES.get(field)?.find(
    (each) => leafOf(header).startsWith(each) && divisorOf(field, leafOf(header).slice(each.length)),
  );
  return divisorInHeader(field, header) ?? (alias ? divisorOf(field, leafOf(header).slice(alias.length)) : undefined);
}

/** Headers like "Speed (furlongs)": a field's name with a bracket that is not understood. */
export const misnamed = (header: string[], found: Candidates): string[] =>
  header.filter((name) => {
    const stem = /^(.+?)\s*[([]\D.*[)\]]$/.exec(name)?.[1];
    return stem && FIELDS.some((field) => !found[field] && NAMES.get(field)?.includes(reduced(stem)));
  });

/** SQL for the first of these columns that has a value. */
export const cellOf = (indexes: number[]): string =>
  indexes.length === 1 ? `c${indexes[0]}` : `coalesce(${indexes.map((index) => `c${index}`)})`;

export function missingFields({ mmsi, time, date, lat, lon, position }: Candidates): Field[] {
  const present = { mmsi, time: time ?? date, lat: lat ?? position, lon: lon ?? position };
  return (Object.keys(present) as (keyof typeof present)[]).filter((field) => !present[field]);
}

/** Reads `mmsi=ID,time=stamp`. Any alias will do for a field's name. */
export function parseColumnChoices(text: string, what = 'HEADER'): Partial<Record<Field, string>> {
  const choices: Partial<Record<Field, string>> = {};
  for (const pair of text.split(/,(?=[^,=]*=)/)) {
    const [, name = '', header] = /^([^=]*)=(.+)$/.exec(pair) ?? [];
    const field = FIELDS.find((each) => each === name.trim() || NAMES.get(each)?.includes(reduced(name)));
    if (!field) throw new InputError(`"${pair}" is not FIELD=${what}. The fields are ${FIELDS.join(', ')}.`);
    choices[field] = header.trim();
  }
  return choices;
}

/** Reads `sog=km/h,draught=ft`. */
export function parseUnitChoices(text: string): Partial<Record<Field, string>> {
  const choices = parseColumnChoices(text, 'UNIT');
  for (const [field, unit] of Object.entries(choices)) checkUnit(field, unit);
  return choices;
}
