import { MINUTE } from '../../ais/calendar.js';
import { middleOf, minutesOf, runsOf, typicalKnots, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import { mayBeShip } from '../../ais/vessel.js';
import { DURATION, defineKind, observedOver } from '../kind.js';
import type { SailedLeg } from '../legs.js';

/** Water that busy traffic avoids is usually avoided for a reason. */
export const offRoute = defineKind({
  kind: 'off_route',
  title: 'Off the usual routes',
  firesWhen: 'A ship sails where, or in a direction that, none of many others nearby did.',
  gravity: 2.9,
  topic: 'movement',
  usualIn: { berth: 0.7, anchorage: 0.7 },
  isUsualForCraft: true,
  group: 'offRoute',
  thresholds: {
    minMinutes: setting(30, 1, 120, 'Time spent where, or in a direction that, no other vessel sailed,'),
    minPasses: setting(60, 30, 100_000, 'with this many passes nearby'),
  },
  detect({ vessel, legs, usual }, { minMinutes, minPasses }) {
    if (!mayBeShip(vessel)) return [];
    const passes = (leg: SailedLeg): number => usual.passesElsewhere(leg);
    const isOffRoute = (leg: SailedLeg): boolean =>
      leg.isDense && leg.knots >= UNDER_WAY_KNOTS && passes(leg) >= minPasses;
    return runsOf(legs, isOffRoute, minMinutes * MINUTE).map((run) => {
      const reason = `Sailed for ${DURATION} at ${typicalKnots(run)} where, or in a direction that, none of ${passes(middleOf(run))} others nearby did`;
      return observedOver(run, minutesOf(run) / minMinutes, reason);
    });
  },
});
