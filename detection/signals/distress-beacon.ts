import { MINUTE } from '../../ais/calendar.js';
import { STATUS } from '../../ais/codes.js';
import { setting } from '../../ais/setting.js';
import { DURATION, defineKind } from '../kind.js';
import { mergeDetections } from '../signal.js';

/** By the first three digits of the MMSI. */
const BEACONS: Record<number, string> = {
  970: 'search and rescue transmitter',
  972: 'man-overboard beacon',
  974: 'emergency position beacon',
};

/** A beacon sends status 14 in an emergency, and 15 in a test. Where the data has no status, a test shows by lasting only a minute. */
export const distressBeacon = defineKind({
  kind: 'distress_beacon',
  title: 'Distress beacon',
  firesWhen: 'A beacon (MMSI 970, 972 or 974) transmits, and not as a test.',
  gravity: 5.8,
  topic: 'movement',
  nature: 'distress',
  group: 'beacon',
  thresholds: { minMinutes: setting(3, 0, 120, 'A beacon without a status must be heard for this long') },
  isPrompt: true,
  detect({ vessel, segment: { time, lat, lon, nav_status: status } }, { minMinutes }) {
    const beacon = BEACONS[Math.floor(vessel.key / 1e6)];
    if (!beacon) return [];
    const heard = [...time.keys()].filter((report) => status[report] === STATUS.beacon || Number.isNaN(status[report]));
    const periods = mergeDetections(
      heard.map((report) => ({
        start: time[report],
        end: time[report],
        lat: lat[report],
        lon: lon[report],
        score: Number(status[report] === STATUS.beacon),
      })),
    );
    return periods.flatMap(({ score: isActive, ...period }) =>
      isActive || period.end - period.start >= minMinutes * MINUTE
        ? { ...period, reason: `A ${beacon} has been active for ${DURATION}` }
        : [],
    );
  },
});
