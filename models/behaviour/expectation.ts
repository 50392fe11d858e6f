/** What the behaviour model expected of each leg, in knots and degrees. */

import type { Period } from '../../ais/calendar.js';
import { compassDegrees, RADIANS } from '../../ais/geodesy.js';
import { UNDER_WAY_KNOTS } from '../../ais/legs.js';
import type { SlotLeg } from '../../ais/slots.js';
import type { WindowPrediction } from './prediction.js';
import { CHANNELS, type LegWindow } from './windows.js';

export interface Expectation extends Period {
  knots: number;
  lowKnots: number;
  highKnots: number;
  /** The course of the leg before, with the expected turn. Null for a vessel at rest. */
  course: number | null;
  /** To either side. */
  courseLeeway: number | null;
}

/** Nine in ten errors of a Student-t with four degrees of freedom lie within this many spreads. */
const RANGE_SPREADS = 2.132;
const TURN = CHANNELS.indexOf('turn');
const PACE = CHANNELS.indexOf('pace');

/** A leg is in several windows. The first is used, since it has seen least of what followed. */
export function expectationsOf(windows: LegWindow[], predict: (window: LegWindow) => WindowPrediction): Expectation[] {
  const byLeg = new Map<SlotLeg, Expectation>();
  for (const window of windows) {
    const { expected, spread } = predict(window);
    for (const [index, leg] of window.legs.entries()) {
      if (byLeg.has(leg)) continue;
      const rangeOf = (channel: number): number[] => {
        const at = index * CHANNELS.length + channel;
        return [-RANGE_SPREADS, 0, RANGE_SPREADS].map((spreads) => Math.sinh(expected[at] + spreads * spread[at]));
      };
      const [lowKnots, knots, highKnots] = rangeOf(PACE).map((pace) => Math.max(0, window.cruiseKnots + 2 * pace));
      // A turn is measured as its angle times the lower speed of the two legs.
      const lowerKnots = Math.min(leg.knots, leg.knots - leg.change);
      const degrees = (turn: number): number => turn / lowerKnots / RADIANS;
      const [left, turn, right] = rangeOf(TURN).map(degrees);
      const steering =
        lowerKnots < UNDER_WAY_KNOTS
          ? { course: null, courseLeeway: null }
          : {
              course: compassDegrees(leg.course - degrees(leg.turn) + turn),
              courseLeeway: Math.min(180, (right - left) / 2),
            };
      byLeg.set(leg, { start: leg.start, end: leg.end, knots, lowKnots, highKnots, ...steering });
    }
  }
  return [...byLeg.values()];
}
