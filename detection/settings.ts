/** Every number that a user can change: those of ais/settings.ts, and the signals' thresholds. */

import type { Setting } from '../ais/setting.js';
import { GROUPS, type SettingChanges, type Settings } from '../ais/settings.js';
import { InputError } from '../util/errors.js';
import { KINDS } from './kinds.js';

const DEFINITIONS = new Map<string, Setting>(
  [...Object.entries(GROUPS), ...KINDS.map(({ group, thresholds = {} }) => [group, thresholds] as const)].flatMap(
    ([group, settings]) => Object.entries<Setting>(settings).map(([name, each]) => [`${group}.${name}`, each] as const),
  ),
);

export const describeSettings = (
  changes: SettingChanges,
): (Omit<Setting, 'min' | 'max'> & { name: string; value: number })[] =>
  [...DEFINITIONS].map(([name, { min, max, ...each }]) => ({ name, value: changes[name] ?? each.default, ...each }));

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
  const { min, max } = definition;
  if (value === undefined) return;
  if (Number.isNaN(value) || value < min || value > max)
    throw new InputError(`${name} takes a number from ${min} to ${max}.`);
}
