import { HOUR, MINUTE } from '../../ais/calendar.js';
import { STATUS } from '../../ais/codes.js';
import { describeMetres, KNOT } from '../../ais/geodesy.js';
import { netMetres, runsOf, UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import { hullMetres, isShip, mayBeShip } from '../../ais/vessel.js';
import { defineKind, type Observation, type SegmentContext } from '../kind.js';
import { lastOf, legsBefore, type SailedLeg } from '../legs.js';

const STILL_KNOTS = 0.5;
/** A ship at anchor swings further than this. */
const STILL_METRES = 80;
const APPROACH_SECONDS = 12 * MINUTE;
/** Her stopping distance is known at `knots`, and grows with her speed to this `power`, up to `maxKnots`. */
const STOPPING = { knots: 12, power: 1.5, maxKnots: 15 };
/** Positions are no more exact than this. */
const MIN_METRES = 30;
/** Further out, what stopped her is less likely to be the seabed. */
const DEEP_WATER = { metres: 10_000, gravity: 3.8 };
/** A vessel of unknown size may be a boat, which stops so short by herself. */
const UNKNOWN_SIZE_GRAVITY = 2.5;
/** A ship that says she is aground must have made this speed in the hour before. Crews leave a wrong status set for weeks. */
const MOVING_KNOTS = 3;

type Thresholds = Record<'minKnots' | 'maxLengths' | 'minMinutes', number>;
type Braking = { leg: SailedLeg; knots: number; metres: number; strength: number };

/** Among the legs before she came to rest, the fastest from which she stopped in less distance than a ship of her length can. */
function hardestBraking(
  { vessel, legs }: SegmentContext,
  rest: SailedLeg,
  thresholds: Thresholds,
): Braking | undefined {
  let hardest: Braking | undefined;
  let metres = 0;
  for (let index = legs.indexOf(rest) - 1; legs[index + 1].follows; index--) {
    const leg = legs[index];
    if (!leg.isDense || rest.start - leg.end > APPROACH_SECONDS) break;
    const sailed = leg.knots * KNOT * (leg.end - leg.start);
    // Without SOG, the speed made good is that at the middle of the leg.
    const hasSog = !Number.isNaN(leg.sog);
    const knots = hasSog ? Math.min(leg.sog, leg.knots + 1) : leg.knots;
    const distance = hasSog ? metres : metres + sailed / 2;
    const bySpeed = (Math.min(knots, STOPPING.maxKnots) / STOPPING.knots) ** STOPPING.power;
    const strength = (thresholds.maxLengths * hullMetres(vessel) * bySpeed) / Math.max(MIN_METRES, distance);
    if (knots >= thresholds.minKnots && strength >= 1 && knots > (hardest?.knots ?? 0))
      hardest = { leg, knots, metres: distance, strength };
    metres += sailed;
  }
  return hardest;
}

/** A receiver that has frozen also stands still. But it goes on reporting the old speed, or the ship is next heard at full speed. */
function rests({ segment, legs }: SegmentContext, { minKnots, minMinutes }: Thresholds): SailedLeg[][] {
  const isStill = (leg: SailedLeg): boolean => leg.isDense && leg.knots < STILL_KNOTS && !(leg.sog > UNDER_WAY_KNOTS);
  return runsOf(legs, isStill, minMinutes * MINUTE).filter((run) => {
    const settling = run.filter(({ start }) => start < run[0].start + minMinutes * MINUTE);
    const next = legs[legs.indexOf(lastOf(run)) + 1];
    const leapsOff = next?.follows && next.isDense && next.knots >= 2 * minKnots;
    return run.length > 1 && run[0].follows && netMetres(segment, settling) <= STILL_METRES && !leapsOff;
  });
}

function gravityOfBraking({ vessel, places }: SegmentContext, rest: SailedLeg): number | undefined {
  if (!isShip(vessel)) return UNKNOWN_SIZE_GRAVITY;
  return places.metresFromLand(rest) >= DEEP_WATER.metres ? DEEP_WATER.gravity : undefined;
}

const saysAground = ({ status }: SailedLeg): boolean => status === STATUS.aground;

/** Even at full astern a ship needs many times her length to stop. One that stops sooner, and stays, has hit something. */
export const aground = defineKind({
  kind: 'aground',
  title: 'Aground',
  titleInDoubt: 'Stopped abruptly',
  firesWhen: 'A ship stops in less distance than she can, and stays; or stops and reports "aground".',
  gravity: 5.5,
  topic: 'movement',
  nature: 'impact',
  usualIn: { berth: 0.6 },
  isUsualForCraft: true,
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
  detect: (context, thresholds) =>
    rests(context, thresholds).flatMap((run): Observation[] => {
      const { vessel, legs } = context;
      const [rest] = run;
      const place = { lat: rest.lat, lon: rest.lon, end: lastOf(run).end };
      const isDeclared = run.some(saysAground);
      const braking = mayBeShip(vessel) ? hardestBraking(context, rest, thresholds) : undefined;
      if (braking) {
        const { leg, knots, metres, strength } = braking;
        const reason = `Went from ${knots.toFixed(1)} kn to rest within ${describeMetres(Math.max(MIN_METRES, metres))}`;
        const gravity = isDeclared ? undefined : gravityOfBraking(context, rest);
        return [{ ...place, start: leg.end, strength, reason, gravity }];
      }
      if (!isDeclared) return [];
      const wasMoving = legsBefore(legs, rest, HOUR).some((leg) => leg.knots >= MOVING_KNOTS && !saysAground(leg));
      return wasMoving
        ? [{ ...place, start: rest.start, title: 'Aground', reason: 'Stopped and reported "Aground"' }]
        : [];
    }),
});
