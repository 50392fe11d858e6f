import { MINUTE } from '../calendar.js';
import { commonHere, DURATION, defineRule, observedOver } from '../detection/rule.js';
import { middleOf, minutesOf, runsOf } from '../legs.js';
import { MAX_PORT_METRES } from '../place-index.js';
import { setting } from '../setting.js';
import { mayBeShip } from '../vessel.js';

/** Ships do not stop where everyone else passes through, unless something is wrong. */
export const stopInLane = defineRule({
  kind: 'stop_in_lane',
  title: 'Stopped in a lane',
  firesWhen: 'A ship stops where many others passed and none stopped.',
  score: 3,
  group: 'laneStop',
  thresholds: {
    maxKnots: setting(1, 0.1, 5, 'A vessel has stopped below this speed'),
    minMinutes: setting(15, 1, 120, 'for this long,'),
    minPasses: setting(15, 1, 100_000, 'where this many others passed and none stopped,'),
    fromPortMetres: setting(2500, 0, MAX_PORT_METRES, 'this far from any port'),
  },
  detect({ vessel, legs, places, usual }, { maxKnots, minMinutes, minPasses, fromPortMetres }) {
    if (!mayBeShip(vessel)) return [];
    return runsOf(legs, ({ knots }) => knots < maxKnots, minMinutes * MINUTE).flatMap((run) => {
      const place = middleOf(run);
      // A quay beside a narrow fairway is in the same cell as the fairway.
      if (!places.isOpenSea(place, fromPortMetres)) return [];
      const passes = usual.isNearAnchorage(place, 3000) ? 0 : usual.vesselsThrough(place);
      const reason = `Stopped for ${DURATION} in a lane that ${passes} others passed through, where vessels do not usually stop`;
      return passes >= minPasses ? [observedOver(run, Math.sqrt(minutesOf(run) / minMinutes), reason)] : [];
    });
  },
  explains: ['autoencoder', 'unusual_speed', 'loitering'],
  routines: () => [commonHere(4)],
});
