import { MINUTE } from '../calendar.js';
import { DURATION, defineRule, observedOver } from '../detection/rule.js';
import { type Leg, middleOf, minutesOf, runsOf, typicalKnots, UNDER_WAY_KNOTS } from '../legs.js';
import { setting } from '../setting.js';
import { mayBeShip } from '../vessel.js';

/** Water that busy traffic avoids is usually avoided for a reason. */
export const offRoute = defineRule({
  kind: 'off_route',
  title: 'Off the usual routes',
  firesWhen: 'A ship sails where, or in a direction that, none of many others nearby did.',
  score: 2.9,
  group: 'offRoute',
  thresholds: {
    minMinutes: setting(30, 1, 120, 'Time spent where, or in a direction that, no other vessel sailed,'),
    minPasses: setting(60, 30, 100_000, 'with this many passes nearby'),
  },
  detect({ vessel, legs, usual }, { minMinutes, minPasses }) {
    if (!mayBeShip(vessel)) return [];
    const passes = (leg: Leg): number => usual.passesElsewhere(leg);
    const isOffRoute = (leg: Leg): boolean => leg.knots >= UNDER_WAY_KNOTS && passes(leg) >= minPasses;
    return runsOf(legs, isOffRoute, minMinutes * MINUTE).map((run) => {
      const reason = `Sailed for ${DURATION} at ${typicalKnots(run)} where, or in a direction that, none of ${passes(middleOf(run))} others nearby did`;
      return observedOver(run, minutesOf(run) / minMinutes, reason);
    });
  },
});
