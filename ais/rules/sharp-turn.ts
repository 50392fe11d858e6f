import { describeDuration, MINUTE } from '../calendar.js';
import { defineRule, habitual, type Observation, observedOver } from '../detection/rule.js';
import { wrapDegrees } from '../geodesy.js';
import { type Leg, typicalKnots } from '../legs.js';
import { setting } from '../setting.js';
import { ROAMING } from '../vessel.js';

/** A ship puts her helm hard over at speed only to avoid something. */
export const sharpTurn = defineRule({
  kind: 'sharp_turn',
  title: 'Sharp turn',
  firesWhen: 'A ship turns hard at speed, and does not do so by habit.',
  score: 2.9,
  group: 'turn',
  thresholds: {
    minDegrees: setting(60, 10, 180, 'A sharp turn is this large,'),
    maxMinutes: setting(2.5, 1, 20, 'within this time,'),
    minKnots: setting(10, 1, 70, 'at this speed,'),
    minLengthM: setting(50, 0, 450, 'by a vessel not known to be shorter; inshore, known to be twice as long'),
    habit: setting(4, 2, 1_000_000, 'A vessel that does it this often, such as a pilot boat, is not reported'),
  },
  detect({ vessel, legs, places }, { minDegrees, maxMinutes, minKnots, minLengthM }) {
    if (ROAMING.includes(vessel.vesselClass) || vessel.lengthM < minLengthM) return [];
    // Ferries and unnamed boats turn hard all day inshore; a ship that is known to be large should not.
    const isKnownLarge = vessel.lengthM >= 2 * minLengthM;
    const isExcused = (leg: Leg): boolean => !isKnownLarge && places.isInshore(leg);
    const seen: Observation[] = [];
    for (let last = 1; last < legs.length; last++) {
      if (legs[last].knots < minKnots) continue;
      for (let first = last - 1; first >= 0 && legs[first + 1].follows; first--) {
        const before = legs[first];
        const after = legs[last];
        const seconds = (after.start + after.end - before.start - before.end) / 2;
        if (seconds > maxMinutes * MINUTE) break;
        const degrees = Math.abs(wrapDegrees(after.course - before.course));
        if (degrees < minDegrees || before.knots < minKnots || isExcused(after)) continue;
        const reason = `Turned ${Math.round(degrees)}° in ${describeDuration(seconds)} at ${typicalKnots([before, after])}`;
        const severity = Math.sqrt((degrees / minDegrees) * ((maxMinutes * MINUTE) / seconds));
        seen.push(observedOver(legs.slice(first, last + 1), severity, reason));
      }
    }
    return seen;
  },
  explains: ['autoencoder'],
  routines: ({ habit }) => [{ ...habitual(habit), occasionOf: ({ start }) => start }],
});
