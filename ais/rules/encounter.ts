import { HOUR } from '../calendar.js';
import { DURATION, defineRule } from '../detection/rule.js';
import { describeMetres } from '../geodesy.js';
import { MAX_LEG_SECONDS, magnitude } from '../legs.js';
import { MAX_PORT_METRES } from '../place-index.js';
import { setting } from '../setting.js';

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
  detectInPairs({ places }, { maxMetres, maxKnots, fromPortMetres }) {
    const reason = `Within ${maxMetres} m of each other for ${DURATION}, under ${maxKnots} kn and over ${describeMetres(fromPortMetres)} from any port or anchorage`;
    return {
      reachMetres: maxMetres,
      maxAgeSeconds: MAX_LEG_SECONDS,
      admits: ({ lat, lon }, knots) => knots < maxKnots && places.isOpenSea(lat, lon, fromPortMetres),
      compare: (fix, other, east, north) =>
        magnitude(east, north) > maxMetres ? undefined : { start: Math.min(other.time, fix.time), reason },
    };
  },
  minSeconds: ({ minHours }) => minHours * HOUR,
});
