import { HOUR } from '../../ais/calendar.js';
import { describeMetres } from '../../ais/geodesy.js';
import { MAX_PORT_METRES } from '../../ais/place-index.js';
import { setting } from '../../ais/setting.js';
import { comesAlongside, ROAMING } from '../../ais/vessel.js';
import { DURATION, defineKind } from '../kind.js';
import { lyingTogether } from '../pairs/together.js';

/** Two vessels that lie together at sea may be moving cargo or catch. The defaults are Global Fishing Watch's. */
export const encounter = defineKind({
  kind: 'encounter',
  title: 'Meeting at sea',
  firesWhen: 'Two vessels lie close together for hours, far from any port or anchorage.',
  gravity: 3.8,
  topic: 'movement',
  usualIn: { anchorage: 0.85, approach: 0.4 },
  group: 'encounter',
  thresholds: {
    maxMetres: setting(500, 10, 5000, 'Two vessels meet within this distance,'),
    maxKnots: setting(2, 0.1, 10, 'below this speed,'),
    minHours: setting(2, 0.25, 240, 'for this long, by their positions every ten minutes,'),
    fromPortMetres: setting(10_000, 0, MAX_PORT_METRES, 'this far from ports and anchorages'),
  },
  detectInPairs: ({ places, vesselOf }, { maxMetres, maxKnots, fromPortMetres }) =>
    lyingTogether({
      maxMetres,
      maxKnots,
      admits: (fix) => places.isOpenSea(fix, fromPortMetres),
      seen(fix, other, metres) {
        const vessels = [vesselOf(fix.key), vesselOf(other.key)];
        // Boats fish side by side, and tugs and tenders lie by what they serve. Neither moves cargo.
        if (vessels.every(({ vesselClass }) => ROAMING.includes(vesselClass)) || vessels.some(comesAlongside)) return;
        const reason = `Lay together for ${DURATION}, at first ${describeMetres(metres)} apart`;
        return { start: fix.time, reason };
      },
    }),
  minSeconds: ({ minHours }) => minHours * HOUR,
});
