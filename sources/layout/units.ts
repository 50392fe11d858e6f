/** The units that a number may come in. Each is given as how many of it make one of Wakeline's own. */

import { InputError } from '../../util/errors.js';
import { literal, wordList } from '../../util/sql-text.js';

const RADIANS_A_DEGREE = Math.PI / 180;
const DEGREES = 'deg degs degree degrees degt degtrue degreestrue true dd decimaldegrees';
const KNOTS = 'kn kt kts knot knots';
const METRES = 'm meter meters metre metres';

const tenthsOf = (names: string): string =>
  ['', ...names.split(' ')].map((name) => `${name}x10 01${name} 110${name} tenths${name} tenthsof${name}`).join(' ');

/** Spelt as `reduceUnit` leaves them. */
const UNITS = {
  speed: [
    [1, KNOTS],
    [10, tenthsOf(KNOTS)],
    [1.852, 'kmh kph kmph kmhr kmperhour'],
    [1852 / 3600, 'ms mps msec ms1 meterspersecond metrespersecond'],
    [1852 / 1609.344, 'mph'],
  ],
  angle: [
    [1, DEGREES],
    [10, tenthsOf(DEGREES)],
    [RADIANS_A_DEGREE, 'rad radian radians'],
  ],
  length: [
    [1, METRES],
    [10, `dm ${tenthsOf(METRES)}`],
    [100, 'cm'],
    [1 / 0.3048, 'ft feet foot'],
  ],
  position: [
    [1, `${DEGREES} wgs84 degreesnorth degreeseast degn dege`],
    [RADIANS_A_DEGREE, 'rad radian radians'],
    [600_000, '1600000 1600000deg 110000min'],
    [1e5, 'e5 1e5'],
    [1e6, 'e6 1e6 microdegrees'],
    [1e7, 'e7 1e7'],
  ],
} satisfies Record<string, [number, string][]>;

// biome-ignore format: a table
const QUANTITIES = {
  lat: 'position', lon: 'position', sog: 'speed', cog: 'angle', heading: 'angle',
  length_m: 'length', width_m: 'length', draught_m: 'length',
  to_bow: 'length', to_stern: 'length', to_port: 'length', to_starboard: 'length',
} as const;

export type MeasuredField = keyof typeof QUANTITIES;
export const isMeasured = (field: string): field is MeasuredField => Object.hasOwn(QUANTITIES, field);

/** By field, what its numbers must be divided by. */
export type Divisors = Partial<Record<MeasuredField, number>>;

const reduceUnit = (text: string): string =>
  text
    .toLowerCase()
    .replaceAll('°', 'deg')
    .replace(/[×*]/g, 'x')
    .replace(/[^a-z0-9]/g, '');

const SPELLINGS = Object.fromEntries(
  Object.entries(UNITS).map(([quantity, units]) => [
    quantity,
    new Map(units.flatMap(([divisor, names]) => names.split(' ').map((name) => [name, divisor] as const))),
  ]),
);

/** Undefined for what is no unit of this field. */
export const divisorOf = (field: MeasuredField, unit: string): number | undefined =>
  SPELLINGS[QUANTITIES[field]].get(reduceUnit(unit));

export const isUnit = (text: string): boolean => Object.values(SPELLINGS).some((known) => known.has(reduceUnit(text)));

/** By the unit with which a header ends, as in `Speed (km/h)` or `sog_mps`. */
export function divisorInHeader(field: MeasuredField, header: string): number | undefined {
  const breaks = [...header.matchAll(/[\s_([]+|(?<=[a-z])(?=[A-Z])/g)];
  return breaks.map(({ index }) => divisorOf(field, header.slice(index))).find(Boolean);
}

export function checkUnit(field: string, unit: string): string {
  if (!isMeasured(field)) throw new InputError(`Only ${Object.keys(QUANTITIES).join(', ')} have units.`);
  if (divisorOf(field, unit)) return unit;
  const examples = {
    speed: 'kn, km/h, m/s, mph or tenths',
    angle: 'deg, rad or tenths',
    length: 'm, ft, cm or tenths',
    position: 'deg, rad, 1/600000, 1e-5, 1e-6 or 1e-7',
  };
  throw new InputError(`"${unit}" is no unit of ${field}. Use ${examples[QUANTITIES[field]]}.`);
}

/** To a hundredth, since a conversion adds digits that were never measured. Positions are rounded when they are cleaned. */
export function converted(field: MeasuredField, value: number, divisor = 1): number {
  if (divisor === 1) return value;
  return QUANTITIES[field] === 'position' ? value / divisor : Math.floor((value / divisor) * 100 + 0.5) / 100;
}

/** The same in SQL, to the last bit. */
export function convertedSql(field: MeasuredField, value: string, divisor: number | string = 1): string {
  if (divisor === 1) return value;
  const quotient = `(${value} / ${typeof divisor === 'number' ? `'${divisor}'::DOUBLE` : divisor})`;
  return QUANTITIES[field] === 'position' ? quotient : `(floor(${quotient} * 100 + 0.5) / 100)`;
}

const NUMBER = '\\d+(?:[.,]\\d+)?';
const WITH_UNIT = `^([-+]?${NUMBER})\\s*(\\D.*)$`;
/** 37°49'37"N, N 37° 49.6' or 37.827 N. */
const SEXAGESIMAL = `^([NSEW-]?)\\s*(${NUMBER})[°º:\\s]*(?:[°º:\\s](${NUMBER})['′:\\s]*(?:['′:\\s](${NUMBER})["″']*)?)?\\s*([NSEW]?)$`;

/** SQL for a cell that names its own unit; null if it does not. */
export function withUnitSql(field: MeasuredField, cell: string): string {
  const part = (pattern: string, group: number): string =>
    `regexp_extract(upper(trim(${cell})), ${literal(pattern)}, ${group})`;
  const number = (pattern: string, group: number): string =>
    `try_cast(replace(${part(pattern, group)}, ',', '.') AS DOUBLE)`;
  if (QUANTITIES[field] === 'position') {
    const sign = `CASE WHEN regexp_matches(${part(SEXAGESIMAL, 1)} || ${part(SEXAGESIMAL, 5)}, '[SW-]') THEN -1 ELSE 1 END`;
    return `${sign} * (${number(SEXAGESIMAL, 2)} + coalesce(${number(SEXAGESIMAL, 3)}, 0) / 60 + coalesce(${number(SEXAGESIMAL, 4)}, 0) / 3600)`;
  }
  const units = [...SPELLINGS[QUANTITIES[field]]].filter(([, divisor]) => divisor !== 10);
  const unit = `regexp_replace(regexp_replace(lower(${part(WITH_UNIT, 2)}), '[°º]', 'deg'), '[^a-z0-9]', '', 'g')`;
  const divisor = `${wordList(units.map(([, each]) => each))}[list_position(${wordList(units.map(([name]) => name))}, ${unit})]::DOUBLE`;
  return convertedSql(field, number(WITH_UNIT, 1), divisor);
}
