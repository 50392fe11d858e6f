import { describeDuration, MINUTE } from '../../ais/calendar.js';
import { wrapDegrees } from '../../ais/geodesy.js';
import { typicalKnots } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import { ROAMING } from '../../ais/vessel.js';
import { defineKind, type Observation, observedOver } from '../kind.js';

/** A ship puts her helm hard over at speed only to avoid something. */
export const sharpTurn = defineKind({
  kind: 'sharp_turn',
  title: 'Sharp turn',
  firesWhen: 'A ship turns hard at speed.',
  gravity: 2.9,
  topic: 'movement',
  usualIn: { berth: 0.7, channel: 0.7, anchorage: 0.4, approach: 0.3 },
  isUsualForCraft: true,
  group: 'turn',
  thresholds: {
    minDegrees: setting(60, 10, 180, 'A sharp turn is this large,'),
    maxMinutes: setting(2.5, 1, 20, 'within this time,'),
    minKnots: setting(10, 1, 70, 'at this speed,'),
    minLengthM: setting(50, 0, 450, 'by a vessel not known to be shorter; inshore, known to be twice as long'),
  },
  detect({ vessel, legs, places }, { minDegrees, maxMinutes, minKnots, minLengthM }) {
    if (ROAMING.includes(vessel.vesselClass) || vessel.lengthM < minLengthM) return [];
    const isKnownLarge = vessel.lengthM >= 2 * minLengthM;
    const seen: Observation[] = [];
    for (let last = 1; last < legs.length; last++) {
      const after = legs[last];
      if (after.knots < minKnots) continue;
      for (let first = last - 1; first >= 0 && legs[first + 1].follows; first--) {
        const before = legs[first];
        const seconds = (after.start + after.end - before.start - before.end) / 2;
        if (seconds > maxMinutes * MINUTE) break;
        const degrees = Math.abs(wrapDegrees(after.course - before.course));
        if (degrees < minDegrees || before.knots < minKnots) continue;
        if (!isKnownLarge && places.isInshore(after)) continue;
        const reason = `Turned ${Math.round(degrees)}° in ${describeDuration(seconds)} at ${typicalKnots([before, after])}`;
        const strength = Math.sqrt((degrees / minDegrees) * ((maxMinutes * MINUTE) / seconds));
        seen.push(observedOver(legs.slice(first, last + 1), strength, reason));
      }
    }
    return seen;
  },
});
