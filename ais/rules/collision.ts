import { MINUTE } from '../calendar.js';
import { knotsOf } from '../detection/fixes.js';
import { defineRule, type Fix, habitual, neighbourhoodOf, ODD_MOVEMENT } from '../detection/rule.js';
import { describeMetres, KNOT, type Position } from '../geodesy.js';
import { magnitude, UNDER_WAY_KNOTS } from '../legs.js';
import { setting } from '../setting.js';
import { comesAlongside, hullMetres, isShip, mayBeShip } from '../vessel.js';

/** Positions are dead-reckoned this far back and ahead, since two ships never report at the moment they touch. */
const RECKONED_SECONDS = { back: 60, ahead: 30 };
/** The error of the positions, and of the antennas' places on the hulls. */
const SLACK_METRES = 40;
/** A silence counts only this far from a port. Nearer, a vessel may drop out of this check because it has berthed, or is a boat inshore. */
const SHIP_HEARD_METRES = 5000;
const BOAT_HEARD_METRES = 30_000;
/** A boat that has been struck is slower than this. */
const STRUCK_KNOTS = 3;
/** The effect of a collision shows within this time. */
const IMPACT_SECONDS = 200;
const SILENT_SECONDS = 10 * MINUTE;

interface Meeting extends Position {
  time: number;
  keys: number[];
  metres: number;
  closingKnots: number;
  /** Whether they came well within the hulls' reach, where vessels do not usually pass close. Less other evidence is then needed. */
  isDirectHit: boolean;
}

/** Ships pass close every day, and slow down or turn every day. Both in the same minute is a collision. */
export const collision = defineRule({
  kind: 'collision',
  title: 'Collision',
  firesWhen:
    'Two tracks meet within the reach of the hulls, and one vessel then stops, is thrown off her course or falls silent.',
  score: 6,
  group: 'impact',
  thresholds: {
    minKnots: setting(5, 1, 70, 'One of the two must be a ship making this speed'),
    minLostKnots: setting(3, 1, 70, 'A blow takes off this much speed between two reports, and a third of it'),
    minTurnRate: setting(25, 5, 360, 'Or it turns a ship by this many degrees a minute'),
  },
  detectInPairs({ places, vesselOf, usualFor }, { minKnots, minLostKnots, minTurnRate }) {
    const latest = new Map<number, Fix>();
    const meetings = new Map<number, Meeting>();
    const knotsBefore = (fix: Fix): number => knotsOf(fix) + Math.max(0, fix.lostKnots);

    /** What this fix shows of a collision, if anything. */
    function signOfImpact(fix: Fix, meeting: Meeting): string | undefined {
      if (fix.time < meeting.time - RECKONED_SECONDS.ahead || fix.time > meeting.time + IMPACT_SECONDS)
        return undefined;
      // A pilot's launch also runs up to a ship and drops to her speed. A boat that is struck stops.
      if (!mayBeShip(vesselOf(fix.key)) && !(meeting.isDirectHit && knotsOf(fix) < STRUCK_KNOTS)) return undefined;
      if (fix.lostKnots >= Math.max(minLostKnots, knotsBefore(fix) / 3))
        return `one went from ${knotsBefore(fix).toFixed(1)} to ${knotsOf(fix).toFixed(1)} kn`;
      const isThrown =
        meeting.isDirectHit && isShip(vesselOf(fix.key)) && knotsOf(fix) >= minKnots && fix.turnRate >= minTurnRate;
      return isThrown
        ? `one swung ${Math.round(fix.turnRate)}° in a minute at ${knotsOf(fix).toFixed(1)} kn`
        : undefined;
    }

    return {
      reachMetres: 2000,
      // A ship at anchor reports every three minutes.
      maxAgeSeconds: 7 * MINUTE,
      admits(fix) {
        const vessel = vesselOf(fix.key);
        if (comesAlongside(vessel)) return false;
        if (knotsBefore(fix) < UNDER_WAY_KNOTS) return isShip(vessel) && places.metresFromLand(fix) > 1500;
        return isShip(vessel) || !places.isInshore(fix);
      },
      compare(fix, other, east, north) {
        if (Math.max(knotsBefore(fix), knotsBefore(other)) < minKnots) return;
        if (knotsOf(other) >= UNDER_WAY_KNOTS && Math.abs(fix.time - other.time) > 2 * MINUTE) return;
        const closingEast = (other.east - fix.east) * KNOT;
        const closingNorth = (other.north - fix.north) * KNOT;
        const speed = magnitude(closingEast, closingNorth);
        const nearest = -(east * closingEast + north * closingNorth) / (speed * speed) || 0;
        const seconds = Math.max(-RECKONED_SECONDS.back, Math.min(RECKONED_SECONDS.ahead, nearest));
        const metres = magnitude(east + closingEast * seconds, north + closingNorth * seconds);
        const vessels = [vesselOf(fix.key), vesselOf(other.key)];
        // Ships on parallel courses touch with their sides, and crossing ones with their ends.
        const crossing =
          Math.abs(fix.east * other.north - fix.north * other.east) / (knotsOf(fix) * knotsOf(other)) || 1;
        const reach = SLACK_METRES + (Math.max(0.2, crossing) * (hullMetres(vessels[0]) + hullMetres(vessels[1]))) / 2;
        const closingKnots = Math.max(speed / KNOT, fix.lostKnots);
        if (metres > reach || closingKnots < 3) return;
        // A launch or a bunker barge comes up to a ship at anchor, and stops, as a matter of course.
        const needed = Math.min(knotsBefore(fix), knotsBefore(other)) < UNDER_WAY_KNOTS ? isShip : mayBeShip;
        if (![fix, other].some((each, index) => knotsBefore(each) >= minKnots && needed(vessels[index]))) return;
        // At a landing, ferries brake side by side.
        const isMerchant = vessels.some(({ vesselClass }) => vesselClass === 'cargo' || vesselClass === 'tanker');
        if (places.metresFromLand(fix) <= 0 && !isMerchant) return;
        const isDirectHit = metres <= reach / 2 && usualFor(vessels[0]).closeShare(fix) === 0;
        const meeting = {
          time: fix.time + seconds,
          lat: fix.lat,
          lon: fix.lon,
          keys: [fix.key, other.key],
          metres,
          closingKnots,
          isDirectHit,
        };
        const earlier = meetings.get(fix.key);
        if (earlier?.keys.includes(other.key) && earlier.metres <= metres && fix.time - earlier.time < IMPACT_SECONDS)
          return;
        for (const key of meeting.keys) meetings.set(key, meeting);
        return undefined;
      },
      followUp(fix) {
        latest.set(fix.key, fix);
        const meeting = meetings.get(fix.key);
        if (!meeting) return [];
        const otherKey = meeting.keys[0] === fix.key ? meeting.keys[1] : meeting.keys[0];
        const other = latest.get(otherKey) as Fix;
        const isOver = fix.time >= meeting.time + SILENT_SECONDS;
        const isSilent =
          isOver &&
          meeting.isDirectHit &&
          other.time <= meeting.time + MINUTE &&
          knotsOf(other) >= 3 &&
          places.isOpenSea(meeting, isShip(vesselOf(otherKey)) ? SHIP_HEARD_METRES : BOAT_HEARD_METRES);
        const sign =
          signOfImpact(fix, meeting) ??
          signOfImpact(other, meeting) ??
          (isSilent ? 'one has not been heard under way since' : undefined);
        if (sign || isOver) for (const key of meeting.keys) meetings.delete(key);
        if (!sign) return [];
        const { time, lat, lon, metres, closingKnots } = meeting;
        const reason = `The tracks met within ${describeMetres(Math.max(10, metres))}, closing at ${closingKnots.toFixed(1)} kn, and ${sign}`;
        return [
          {
            start: Math.round(Math.min(time, fix.time)),
            end: fix.time,
            lat,
            lon,
            otherKey,
            severity: Math.sqrt(closingKnots / 3),
            reason,
          },
        ];
      },
    };
  },
  explains: [...ODD_MOVEMENT, 'collision_risk', 'aground', 'adrift', 'slow_passage', 'silence', 'encounter'],
  // No place and no vessel sees three collisions in a month.
  routines: () => [habitual(3), { ...habitual(3), groupsOf: (episode) => [neighbourhoodOf(episode)] }],
});
