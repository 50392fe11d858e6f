import { MINUTE } from '../calendar.js';
import { ROAMING } from '../codes.js';
import { DURATION, defineRule, observedOver } from '../detection/rule.js';
import { middleOf, minutesOf, runsOf } from '../legs.js';
import { MAX_PORT_METRES } from '../place-index.js';
import { setting } from '../setting.js';

/** Ships do not stop where everyone else passes through, unless something is wrong. */
export const stopInLane = defineRule({
  kind: 'stop_in_lane',
  title: 'Stopped in a lane',
  firesWhen: 'A ship stops where many others passed and none stopped. Needs a trained model.',
  score: 3,
  group: 'laneStop',
  thresholds: {
    maxKnots: setting(1, 0.1, 5, 'A vessel has stopped below this speed'),
    minMinutes: setting(15, 1, 120, 'for this long,'),
    minPasses: setting(15, 1, 100_000, 'where this many others passed and none stopped,'),
    fromPortMetres: setting(2500, 0, MAX_PORT_METRES, 'this far from any port'),
  },
  detect({ vessel, legs, places }, { maxKnots, minMinutes, minPasses, fromPortMetres }) {
    const { usual } = places;
    if (!usual || ROAMING.includes(vessel.vesselClass)) return [];
    return runsOf(legs, ({ knots }) => knots < maxKnots, minMinutes * MINUTE).flatMap((run) => {
      const { lat, lon, start } = middleOf(run);
      // A quay beside a narrow fairway is in the same cell as the fairway.
      if (places.isNearPort(lat, lon, fromPortMetres)) return [];
      const passes = usual.passesWithoutStopping(lat, lon, start);
      const reason = `Stopped for ${DURATION} in a lane, where none of ${passes} others that passed did`;
      return passes >= minPasses ? [observedOver(run, minutesOf(run) / minMinutes, reason)] : [];
    });
  },
});
