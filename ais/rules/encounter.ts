import { HOUR } from '../calendar.js';
import { commonHere, DURATION, defineRule, ODD_MOVEMENT } from '../detection/rule.js';
import { describeMetres } from '../geodesy.js';
import { MAX_LEG_SECONDS, magnitude } from '../legs.js';
import { MAX_PORT_METRES } from '../place-index.js';
import { setting } from '../setting.js';
import { comesAlongside, ROAMING } from '../vessel.js';

/** Two vessels that lie together at sea may be moving cargo or catch. The defaults are Global Fishing Watch's. */
export const encounter = defineRule({
  kind: 'encounter',
  title: 'Meeting at sea',
  firesWhen: 'Two vessels lie close together for hours, far from any port or anchorage.',
  score: 3.6,
  group: 'encounter',
  thresholds: {
    maxMetres: setting(500, 10, 5000, 'Two vessels meet within this distance,'),
    maxKnots: setting(2, 0.1, 10, 'below this speed,'),
    minHours: setting(2, 0.25, 240, 'for this long,'),
    fromPortMetres: setting(10_000, 0, MAX_PORT_METRES, 'this far from ports and anchorages'),
  },
  detectInPairs({ places, vesselOf, usualFor }, { maxMetres, maxKnots, fromPortMetres }) {
    const reason = `Within ${maxMetres} m of each other for ${DURATION}, under ${maxKnots} kn and over ${describeMetres(fromPortMetres)} from any port or anchorage`;
    return {
      reachMetres: maxMetres,
      maxAgeSeconds: MAX_LEG_SECONDS,
      admits: (fix, knots) => knots < maxKnots && places.isOpenSea(fix, fromPortMetres, usualFor(vesselOf(fix.key))),
      compare(fix, other, east, north) {
        if (magnitude(east, north) > maxMetres) return;
        const vessels = [vesselOf(fix.key), vesselOf(other.key)];
        // Boats fish side by side, and tugs and tenders lie by what they serve.
        if (vessels.every(({ vesselClass }) => ROAMING.includes(vesselClass)) || vessels.some(comesAlongside)) return;
        return { start: Math.min(other.time, fix.time), reason };
      },
    };
  },
  explains: [...ODD_MOVEMENT, 'slow_passage', 'adrift'],
  routines: () => [commonHere(4)],
  minSeconds: ({ minHours }) => minHours * HOUR,
});
