import { MINUTE } from '../../ais/calendar.js';
import { NAV_STATUS_NAMES, STATUS } from '../../ais/codes.js';
import { type Leg, middleOf, minutesOf, runsOf, typicalKnots } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import type { Track } from '../../ais/track.js';
import { DURATION, defineKind, observedOver } from '../kind.js';

const claimsRest = (status: number): boolean => status === STATUS.anchored || status === STATUS.moored;
const contradicts = ({ nav_status: status }: Track, { from, to, knots }: Leg, minKnots: number): boolean =>
  knots >= minKnots && claimsRest(status[from]) && claimsRest(status[to]);

/** The crew sets the status by hand, and other ships rely on it. */
export const movingWhileMoored = defineKind({
  kind: 'moving_while_moored',
  title: 'Under way while reporting at rest',
  firesWhen: 'A vessel makes way while it reports "moored" or "at anchor".',
  gravity: 2.5,
  topic: 'particulars',
  group: 'moored',
  thresholds: {
    minKnots: setting(3, 0.5, 70, 'Speed that contradicts "moored" or "at anchor",'),
    minMinutes: setting(20, 1, 120, 'if kept up this long'),
  },
  dueAt: ({ segment, legs }, { minKnots }) => legs.find((leg) => contradicts(segment, leg, minKnots))?.end,
  detect({ segment, legs }, { minKnots, minMinutes }) {
    const { nav_status: status } = segment;
    return runsOf(legs, (leg) => contradicts(segment, leg, minKnots), minMinutes * MINUTE).map((run) => {
      const reason = `Made ${typicalKnots(run)} for ${DURATION} while reporting "${NAV_STATUS_NAMES[status[middleOf(run).to]]}"`;
      return observedOver(run, Math.sqrt(minutesOf(run) / minMinutes), reason);
    });
  },
});
