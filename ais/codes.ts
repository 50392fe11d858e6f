/** Ship types and navigational statuses of ITU-R M.1371-6, and NOAA's own types. */

export const VESSEL_CLASSES = [
  'unspecified',
  'cargo',
  'tanker',
  'passenger',
  'fishing',
  'tug/tow',
  'high-speed craft',
  'service',
  'leisure',
  'wing-in-ground',
  'other',
] as const;
export type VesselClass = (typeof VESSEL_CLASSES)[number];

export interface VesselType {
  name: string;
  vesselClass: VesselClass;
}

type TypeRange = [first: number, last: number, name: string, vesselClass: VesselClass];

/** A later range overrides an earlier one. */
const TYPE_RANGES: TypeRange[] = [
  [0, 0, 'Not available', 'unspecified'],
  [1, 19, 'Reserved', 'other'],
  // Earlier editions reserved these codes, and ships of any kind sent them by mistake. As "service", those ships would escape most signals.
  [1, 1, 'Research', 'other'],
  [2, 2, 'Training', 'other'],
  [3, 3, 'Government', 'other'],
  [4, 4, 'Icebreaker', 'other'],
  [5, 5, 'Buoy tender', 'other'],
  [6, 6, 'Cable layer', 'other'],
  [7, 7, 'Pipe layer', 'other'],
  [9, 9, 'Special purpose', 'other'],
  [11, 11, 'Floating production and storage', 'other'],
  [12, 12, 'Fish factory', 'other'],
  [13, 13, 'Fish farm support', 'other'],
  [14, 14, 'Offshore support', 'other'],
  [17, 17, 'Construction', 'other'],
  [18, 18, 'Crew boat', 'other'],
  [19, 19, 'Support', 'other'],
  [20, 29, 'Wing in ground', 'wing-in-ground'],
  // The United States Coast Guard tells towing vessels to use these and 57. Hardly any craft flies in ground effect.
  [21, 21, 'Towing, ahead or alongside', 'tug/tow'],
  [22, 22, 'Towing barges, ahead or alongside', 'tug/tow'],
  [30, 30, 'Fishing', 'fishing'],
  [31, 31, 'Towing', 'tug/tow'],
  [32, 32, 'Towing, long or wide', 'tug/tow'],
  [33, 33, 'Dredging', 'service'],
  [34, 34, 'Diving', 'service'],
  [35, 35, 'Military', 'service'],
  [36, 36, 'Sailing', 'leisure'],
  [37, 37, 'Pleasure craft', 'leisure'],
  [38, 38, 'Trawler', 'fishing'],
  [39, 39, 'Patrol', 'service'],
  [40, 49, 'High-speed craft', 'high-speed craft'],
  [50, 50, 'Pilot', 'service'],
  [51, 51, 'Search and rescue', 'service'],
  [52, 52, 'Tug', 'tug/tow'],
  [53, 53, 'Port tender', 'service'],
  [54, 54, 'Anti-pollution', 'service'],
  [55, 55, 'Law enforcement', 'service'],
  [56, 56, 'Local vessel', 'other'],
  [57, 57, 'Towing, sized with its tow', 'tug/tow'],
  [58, 58, 'Medical transport', 'service'],
  [59, 59, 'Not party to conflict', 'service'],
  [60, 69, 'Passenger', 'passenger'],
  [70, 79, 'Cargo', 'cargo'],
  [80, 89, 'Tanker', 'tanker'],
  [90, 99, 'Other', 'other'],
  [100, 199, 'Regional use', 'other'],
  [200, 255, 'Reserved', 'other'],
  // NOAA's.
  [1001, 1025, 'Other', 'other'],
  [1001, 1002, 'Fishing', 'fishing'],
  [1003, 1004, 'Cargo', 'cargo'],
  [1012, 1015, 'Passenger', 'passenger'],
  [1016, 1016, 'Cargo', 'cargo'],
  [1017, 1017, 'Tanker', 'tanker'],
  [1019, 1019, 'Pleasure craft', 'leisure'],
  [1021, 1021, 'Rescue aircraft', 'service'],
  [1023, 1023, 'Towing', 'tug/tow'],
  [1024, 1024, 'Tanker', 'tanker'],
  [1025, 1025, 'Towing', 'tug/tow'],
];

export const VESSEL_TYPES: ReadonlyMap<number, VesselType> = new Map(
  TYPE_RANGES.flatMap(([first, last, name, vesselClass]) =>
    Array.from({ length: last - first + 1 }, (_, offset) => [first + offset, { name, vesselClass }] as const),
  ),
);

/** Other sources' words for a type, beside the names above. Most are the Danish Maritime Authority's. */
const TYPE_SYNONYMS = {
  Reserved: 8,
  'Cargo ship - All': 70,
  'Tanker - All': 80,
  'Passenger ship - All': 60,
  WIG: 20,
  'Towing long/wide': 32,
  Pleasure: 37,
  Yacht: 37,
  HSC: 40,
  'Pilot vessel': 50,
  SAR: 51,
  'Spare 1': 56,
  'Spare 2': 57,
  Medical: 58,
  'Passenger ship': 60,
  Ferry: 60,
  'Cargo ship': 70,
  'General cargo': 70,
  'Bulk carrier': 70,
  'Container ship': 70,
  'Oil tanker': 80,
  'Fishing vessel': 30,
  'Sailing vessel': 36,
};

/** Words are compared by their letters and digits alone, in lower case. */
const normalised = (word: string): string => word.toLowerCase().replace(/[^a-z0-9]/g, '');

/** The code of a type or status that was given as a number or as a word; NaN if it is neither. */
export function codeOf(given: string | number | undefined, codes: ReadonlyMap<string, number>): number {
  if (given === undefined) return Number.NaN;
  const number = Number(given);
  if (!Number.isNaN(number)) return number;
  return codes.get(normalised(String(given))) ?? Number.NaN;
}

const byWord = (words: [string, number][]): ReadonlyMap<string, number> =>
  new Map(words.map(([word, code]) => [normalised(word), code]));

/** A name that several codes share stands for the first. */
export const TYPE_CODES = byWord([
  ...TYPE_RANGES.filter(([first]) => first > 0 && first < 100)
    .map(([first, , name]): [string, number] => [name, first])
    .reverse(),
  ...Object.entries(TYPE_SYNONYMS),
]);

export const NAV_STATUS_NAMES = [
  'Under way using engine',
  'At anchor',
  'Not under command',
  'Restricted manoeuvrability',
  'Constrained by draught',
  'Moored',
  'Aground',
  'Engaged in fishing',
  'Under way sailing',
  'Reserved for high-speed craft',
  'Reserved for wing in ground',
  'Towing astern',
  'Pushing ahead or towing alongside',
  'Reserved',
  'Distress beacon active',
  'Not defined',
] as const;

const STATUS_SYNONYMS = {
  'Under way': 0,
  Motoring: 0,
  Sailing: 8,
  Anchored: 1,
  'Restricted maneuverability': 3,
  'Restricted manoeuverability': 3,
  'Constrained by her draught': 4,
  'Constrained by draft': 4,
  Fishing: 7,
  'Reserved for future amendment [HSC]': 9,
  'Reserved for future amendment [WIG]': 10,
  'Power-driven vessel towing astern': 11,
  'Power-driven vessel pushing ahead or towing alongside': 12,
  'Reserved for future use': 13,
  'AIS-SART': 14,
  'AIS-SART is active': 14,
};

export const STATUS_CODES = byWord([
  ...NAV_STATUS_NAMES.map((name, code): [string, number] => [name, code]),
  ...Object.entries(STATUS_SYNONYMS),
]);

/** Stored for a status that was reported but is none of the above. */
export const UNKNOWN_STATUS = -1;

/** Transmitters that are not vessels, by how their MMSI starts. They get no trajectories. */
export const STATION_PREFIXES = { '00': 'base station', '99': 'aid to navigation', '111': 'aircraft' } as const;

/** Rescue transmitters, man-overboard devices and EPIRBs. They do get trajectories, since where one drifts matters. */
export const BEACON_PREFIXES = ['970', '972', '974'];

/** Stations as the Danish "Type of mobile" names them, whatever the MMSI. */
export const STATION_TRANSCEIVERS = {
  'BASE STATION': 'base station',
  ATON: 'aid to navigation',
  'SAR AIRBORNE': 'aircraft',
} as const;

/** Only a vessel's transceiver has a class. Some boats are set up with a number that is not a vessel's. */
export const VESSEL_TRANSCEIVERS = ['A', 'B'];

export const STATION_PATTERN = new RegExp(`^(${Object.keys(STATION_PREFIXES).join('|')})`);

/** Keys from 10⁹ up stand for opaque ids, whose digits say nothing. */
export function isVesselKey(key: number, transceiver: string | number | null = ''): boolean {
  const kind = String(transceiver)
    .trim()
    .toUpperCase()
    .replace(/^CLASS /, '');
  if (VESSEL_TRANSCEIVERS.includes(kind)) return true;
  const hasStationNumber = key < 1e9 && STATION_PATTERN.test(String(key).padStart(9, '0'));
  return !hasStationNumber && !Object.hasOwn(STATION_TRANSCEIVERS, kind);
}

/** Whether this is an MMSI, and a vessel's. */
export const isVesselStation = (mmsi: number, transceiver: string | number = ''): boolean =>
  Number.isInteger(mmsi) && mmsi > 0 && mmsi < 1e9 && isVesselKey(mmsi, transceiver);

export const STATUS = {
  anchored: 1,
  notUnderCommand: 2,
  restricted: 3,
  moored: 5,
  aground: 6,
  fishing: 7,
  sailing: 8,
  beacon: 14,
};

/** The statuses that explain why a vessel hardly moves. */
export const SLOW_ON_PURPOSE = [STATUS.anchored, STATUS.moored, STATUS.restricted, STATUS.fishing];
