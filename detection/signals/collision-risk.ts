import { describeDuration, MINUTE } from '../../ais/calendar.js';
import { describeMetres, KNOT } from '../../ais/geodesy.js';
import { magnitude } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import { isShip, mayBeShip } from '../../ais/vessel.js';
import { clamp } from '../../util/statistics.js';
import { defineKind } from '../kind.js';
import { approachOf, cosineBetween } from '../pairs/fixes.js';

/** Inshore, vessels follow the bends of a fairway, so only a much closer approach is a risk. */
const INSHORE_SHARE = 0.25;
/** Two ships head-on at 20 kn. */
const MAX_CLOSING_KNOTS = 40;
/** An older report says too little of where a vessel under way is now. */
const MAX_AGE_SECONDS = 3 * MINUTE;
/** An approach is predicted no more exactly than this. */
const FINEST = { metres: 20, seconds: 30 };
/** Where this share of the vessels pass close to another, it is wholly ordinary. */
const CHANNEL_SHARE = 0.05;
/** In a fairway, each keeps to her side, so it is ordinary to meet on nearly opposite courses. A fairway is inshore, or has this many vessels. */
const MEETING = { cosine: -0.9, vessels: 20, usual: 0.8 };

/** Uses nothing later than each report, so a live feed warns before the ships meet. */
export const collisionRisk = defineKind({
  kind: 'collision_risk',
  title: 'Risk of collision',
  firesWhen: 'Two vessels under way are due to pass very close within minutes.',
  gravity: 3.6,
  topic: 'movement',
  nature: 'near miss',
  usualIn: { berth: 0.8, channel: 0.8, anchorage: 0.4, approach: 0.2 },
  isUsualForCraft: true,
  group: 'collision',
  thresholds: {
    maxMetres: setting(200, 10, 2000, 'A risk is a closest approach within this distance (inshore, a quarter of it),'),
    maxMinutes: setting(6, 1, 30, 'due within this time,'),
    minKnots: setting(3, 0.5, 70, 'with both vessels making this speed'),
    minClosingKnots: setting(3, 0.1, 70, 'and closing at this one'),
  },
  detectInPairs: ({ places, vesselOf, usualFor }, { maxMetres, maxMinutes, minKnots, minClosingKnots }) => ({
    reachMetres: maxMinutes * MINUTE * MAX_CLOSING_KNOTS * KNOT,
    maxAgeSeconds: MAX_AGE_SECONDS,
    admits: (fix, knots) => knots >= minKnots && (isShip(vesselOf(fix.key)) || !places.isInshore(fix)),
    compare(fix, other, east, north) {
      const { seconds, closingKnots, metresAt } = approachOf(fix, other, east, north);
      const isSoon = seconds > 0 && seconds <= maxMinutes * MINUTE;
      if (!isSoon || closingKnots < minClosingKnots) return;
      const metres = metresAt(seconds);
      if (metres > maxMetres) return;
      const isInshore = places.isInshore(fix);
      if (isInshore && metres > maxMetres * INSHORE_SHARE) return;
      // Boats turn in their own length.
      if (!mayBeShip(vesselOf(fix.key)) && !mayBeShip(vesselOf(other.key))) return;

      const usual = usualFor(vesselOf(fix.key));
      const isFairway = isInshore || usual.vesselsThrough(fix) >= MEETING.vessels;
      const isMeeting = isFairway && cosineBetween(fix, other) < MEETING.cosine;
      const usualHere = Math.max(isMeeting ? MEETING.usual : 0, clamp(usual.closeShare(fix) / CHANNEL_SHARE, 0, 1));
      const closeness = maxMetres / Math.max(FINEST.metres, metres);
      const urgency = (maxMinutes * MINUTE) / Math.max(FINEST.seconds, seconds);
      const reason = `On course to pass ${describeMetres(metres)} apart in ${describeDuration(seconds)}, closing at ${closingKnots.toFixed(1)} kn from ${describeMetres(magnitude(east, north))}`;
      return { start: fix.time, strength: Math.sqrt(closeness * urgency), usualHere, reason };
    },
  }),
});
