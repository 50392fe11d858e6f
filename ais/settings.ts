/** The numbers that a user can change, apart from the signals' thresholds. detection/settings.ts has them all together. */

import { setting } from './setting.js';

const profile = (gapMinutes: number, stepMinutes: number, minMinutes: number, stopMinutes: number) => ({
  gapMinutes: setting(gapMinutes, 1, 7 * 24 * 60, 'A longer silence ends a trajectory'),
  stepMinutes: setting(stepMinutes, 0.1, 24 * 60, 'Time between vertices'),
  minMinutes: setting(minMinutes, 0, 7 * 24 * 60, 'Shorter trajectories are left out'),
  minMetres: setting(200, 0, 1_000_000, 'Trajectories that cover less are left out'),
  stopMinutes: setting(stopMinutes, 1, 60, 'A stop this long ends a trajectory'),
});

export const GROUPS = {
  tracks: {
    maxKnots: setting(60, 10, 700, 'A report that implies more is an impossible jump'),
    stopRadiusMetres: setting(100, 10, 2000, 'A vessel has stopped when it stays this close to one place'),
    stopMinutes: setting(5, 1, 60, 'and does so for this long'),
  },
  short: profile(15, 1, 0, 5),
  long: profile(24 * 60, 60, 60, 60),
  passages: {
    maxDays: setting(21, 1, 60, 'A longer voyage between two areas is no passage'),
    maxWaitHours: setting(12, 0.1, 1440, 'With more time at rest on the way, it is two voyages and no passage'),
    discoveredRoutes: setting(10, 0, 100, 'How many routes to discover in each sea'),
  },
  live: {
    latenessMinutes: setting(10, 0, 120, "A report further behind its vessel's newest is stored, but not checked live"),
    foldSeconds: setting(60, 1, 86_400, 'How often a feed that does not pause is written to the lake'),
    predictMinutes: setting(
      10,
      0.01,
      1440,
      "How often, in a feed's own time, the arrivals of all its vessels are predicted",
    ),
  },
  alerts: {
    maxAgeHours: setting(48, 0, 8760, 'A run announces only anomalies that ended this recently'),
    silentMinutes: setting(10, 0.01, 10_080, 'A feed is silent after this long'),
    driftIndex: setting(0.25, 0.001, 10, "A month has drifted when a feature's stability index is above this"),
  },
};

/** Values by group and name. */
export type SettingGroups = Record<string, Record<string, number>>;
export type Settings = SettingGroups & { [Group in keyof typeof GROUPS]: Record<keyof (typeof GROUPS)[Group], number> };
/** Changed values by name, such as `short.gapMinutes`. */
export type SettingChanges = Record<string, number>;

/** What the signals depend on. */
export type DetectionSettings = SettingGroups & Pick<Settings, 'tracks'>;
export function detectionSettings({
  short,
  long,
  passages,
  anomalies,
  live,
  alerts,
  ...rest
}: Settings): DetectionSettings {
  return rest;
}
