/** Every threshold that a user can change, with its default and its meaning. */

import { z } from 'zod';
import { InputError } from './errors.js';
import { MAX_PORT_METRES } from './place-index.js';

const setting = (fallback: number, min: number, max: number, meaning: string): z.ZodDefault<z.ZodNumber> =>
  z.number().min(min).max(max).default(fallback).describe(meaning);

const group = <Shape extends Record<string, z.ZodDefault<z.ZodNumber>>>(shape: Shape): z.ZodObject<Shape> =>
  z.object(shape);

const profile = (gapMinutes: number, stepMinutes: number, minMinutes: number, stopMinutes: number) =>
  group({
    gapMinutes: setting(gapMinutes, 1, 7 * 24 * 60, 'A longer silence ends a trajectory'),
    stepMinutes: setting(stepMinutes, 0.1, 24 * 60, 'Time between vertices'),
    minMinutes: setting(minMinutes, 0, 7 * 24 * 60, 'Shorter trajectories are left out'),
    minMetres: setting(200, 0, 1_000_000, 'Trajectories that cover less are left out'),
    stopMinutes: setting(stopMinutes, 1, 60, 'A stop this long ends a trajectory'),
  });

const GROUPS = {
  tracks: group({
    maxKnots: setting(60, 10, 700, 'A report that implies more is an impossible jump'),
    stopRadiusMetres: setting(100, 10, 2000, 'A vessel has stopped when it stays this close to one place'),
    stopMinutes: setting(5, 1, 60, 'and does so for this long'),
  }),
  short: profile(15, 1, 0, 5),
  long: profile(24 * 60, 60, 60, 60),
  passages: group({
    maxDays: setting(21, 1, 60, 'A longer voyage between two areas is no passage'),
    maxWaitHours: setting(12, 0.1, 1440, 'With more time at rest on the way, it is two voyages and no passage'),
    discoveredRoutes: setting(10, 0, 100, 'How many routes to discover from where vessels stop'),
  }),
  anomalies: group({
    budget: setting(2, 0.001, 500, "The autoencoder's flags in 1,000 vessel-hours of ordinary traffic"),
  }),
  live: group({
    latenessMinutes: setting(10, 0, 120, "A report further behind its vessel's newest is stored, but not checked live"),
    foldSeconds: setting(60, 1, 86_400, 'How often a feed that does not pause is written to the lake'),
  }),
  alerts: group({
    maxAgeHours: setting(48, 0, 8760, 'A run announces only anomalies that ended this recently'),
    silentMinutes: setting(10, 0.01, 10_080, 'A feed is silent after this long'),
    driftIndex: setting(0.25, 0.001, 10, "A month has drifted when a feature's stability index is above this"),
  }),
  silence: group({
    minHours: setting(3, 0.5, 240, 'A vessel is silent after this long'),
    maxHours: setting(72, 1, 672, 'After longer it has simply been away'),
    minKnots: setting(2, 0, 70, 'It must have been making this speed'),
    inshoreLengthM: setting(100, 0, 450, 'Inshore, where boats switch off at their berth, it must be this long'),
  }),
  jump: group({
    minMetres: setting(2000, 100, 1_000_000, 'A jump, or a second vessel with the MMSI, must be this far off'),
  }),
  laneStop: group({
    maxKnots: setting(1, 0.1, 5, 'A vessel has stopped below this speed'),
    minMinutes: setting(15, 1, 120, 'for this long,'),
    minPasses: setting(15, 1, 100_000, 'where this many others passed and none stopped,'),
    fromPortMetres: setting(2500, 0, MAX_PORT_METRES, 'this far from any port'),
  }),
  offRoute: group({
    minMinutes: setting(30, 1, 120, 'Time spent where, or in a direction that, no other vessel sailed,'),
    minPasses: setting(60, 30, 100_000, 'with this many passes nearby'),
  }),
  speed: group({
    minExcess: setting(
      1.5,
      0.1,
      20,
      "How far outside its class's range, in units of 1 kn plus a quarter of the range,",
    ),
    minMinutes: setting(15, 1, 120, 'and for how long'),
  }),
  turn: group({
    minDegrees: setting(60, 10, 180, 'A sharp turn is this large,'),
    maxMinutes: setting(2.5, 1, 20, 'within this time,'),
    minKnots: setting(10, 1, 70, 'at this speed,'),
    minLengthM: setting(50, 0, 450, 'by a vessel not known to be shorter; inshore, known to be twice as long'),
    habit: setting(4, 2, 1_000_000, 'A vessel that does it this often, such as a pilot boat, is not reported'),
  }),
  moored: group({
    minKnots: setting(3, 0.5, 70, 'Speed that contradicts "moored" or "at anchor",'),
    minMinutes: setting(20, 1, 120, 'if kept up this long'),
  }),
  draught: group({
    deviations: setting(4, 1, 50, 'Robust deviations from vessels of its class and size,'),
    minVessels: setting(5, 3, 10_000, 'of which the month must have this many'),
  }),
  loitering: group({
    maxKnots: setting(2, 0.1, 10, 'Loitering is below this speed,'),
    minHours: setting(3, 0.25, 240, 'for this long,'),
    fromPortMetres: setting(20_000, 0, MAX_PORT_METRES, 'this far from ports and anchorages'),
  }),
  encounter: group({
    maxMetres: setting(500, 10, 5000, 'Two vessels meet within this distance,'),
    maxKnots: setting(2, 0.1, 10, 'below this speed,'),
    minHours: setting(2, 0.25, 240, 'for this long,'),
    fromPortMetres: setting(10_000, 0, MAX_PORT_METRES, 'this far from ports and anchorages'),
  }),
  collision: group({
    maxMetres: setting(200, 10, 2000, 'A risk is a closest approach within this distance (inshore, a quarter of it),'),
    maxMinutes: setting(6, 1, 30, 'due within this time,'),
    minKnots: setting(3, 0.5, 70, 'with both vessels making this speed'),
    minClosingKnots: setting(3, 0.1, 70, 'and closing at this one'),
    routinePairs: setting(6, 2, 1_000_000, 'Where this many pairs pass so close, it is a channel and not reported'),
  }),
  traffic: group({
    bandWidth: setting(4, 0.5, 50, 'Half the width of the forecast band, in deviations'),
    minVessels: setting(8, 1, 10_000, 'A count is unusual only if it, or its forecast, is this many vessels'),
    hourly: setting(1, 0, 1, '1 watches hours'),
    daily: setting(1, 0, 1, '1 watches days'),
    byCell: setting(1, 0, 1, '1 watches each cell of 0.1°'),
    byClass: setting(1, 0, 1, '1 watches each class'),
    byVessel: setting(0, 0, 1, "1 watches each vessel's mean speed"),
  }),
};

type GroupName = keyof typeof GROUPS;
export type Settings = { [Name in GroupName]: z.infer<(typeof GROUPS)[Name]> };
export type TrackSettings = Settings['tracks'];

/** Changed values by name, such as `short.gapMinutes`. */
export type SettingChanges = Record<string, number>;

const DEFINITIONS = new Map<string, z.ZodDefault<z.ZodNumber>>(
  Object.entries(GROUPS).flatMap(([groupName, { shape }]) =>
    Object.entries(shape).map(([name, definition]) => [`${groupName}.${name}`, definition] as const),
  ),
);

export interface SettingDescription {
  name: string;
  value: number;
  default: number;
  meaning: string;
}

export function describeSettings(changes: SettingChanges): SettingDescription[] {
  return [...DEFINITIONS].map(([name, definition]) => ({
    name,
    value: definition.parse(changes[name]),
    default: definition.parse(undefined),
    meaning: definition.description ?? '',
  }));
}

export function resolveSettings(changes: SettingChanges = {}): Settings {
  const settings: Record<string, Record<string, number>> = {};
  for (const { name, value } of describeSettings(changes)) {
    const [groupName, key] = name.split('.');
    settings[groupName] = { ...settings[groupName], [key]: value };
  }
  return settings as Settings;
}

/** Refuses an unknown name, and a value outside the setting's range. */
export function checkSetting(name: string, value?: number): void {
  const definition = DEFINITIONS.get(name);
  if (!definition) throw new InputError(`There is no setting "${name}". "wakeline settings" lists them.`);
  if (!definition.safeParse(value).success) {
    const { minValue, maxValue } = definition.unwrap();
    throw new InputError(`${name} takes a number from ${minValue} to ${maxValue}.`);
  }
}
