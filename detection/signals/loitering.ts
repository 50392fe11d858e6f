import { HOUR } from '../../ais/calendar.js';
import { SLOW_ON_PURPOSE } from '../../ais/codes.js';
import { describeMetres, metresBetween } from '../../ais/geodesy.js';
import { middleOf, runsOf, typicalKnots } from '../../ais/legs.js';
import { MAX_PORT_METRES } from '../../ais/place-index.js';
import { setting } from '../../ais/setting.js';
import { ROAMING } from '../../ais/vessel.js';
import { DURATION, defineKind, observedOver } from '../kind.js';
import type { SailedLeg } from '../legs.js';

/** One that gets no further lies at anchor, or works at a platform. */
const MIN_DRIFT_METRES = 800;
const USUAL_ON_FISHING_GROUND = 0.6;

/** A vessel that lingers far from any port may be waiting for one that does not transmit. */
export const loitering = defineKind({
  kind: 'loitering',
  title: 'Loitering',
  firesWhen: 'A vessel lingers for hours, far from any port or anchorage.',
  gravity: 2.8,
  topic: 'movement',
  nature: 'delay',
  usualIn: { anchorage: 0.85, approach: 0.6, offing: 0.4 },
  isUsualForCraft: true,
  group: 'loitering',
  thresholds: {
    maxKnots: setting(2, 0.1, 10, 'Loitering is below this speed,'),
    minHours: setting(3, 0.25, 240, 'for this long,'),
    fromPortMetres: setting(20_000, 0, MAX_PORT_METRES, 'this far from ports and anchorages'),
  },
  detect({ vessel, legs, places, usual }, { maxKnots, fromPortMetres }) {
    if (ROAMING.includes(vessel.vesselClass)) return [];
    const lingers = (leg: SailedLeg): boolean =>
      leg.knots < maxKnots && !SLOW_ON_PURPOSE.includes(leg.status) && places.isOpenSea(leg, fromPortMetres);
    const drifts = (run: SailedLeg[]): boolean => run.some((leg) => metresBetween(leg, run[0]) > MIN_DRIFT_METRES);
    return runsOf(legs, lingers, 0)
      .filter(drifts)
      .map((run) => {
        const middle = middleOf(run);
        const reason = `Made ${typicalKnots(run)} for ${DURATION}, ${describeMetres(places.metresFromPort(middle))} from the nearest port`;
        const usualHere = usual.isFishingGround(middle) ? USUAL_ON_FISHING_GROUND : 0;
        return { ...observedOver(run, 1, reason), usualHere };
      });
  },
  minSeconds: ({ minHours }) => minHours * HOUR,
});
