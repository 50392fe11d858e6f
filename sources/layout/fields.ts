/** Finds the columns that matter by their headers, whatever their order, case, spacing and units in brackets. */

import { InputError } from '../../ais/errors.js';
import { byField } from '../../ais/report.js';

/** In order of preference, reduced to letters and digits. */
const ALIASES = {
  mmsi: 'mmsi mmsinumber mmsino userid sourcemmsi shipmmsi vesselmmsi ssvid vesselid shipid',
  time: `basedatetime datetime datetimeutc timestamp timestamputc datetimestamp timeutc utctime positiontimestamp
    positiontime dtposutc msgtime messagetime reporttime time createdat receivedat recordedat epoch unixtime ts utc t`,
  date: 'date dateutc',
  ...byField(({ headers }) => headers),
  /** A GeoJSON or WKT point: longitude first. */
  position:
    'loccoordinates locationcoordinates geometrycoordinates positioncoordinates coordinates geometry geom loc location position wkt',

  eta: 'eta',
};

export type Field = keyof typeof ALIASES;
const FIELDS = Object.keys(ALIASES) as Field[];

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

/** Without a document store's type wrappers, such as `.$date`. */
export const baseName = (name: string): string => name.replace(/\.\$\w+/g, '');

const reduced = (header: string): string =>
  baseName(header)
    .toLowerCase()
    .replace(OWN_UNITS, '')
    .replace(/[^\p{L}\p{N}]/gu, '');

/** The index of the column that a user named; -1 if there is none. */
export const findColumn = (header: string[], name: string): number =>
  header.includes(name) ? header.indexOf(name) : header.map(reduced).indexOf(reduced(name));

/** For each field, the indexes of the columns that could hold it, best first. */
export type Candidates = Partial<Record<Field, number[]>>;

export function findFields(header: string[], chosen: Partial<Record<Field, string>> = {}): Candidates {
  const whole = header.map(reduced);
  // Nested records are flattened to `properties.mmsi`.
  const leaves = header.map((name) => reduced(baseName(name).replace(/^.*\.(?=[a-z])/i, '')));
  const indexesOf = (names: string[], wanted: string): number[] =>
    names.flatMap((name, i) => (name === wanted ? [i] : []));

  const found: Candidates = {};
  for (const [field, name] of Object.entries(chosen) as [Field, string][]) {
    const chosenName = header[findColumn(header, name)];
    if (chosenName !== undefined) found[field] = indexesOf(header.map(baseName), baseName(chosenName));
  }
  const taken = Object.values(found).flat();
  for (const [field, aliases] of NAMES) {
    if (found[field]) continue;
    const matches = [whole, leaves].flatMap((names) => aliases.flatMap((alias) => indexesOf(names, alias)));
    const free = [...new Set(matches)].filter((index) => !taken.includes(index));
    if (free.length > 0) found[field] = free;
  }
  return found;
}

/** SQL for the first of these columns that has a value. */
export const cellOf = (indexes: number[]): string =>
  indexes.length === 1 ? `c${indexes[0]}` : `coalesce(${indexes.map((index) => `c${index}`)})`;

export function missingFields({ mmsi, time, date, lat, lon, position }: Candidates): Field[] {
  const present = { mmsi, time: time ?? date, lat: lat ?? position, lon: lon ?? position };
  return (Object.keys(present) as (keyof typeof present)[]).filter((field) => !present[field]);
}

/** Reads `mmsi=ID,time=stamp`. Any alias will do for a field's name. */
export function parseColumnChoices(text: string): Partial<Record<Field, string>> {
  const choices: Partial<Record<Field, string>> = {};
  for (const pair of text.split(/,(?=[^,=]*=)/)) {
    const [, name = '', header] = /^([^=]*)=(.+)$/.exec(pair) ?? [];
    const field = FIELDS.find((each) => each === name.trim() || NAMES.get(each)?.includes(reduced(name)));
    if (!field) throw new InputError(`"${pair}" is not FIELD=HEADER. The fields are ${FIELDS.join(', ')}.`);
    choices[field] = header.trim();
  }
  return choices;
}
