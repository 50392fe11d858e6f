import { HOUR } from '../calendar.js';
import { SLOW_ON_PURPOSE } from '../codes.js';
import { commonHere, DURATION, defineRule, observedOver, WAITING_AREA_DEGREES } from '../detection/rule.js';
import { describeMetres, metresBetween } from '../geodesy.js';
import { type Leg, netMetres, runsOf } from '../legs.js';
import { MAX_PORT_METRES } from '../place-index.js';
import { setting } from '../setting.js';
import { isShip, ROAMING } from '../vessel.js';

const MIN_DRIFT_METRES = 800;

/** A vessel that lingers far from any port may be waiting for one that does not transmit. */
export const loitering = defineRule({
  kind: 'loitering',
  title: 'Loitering',
  firesWhen: 'A vessel lingers for hours, far from any port or anchorage.',
  score: 3,
  group: 'loitering',
  thresholds: {
    maxKnots: setting(2, 0.1, 10, 'Loitering is below this speed,'),
    minHours: setting(3, 0.25, 240, 'for this long,'),
    fromPortMetres: setting(20_000, 0, MAX_PORT_METRES, 'this far from ports and anchorages'),
  },
  detect({ vessel, segment, sparseLegs, places, usual }, { maxKnots, fromPortMetres }) {
    if (ROAMING.includes(vessel.vesselClass)) return [];
    const reason = `Under ${maxKnots} kn for ${DURATION}, over ${describeMetres(fromPortMetres)} from any port or anchorage`;
    const lingers = (leg: Leg): boolean =>
      leg.knots < maxKnots &&
      !SLOW_ON_PURPOSE.includes(segment.nav_status[leg.to]) &&
      places.isOpenSea(leg, fromPortMetres, usual) &&
      (isShip(vessel) || !usual.isFishingGround(leg));
    // One that holds its position lies at anchor or works at a platform.
    const drifts = (run: Leg[]): boolean =>
      run.some((leg) => metresBetween(leg, run[0]) > MIN_DRIFT_METRES) || netMetres(segment, run) > MIN_DRIFT_METRES;
    return runsOf(sparseLegs, lingers, 0)
      .filter(drifts)
      .map((run) => observedOver(run, 1, reason));
  },
  explains: ['autoencoder', 'unusual_speed'],
  routines: () => [commonHere(4, WAITING_AREA_DEGREES)],
  minSeconds: ({ minHours }) => minHours * HOUR,
});
