import { describeDuration, MINUTE } from '../calendar.js';
import { knotsOf } from '../detection/fixes.js';
import { commonHere, defineRule, habitual } from '../detection/rule.js';
import { describeMetres, KNOT } from '../geodesy.js';
import { magnitude } from '../legs.js';
import { setting } from '../setting.js';
import { comesAlongside, isShip, mayBeShip } from '../vessel.js';

/** Inshore, small craft pass within a boat's length all day, so only ships count, and only when much closer. */
const INSHORE_SHARE = 0.25;
/** Where this share of the vessels pass close to another, it is a channel. */
const CHANNEL_SHARE = 0.05;
/** Inshore, or where this many vessels use the same square kilometre, it is ordinary to meet on nearly opposite courses. */
const FAIRWAY_VESSELS = 20;
const MEETING_COSINE = -0.9;
/** About 5 km. */
const CHANNEL_CELL_DEGREES = 0.05;

/** Uses nothing later than each report, so a live feed warns before the ships meet. */
export const collisionRisk = defineRule({
  kind: 'collision_risk',
  title: 'Risk of collision',
  firesWhen: 'Two vessels under way are due to pass very close within minutes, outside a channel.',
  score: 3.6,
  group: 'collision',
  thresholds: {
    maxMetres: setting(200, 10, 2000, 'A risk is a closest approach within this distance (inshore, a quarter of it),'),
    maxMinutes: setting(6, 1, 30, 'due within this time,'),
    minKnots: setting(3, 0.5, 70, 'with both vessels making this speed'),
    minClosingKnots: setting(3, 0.1, 70, 'and closing at this one'),
    routinePairs: setting(6, 2, 1_000_000, 'Where this many pairs pass so close, it is a channel and not reported'),
  },
  detectInPairs: ({ places, vesselOf, usualFor }, rule) => ({
    // Two ships head-on at 20 kn.
    reachMetres: rule.maxMinutes * MINUTE * 40 * KNOT,
    // An older report says too little of where a vessel under way is now.
    maxAgeSeconds: 3 * MINUTE,
    admits: (fix, knots) => knots >= rule.minKnots && (isShip(vesselOf(fix.key)) || !places.isInshore(fix)),
    compare(fix, other, east, north) {
      const closingEast = (other.east - fix.east) * KNOT;
      const closingNorth = (other.north - fix.north) * KNOT;
      const speed = magnitude(closingEast, closingNorth);
      // The time to the closest point of approach. It is NaN for two vessels with the same velocity.
      const seconds = -(east * closingEast + north * closingNorth) / (speed * speed);
      const isSoon = seconds > 0 && seconds <= rule.maxMinutes * MINUTE;
      if (!isSoon || speed < rule.minClosingKnots * KNOT) return;
      const metres = magnitude(east + closingEast * seconds, north + closingNorth * seconds);
      if (metres > rule.maxMetres) return;
      if (places.isInshore(fix) && metres > rule.maxMetres * INSHORE_SHARE) return;
      const vessels = [fix, other].map(({ key }) => vesselOf(key));
      // Boats turn in their own length, and in a channel ships pass this close by habit.
      if (!vessels.some(mayBeShip) || usualFor(vessels[0]).closeShare(fix) >= CHANNEL_SHARE) return;
      const cosine = (fix.east * other.east + fix.north * other.north) / knotsOf(fix) / knotsOf(other);
      const isFairway = places.isInshore(fix) || usualFor(vessels[0]).vesselsThrough(fix) >= FAIRWAY_VESSELS;
      if (isFairway && cosine < MEETING_COSINE) return;
      const worksAlongside = vessels.some(comesAlongside);
      // A tug that meets a ship head-on is at risk like any other; one that draws up from astern or abeam is at work.
      if (worksAlongside && cosine > 0) return;

      const reason = `On course to pass ${describeMetres(metres)} apart in ${describeDuration(seconds)}, closing at ${(speed / KNOT).toFixed(1)} kn from ${describeMetres(magnitude(east, north))}`;
      const severity = Math.sqrt(
        (rule.maxMetres / Math.max(20, metres)) * ((rule.maxMinutes * MINUTE) / Math.max(30, seconds)),
      );
      return { start: fix.time, severity, reason };
    },
  }),
  explains: ['sharp_turn', 'autoencoder'],
  // In a river or a dredged channel every ship passes close to every other.
  routines: ({ routinePairs }) => [commonHere(routinePairs, CHANNEL_CELL_DEGREES), habitual(4)],
});
