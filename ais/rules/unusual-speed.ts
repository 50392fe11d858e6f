import { MINUTE } from '../calendar.js';
import { DURATION, defineRule, observedOver } from '../detection/rule.js';
import { type Leg, middleOf, runsOf, UNDER_WAY_KNOTS } from '../legs.js';
import { setting } from '../setting.js';
import { describeSpeed, speedExcess } from '../usual-traffic.js';
import { mayBeShip } from '../vessel.js';

/** Vessels of one class keep much the same speed in one place. */
export const unusualSpeed = defineRule({
  kind: 'unusual_speed',
  title: 'Unusual speed',
  firesWhen: 'A vessel stays well outside the speeds of its class in that place and direction.',
  score: 2.8,
  group: 'speed',
  thresholds: {
    minExcess: setting(
      1.5,
      0.1,
      20,
      "How far outside its class's range, in units of 1 kn plus a quarter of the range,",
    ),
    minMinutes: setting(15, 1, 120, 'and for how long'),
  },
  detect({ vessel, legs, usual }, { minExcess, minMinutes }) {
    const { vesselClass } = vessel;
    if (vesselClass === 'unspecified' || !mayBeShip(vessel)) return [];
    const { ownKnots } = usual;
    const excess = (leg: Leg): number => {
      // A fast ship at her own cruising speed is only a fast ship.
      if (leg.knots < UNDER_WAY_KNOTS || Math.abs(leg.knots / ownKnots - 1) < 0.2) return 0;
      const range = usual.speeds(leg);
      return range ? speedExcess(leg.knots, range) / minExcess : 0;
    };
    return runsOf(legs, (leg) => excess(leg) >= 1, minMinutes * MINUTE).flatMap((run) => {
      const leg = middleOf(run);
      const range = usual.speeds(leg);
      if (!range) return [];
      return [observedOver(run, excess(leg), `${describeSpeed(leg.knots, vesselClass, range)}, for ${DURATION}`)];
    });
  },
  explains: ['autoencoder'],
});
