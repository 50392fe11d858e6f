/** Every threshold that a user can change, with its default and its meaning. */
import { z } from 'zod';
import { InputError } from './errors.js';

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
    discoveredRoutes: setting(10, 0, 100, 'How many routes to discover from where vessels stop'),
  }),
};

type GroupName = keyof typeof GROUPS;
export type Settings = { [Name in GroupName]: z.infer<(typeof GROUPS)[Name]> };
export type TrackSettings = Settings['tracks'];
export type Profile = Settings['short'];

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
