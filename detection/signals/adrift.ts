import { MINUTE } from '../../ais/calendar.js';
import { SLOW_ON_PURPOSE, STATUS } from '../../ais/codes.js';
import { describeMetres, wrapDegrees } from '../../ais/geodesy.js';
import { middleOf, minutesOf, netMetres, runsOf, typicalKnots } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import { isShip, mayBeShip } from '../../ais/vessel.js';
import { median } from '../../util/statistics.js';
import { DURATION, defineKind, type Observation, observedOver, type SegmentContext } from '../kind.js';
import { lastOf, legsBefore, type SailedLeg } from '../legs.js';

const MIN_KNOTS = 0.4;
/** A ship that swings at anchor also moves sideways, but gets nowhere. */
const MIN_METRES = 500;
/** Within `metres`, she could be ashore in an hour or two. A ship that only moves sideways for under `minutes` may be manoeuvring. */
const LEE_SHORE = { metres: 3000, minutes: 45, gravity: 5.2, usualIn: { berth: 0.85, channel: 0.85, anchorage: 0.5 } };
/** With her engine stopped, a ship slows steadily from this speed within this time, and then goes where the wind takes her. */
const COASTING = { knots: 8, seconds: 40 * MINUTE, legs: 3, slackKnots: 0.3, degrees: 60 };
/** Without a heading it takes this many times longer to be sure. */
const WITHOUT_HEADING = 3;
const STRENGTH = { sideways: 1, afterCoasting: 2, declared: 3 };

/** Her last leg under power, if she coasted into this drift. */
function coastedFrom(legs: SailedLeg[], run: SailedLeg[]): SailedLeg | undefined {
  const before = legsBefore(legs, run[0], COASTING.seconds);
  const underPower = before.findLastIndex(({ knots }) => knots >= COASTING.knots);
  const slowing = underPower < 0 ? [] : before.slice(underPower);
  if (slowing.length < COASTING.legs) return undefined;
  const isSteady = slowing.slice(1).every(({ knots }, at) => knots <= slowing[at].knots + COASTING.slackKnots);
  const veered = Math.abs(wrapDegrees(middleOf(run).course - slowing[0].course));
  return isSteady && veered >= COASTING.degrees ? slowing[0] : undefined;
}

/** It is far graver if she has lost power and sets towards a near shore. */
function observe({ places }: SegmentContext, run: SailedLeg[], strength: number, what: string): Observation {
  const fromLand = places.metresFromLand(lastOf(run));
  const isClosing = fromLand < LEE_SHORE.metres && fromLand < places.metresFromLand(run[0]);
  const hasLostPower = strength > STRENGTH.sideways || minutesOf(run) >= LEE_SHORE.minutes;
  if (!hasLostPower || !isClosing) return observedOver(run, strength, what);
  const reason = `${what}, and is ${describeMetres(fromLand)} from the shore and closing`;
  const { gravity, usualIn } = LEE_SHORE;
  return {
    ...observedOver(run, strength, reason),
    title: 'Adrift, and setting towards the shore',
    nature: 'slipping',
    gravity,
    usualIn,
  };
}

const isDisabled = ({ status }: SailedLeg): boolean => status === STATUS.notUnderCommand;

/** A ship that has lost power slows, then moves with wind and current, her bow no longer pointing the way she goes. */
export const adrift = defineKind({
  kind: 'adrift',
  title: 'Adrift',
  firesWhen: 'A ship moves slowly sideways, or coasts to a drift, or drifts while "not under command".',
  gravity: 3.5,
  topic: 'movement',
  nature: 'delay',
  usualIn: { berth: 0.85, anchorage: 0.5, approach: 0.3, offing: 0.15 },
  isUsualForCraft: true,
  group: 'adrift',
  thresholds: {
    maxKnots: setting(3, 0.5, 10, 'A drift is slower than this'),
    minMinutes: setting(15, 5, 120, 'It must last this long'),
    minDegrees: setting(35, 10, 180, 'Her course must be this far from her heading'),
  },
  dueAt({ vessel, legs }, { maxKnots, minDegrees }) {
    const isAdrift = (leg: SailedLeg): boolean => isDisabled(leg) || (isShip(vessel) && leg.leeway >= minDegrees);
    return legs.find((leg) => leg.knots >= MIN_KNOTS && leg.knots < maxKnots && isAdrift(leg))?.end;
  },
  detect(context, { maxKnots, minMinutes, minDegrees }) {
    const { vessel, segment, legs, places } = context;
    if (!mayBeShip(vessel)) return [];
    const isSlow = (leg: SailedLeg): boolean =>
      leg.isDense && leg.knots >= MIN_KNOTS && leg.knots < maxKnots && !SLOW_ON_PURPOSE.includes(leg.status);
    const drifts = (test: (leg: SailedLeg) => boolean, minutes = minMinutes): SailedLeg[][] =>
      runsOf(legs, (leg) => isSlow(leg) && test(leg) && places.metresFromLand(leg) > 0, minutes * MINUTE).filter(
        (run) => netMetres(segment, run) >= MIN_METRES,
      );

    const disabled = drifts(isDisabled).map((run) => {
      const what = `Drifted at ${typicalKnots(run)} for ${DURATION} while reporting "Not under command"`;
      return observe(context, run, STRENGTH.declared, what);
    });
    const sideways = drifts(({ leeway }) => leeway >= minDegrees).map((run) => {
      const degrees = Math.round(median(run.map(({ leeway }) => leeway)));
      const what = `Moved at ${typicalKnots(run)} for ${DURATION}, her course ${degrees}° from her heading`;
      return observe(context, run, coastedFrom(legs, run) ? STRENGTH.afterCoasting : STRENGTH.sideways, what);
    });
    if (!isShip(vessel)) return [...disabled, ...sideways];
    const coasting = drifts(({ leeway }) => Number.isNaN(leeway), WITHOUT_HEADING * minMinutes).flatMap((run) => {
      const underPower = coastedFrom(legs, run);
      if (!underPower) return [];
      const what = `Lost way from ${underPower.knots.toFixed(1)} kn, then drifted off her course at ${typicalKnots(run)} for ${DURATION}`;
      return observedOver(run, 1, what);
    });
    return [...disabled, ...sideways, ...coasting];
  },
});
