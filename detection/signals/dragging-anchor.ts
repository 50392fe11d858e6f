import { MINUTE } from '../../ais/calendar.js';
import { STATUS } from '../../ais/codes.js';
import { describeMetres, wrapDegrees } from '../../ais/geodesy.js';
import { minutesOf, netMetres, runsOf, typicalKnots } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import { mayBeShip } from '../../ais/vessel.js';
import { median } from '../../util/statistics.js';
import { defineKind, observedOver } from '../kind.js';
import { lastOf, legsBefore, type SailedLeg } from '../legs.js';

const MIN_KNOTS = 0.3;
/** Her anchor was holding if she was heard to lie still for `minutes` of the `seconds` before. */
const HOLDING = { seconds: 30 * MINUTE, minutes: 20 };
/** Crews often leave the status as it was when they sail, but then she goes within this angle of her heading. */
const BOW_FIRST_DEGREES = 60;
/** The chain that a ship commonly has out. */
const SCOPE_METRES = 275;
/** A ship of unknown size may swing as far as the largest. */
const LARGEST_HULL_METRES = 350;
/** If she has not turned by `degrees`, she has not swung, and `metres` is more than her chain can give. */
const STRAIGHT_ASTERN = { degrees: 45, metres: 400 };
/** Without a heading, it takes this many times longer to tell a drag from getting under way. */
const WITHOUT_HEADING = 2;
const LEE_SHORE = { metres: 1500, gravity: 5.2 };

const isAnchored = ({ status }: SailedLeg): boolean => status === STATUS.anchored;

function movesAtAnchor(leg: SailedLeg, maxKnots: number): boolean {
  const goesBowFirst = leg.leeway < BOW_FIRST_DEGREES;
  return leg.isDense && leg.knots >= MIN_KNOTS && leg.knots < maxKnots && isAnchored(leg) && !goesBowFirst;
}

function wasHolding(legs: SailedLeg[], first: SailedLeg): boolean {
  const before = legsBefore(legs, first, HOLDING.seconds);
  if (!first.follows || minutesOf(before) < HOLDING.minutes) return false;
  return (
    before.every((leg) => isAnchored(leg) && leg.isAtRest) && median(before.map(({ knots }) => knots)) <= MIN_KNOTS
  );
}

/** A ship whose anchor holds stays within a circle, and turns as she swings. One that drags goes astern or sideways, and on. */
export const draggingAnchor = defineKind({
  kind: 'dragging_anchor',
  title: 'Dragging anchor',
  firesWhen: 'A ship that has been lying at anchor moves off further than she can swing, and not bow first.',
  gravity: 4.2,
  topic: 'movement',
  nature: 'slipping',
  isUsualForCraft: true,
  group: 'dragging',
  thresholds: {
    maxKnots: setting(3, 0.5, 10, 'Faster than this, she is under way'),
    minMinutes: setting(15, 5, 120, 'She must move for this long'),
  },
  dueAt: ({ legs }, { maxKnots }) => legs.find((leg) => movesAtAnchor(leg, maxKnots))?.end,
  detect({ vessel, segment, legs, places }, { maxKnots, minMinutes }) {
    if (!mayBeShip(vessel)) return [];
    return runsOf(legs, (leg) => movesAtAnchor(leg, maxKnots), minMinutes * MINUTE).flatMap((run) => {
      const first = run[0];
      const last = lastOf(run);
      const swung = Math.abs(wrapDegrees(last.heading - segment.heading[first.from]));

      const isLongEnough = !Number.isNaN(swung) || minutesOf(run) >= WITHOUT_HEADING * minMinutes;
      const swingMetres = 2 * ((vessel.lengthM || LARGEST_HULL_METRES) + SCOPE_METRES);
      const limit = swung < STRAIGHT_ASTERN.degrees ? STRAIGHT_ASTERN.metres : swingMetres;
      const metres = netMetres(segment, run);
      if (metres < limit || !isLongEnough || !wasHolding(legs, first)) return [];

      const reason = `Moved ${describeMetres(metres)} at ${typicalKnots(run)} while reporting "At anchor"`;
      const fromLand = places.metresFromLand(last);
      const isSettingAshore = fromLand < LEE_SHORE.metres && fromLand < places.metresFromLand(first);
      const gravity = isSettingAshore ? LEE_SHORE.gravity : undefined;
      return { ...observedOver(run, Math.sqrt(metres / limit), reason), gravity };
    });
  },
});
