import { HOUR } from '../calendar.js';
import { DURATION, defineRule, observedOver } from '../detection/rule.js';
import { describeMetres } from '../geodesy.js';
import { type Leg, runsOf } from '../legs.js';
import { MAX_PORT_METRES } from '../place-index.js';
import { setting } from '../setting.js';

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
  detect({ legs, places }, { maxKnots, fromPortMetres }) {
    const reason = `Under ${maxKnots} kn for ${DURATION}, over ${describeMetres(fromPortMetres)} from any port or anchorage`;
    const lingers = ({ knots, lat, lon }: Leg): boolean =>
      knots < maxKnots && places.isOpenSea(lat, lon, fromPortMetres);
    return runsOf(legs, lingers, 0).map((run) => observedOver(run, 1, reason));
  },
  minSeconds: ({ minHours }) => minHours * HOUR,
});
