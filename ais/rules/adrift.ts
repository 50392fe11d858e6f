import { median } from '../../util/statistics.js';
import { MINUTE } from '../calendar.js';
import { SLOW_ON_PURPOSE, STATUS } from '../codes.js';
import { commonHere, DURATION, defineRule, type Observation, ODD_MOVEMENT, observedOver } from '../detection/rule.js';
import { describeMetres, wrapDegrees } from '../geodesy.js';
import { type Leg, leeway, middleOf, netMetres, runsOf, typicalKnots } from '../legs.js';
import { setting } from '../setting.js';
import { isShip, mayBeShip } from '../vessel.js';

const MIN_KNOTS = 0.4;
/** A ship that swings at anchor also moves sideways, but gets nowhere. */
const MIN_METRES = 500;
const OUT_OF_HARBOUR_METRES = 2000;
/** She could be ashore within the hour or two. */
const LEE_SHORE_METRES = 3000;

/** Her last leg under power, if her speed then fell steadily, as when the engine stops, and she went on in another direction. */
function coasted(legs: Leg[], run: Leg[]): Leg | undefined {
  const before = legs.filter(({ end }) => end <= run[0].start && end > run[0].start - 40 * MINUTE);
  const underPower = before.findLast(({ knots }) => knots >= 8);
  const slowing = before.filter(({ start }) => underPower && start >= underPower.start);
  const isSteady =
    slowing.length >= 3 && slowing.every(({ knots }, index) => index === 0 || knots <= slowing[index - 1].knots + 0.3);
  return isSteady && Math.abs(wrapDegrees(middleOf(run).course - slowing[0].course)) >= 60 ? underPower : undefined;
}

/** A ship that has lost power slows, then moves with wind and current, her bow no longer pointing the way she goes. */
export const adrift = defineRule({
  kind: 'adrift',
  title: 'Adrift',
  firesWhen: 'A ship moves slowly sideways, or coasts to a drift, or drifts while "not under command".',
  score: 3.5,
  group: 'adrift',
  thresholds: {
    maxKnots: setting(3, 0.5, 10, 'A drift is slower than this'),
    minMinutes: setting(15, 5, 120, 'It must last this long'),
    minDegrees: setting(35, 10, 180, 'Her course must be this far from her heading'),
  },
  dueAt({ vessel, segment, legs }, { maxKnots, minDegrees }) {
    const isAdrift = (leg: Leg): boolean =>
      segment.nav_status[leg.to] === STATUS.notUnderCommand || (isShip(vessel) && leeway(segment, leg) >= minDegrees);
    return legs.find((leg) => leg.knots >= MIN_KNOTS && leg.knots < maxKnots && isAdrift(leg))?.end;
  },
  detect({ vessel, segment, legs, places, usual }, { maxKnots, minMinutes, minDegrees }) {
    if (!mayBeShip(vessel)) return [];
    const statusOf = ({ to }: Leg): number => segment.nav_status[to];
    const mayBeDrifting = (leg: Leg): boolean =>
      leg.knots >= MIN_KNOTS &&
      leg.knots < maxKnots &&
      !SLOW_ON_PURPOSE.includes(statusOf(leg)) &&
      places.metresFromLand(leg) > 0 &&
      !places.isNearPort(leg, OUT_OF_HARBOUR_METRES);
    const drifts = (test: (leg: Leg) => boolean, minutes = minMinutes): Leg[][] =>
      runsOf(legs, (leg) => mayBeDrifting(leg) && test(leg), minutes * MINUTE).filter(
        (run) => netMetres(segment, run) >= MIN_METRES && !usual.isBerth(middleOf(run)),
      );
    const observe = (run: Leg[], severity: number, what: string): Observation => {
      const fromLandAtStart = places.metresFromLand(run[0]);
      const fromLand = places.metresFromLand(run[run.length - 1]);
      const isSettingAshore = severity > 1 && fromLand < LEE_SHORE_METRES && fromLand < fromLandAtStart;
      if (!isSettingAshore) return observedOver(run, severity, what);
      const reason = `${what}, and is ${describeMetres(fromLand)} from the shore and closing`;
      return { ...observedOver(run, severity, reason), baseScore: 5 };
    };

    const disabled = drifts((leg) => statusOf(leg) === STATUS.notUnderCommand).map((run) =>
      observe(run, 3, `Drifted at ${typicalKnots(run)} for ${DURATION} while reporting "Not under command"`),
    );
    if (!isShip(vessel)) return disabled;
    const sideways = drifts((leg) => leeway(segment, leg) >= minDegrees).map((run) => {
      const degrees = Math.round(median(run.map((leg) => leeway(segment, leg))));
      return observe(
        run,
        coasted(legs, run) ? 2 : 1,
        `Moved at ${typicalKnots(run)} for ${DURATION}, her course ${degrees}° from her heading`,
      );
    });
    // Without a heading it takes longer to be sure, and a ship that slows down to anchor looks the same.
    const coasting = drifts((leg) => Number.isNaN(leeway(segment, leg)), 3 * minMinutes).flatMap((run) => {
      const underPower = places.isNearAnchorage(run[0], 5000, usual) ? undefined : coasted(legs, run);
      if (!underPower) return [];
      const reason = `Lost way from ${underPower.knots.toFixed(1)} kn, then drifted off her course at ${typicalKnots(run)} for ${DURATION}`;
      return observe(run, 1, reason);
    });
    return [...disabled, ...sideways, ...coasting];
  },
  explains: [...ODD_MOVEMENT, 'slow_passage'],
  routines: () => [commonHere(4)],
});
