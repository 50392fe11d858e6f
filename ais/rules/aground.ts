import { describeDuration, HOUR, MINUTE } from '../calendar.js';
import { STATUS, type VesselClass } from '../codes.js';
import {
  DURATION,
  defineRule,
  habitual,
  type Observation,
  ODD_MOVEMENT,
  type SegmentContext,
} from '../detection/rule.js';
import { describeMetres, KNOT } from '../geodesy.js';
import { type Leg, netMetres, runsOf } from '../legs.js';
import { setting } from '../setting.js';
import { hullMetres, isShip, mayBeShip } from '../vessel.js';

const STILL_KNOTS = 0.5;
/** A ship at anchor swings further than this. */
const STILL_METRES = 80;
const APPROACH_SECONDS = 12 * MINUTE;
/** Further out, what stopped her is less likely to be the seabed. */
const SHOAL_METRES = 10_000;
/** A ship that stops from this speed has hit something, even at a berth. */
const HARD_LANDING_KNOTS = 10;

const QUICK_TO_STOP: VesselClass[] = ['passenger', 'high-speed craft'];

type Braking = { leg: Leg; knots: number; metres: number; severity: number };

/** Among the legs before she came to rest, the fastest from which she stopped in less distance than a ship of her length can. */
function hardestBraking(
  { vessel, segment, legs }: SegmentContext,
  rest: number,
  { minKnots, maxLengths }: Record<'minKnots' | 'maxLengths', number>,
): Braking | undefined {
  let hardest: Braking | undefined;
  let metres = 0;
  for (let index = rest - 1; legs[index + 1].follows; index--) {
    const leg = legs[index];
    if (legs[rest].start - leg.end > APPROACH_SECONDS) break;
    const sailed = leg.knots * KNOT * (leg.end - leg.start);
    const reported = segment.sog[leg.to];
    // Without SOG, the speed made good is that at the middle of the leg.
    const hasSog = !Number.isNaN(reported);
    const knots = hasSog ? Math.min(reported, leg.knots + 1) : leg.knots;
    const distance = hasSog ? metres : metres + sailed / 2;
    const severity = (maxLengths * hullMetres(vessel) * (Math.min(knots, 15) / 12) ** 1.5) / Math.max(30, distance);
    if (knots >= minKnots && severity >= 1 && knots > (hardest?.knots ?? 0))
      hardest = { leg, knots, metres: distance, severity };
    metres += sailed;
  }
  return hardest;
}

/** Even at full astern a ship needs many times her length to stop. One that stops sooner, and stays, has hit something. */
export const aground = defineRule({
  kind: 'aground',
  title: 'Aground',
  firesWhen: 'A ship stops in less distance than she can, and stays; or stops and reports "aground".',
  score: 5.3,
  group: 'aground',
  thresholds: {
    minKnots: setting(5, 2, 70, 'She must have been making this speed'),
    maxLengths: setting(4, 0.5, 20, 'From 12 kn she stops within this many of her lengths; from less, in fewer'),
    minMinutes: setting(5, 1, 120, 'She must then lie still for this long'),
  },
  dueAt({ vessel, legs }, { minMinutes }) {
    const rest = legs.find(({ knots }, at) => at > 0 && knots < STILL_KNOTS && legs[at - 1].knots >= STILL_KNOTS);
    return rest && mayBeShip(vessel) ? rest.start + minMinutes * MINUTE : undefined;
  },
  detect(context, rule) {
    const { vessel, segment, legs, places, usual } = context;
    // A receiver that has frozen also stands still, but goes on reporting the old speed.
    const reportsMoving = ({ to }: Leg): boolean => segment.sog[to] > 2;
    const isStill = (leg: Leg): boolean => leg.knots < STILL_KNOTS && !reportsMoving(leg);
    return runsOf(legs, isStill, rule.minMinutes * MINUTE).flatMap((run): Observation[] => {
      const [rest] = run;
      const settling = run.filter(({ start }) => start < rest.start + rule.minMinutes * MINUTE);
      // One repeated position is a stale report.
      if (run.length < 2 || !rest.follows || netMetres(segment, settling) > STILL_METRES) return [];
      const index = legs.indexOf(rest);
      const isBerth = places.isBerth(rest, usual);
      const fromLand = places.metresFromLand(rest);
      // No ship comes off the ground at speed. If she seems to, it was her reported position that stood still.
      const next = legs[index + run.length];
      if (next?.follows && next.knots >= 2 * rule.minKnots) return [];
      const place = { lat: rest.lat, lon: rest.lon, end: run[run.length - 1].end };
      const reportsAground = ({ to }: Leg): boolean => segment.nav_status[to] === STATUS.aground;

      const braking = mayBeShip(vessel) ? hardestBraking(context, index, rule) : undefined;
      // Ferries and craft of unknown size are built to stop short, and do so at every landing.
      const isQuickToStop = !isShip(vessel) || QUICK_TO_STOP.includes(vessel.vesselClass);
      const cameInFast = braking !== undefined && braking.knots >= HARD_LANDING_KNOTS;
      const isLanding = isQuickToStop
        ? isBerth || fromLand < 500 || places.isNearPort(rest, 3000)
        : isBerth && !cameInFast;
      if (braking && !isLanding) {
        const { leg, knots, metres, severity } = braking;
        const reason = `Went from ${knots.toFixed(1)} kn to rest in ${describeDuration(rest.start - leg.end)} and ${describeMetres(metres)}, and lay still for ${DURATION}`;
        const isSure = isShip(vessel) && (fromLand < SHOAL_METRES || run.some(reportsAground));
        const seen = { ...place, start: leg.end, severity, reason };
        return [isSure ? seen : { ...seen, title: 'Stopped abruptly', baseScore: 3.6 }];
      }
      if (isBerth || !run.some(reportsAground)) return [];
      const wasUnderWay = legs
        .slice(0, index)
        .some((leg) => rest.start - leg.end < HOUR && leg.knots >= 3 && !reportsAground(leg));
      if (!wasUnderWay) return [];
      return [{ ...place, start: rest.start, reason: `Stopped and reported "Aground", and lay still for ${DURATION}` }];
    });
  },
  explains: [...ODD_MOVEMENT, 'slow_passage', 'adrift', 'dragging_anchor', 'encounter'],
  // Nobody runs aground three times in a month.
  routines: () => [habitual(3)],
});
