import { MINUTE } from '../../ais/calendar.js';
import { middleOf, runsOf, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import { describeSpeed, speedExcess } from '../../ais/usual-traffic.js';
import { mayBeShip } from '../../ais/vessel.js';
import { DURATION, defineKind, observedOver } from '../kind.js';
import type { SailedLeg } from '../legs.js';

/** A fast ship this near to her own cruising speed is only a fast ship. */
const OWN_SPEED_SHARE = 0.2;

/** Vessels of one class keep much the same speed in one place. */
export const unusualSpeed = defineKind({
  kind: 'unusual_speed',
  title: 'Unusual speed',
  firesWhen: 'A vessel stays well outside the speeds of its class in that place and direction.',
  gravity: 2.8,
  topic: 'movement',
  nature: 'delay',
  isUsualForCraft: true,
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
    const excess = (leg: SailedLeg): number => {
      if (!leg.isDense || leg.knots < UNDER_WAY_KNOTS || Math.abs(leg.knots / ownKnots - 1) < OWN_SPEED_SHARE) return 0;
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
});
