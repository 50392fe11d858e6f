import { HOUR, MINUTE } from '../../ais/calendar.js';
import { STATUS } from '../../ais/codes.js';
import { describeMetres, KNOT } from '../../ais/geodesy.js';
import { netMetres, runsOf } from '../../ais/legs.js';
import { setting } from '../../ais/setting.js';
import { hullMetres, isShip, mayBeShip } from '../../ais/vessel.js';
import { DURATION, defineKind, type Observation, observedOver, type SegmentContext } from '../kind.js';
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
/** Her reported speed counts only as far as her positions bear it out, give or take this. */
const SLACK_KNOTS = 1;
/** A ship that comes off the ground makes less than this in her first leg. */
const REFLOATED_KNOTS = 10;
/** One that says she is aground must have moved just before, since crews leave a wrong status set for weeks. At a berth, they may mean "moored". */
const DECLARED = { knots: 1, seconds: 3 * HOUR, usualIn: { berth: 0.4 } };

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
    const knots = hasSog ? Math.min(leg.sog, leg.knots + SLACK_KNOTS) : leg.knots;
    const distance = hasSog ? metres : metres + sailed / 2;
    const bySpeed = (Math.min(knots, STOPPING.maxKnots) / STOPPING.knots) ** STOPPING.power;
    const strength = (thresholds.maxLengths * hullMetres(vessel) * bySpeed) / Math.max(MIN_METRES, distance);
    if (knots >= thresholds.minKnots && strength >= 1 && knots > (hardest?.knots ?? 0))
      hardest = { leg, knots, metres: distance, strength };
    metres += sailed;
  }
  return hardest;
}

const isStill = (leg: SailedLeg): boolean => leg.knots < STILL_KNOTS && !leg.isStale;

/** If she is next heard at full speed, it was her reported position that stood still. */
function rests({ segment, legs }: SegmentContext, { minMinutes }: Thresholds): SailedLeg[][] {
  return runsOf(legs, (leg) => leg.isDense && isStill(leg), minMinutes * MINUTE).filter((run) => {
    const settling = run.filter(({ start }) => start < run[0].start + minMinutes * MINUTE);
    const next = legs[legs.indexOf(lastOf(run)) + 1];
    const leapsOff = next?.follows && next.isDense && next.knots >= REFLOATED_KNOTS;
    return run.length > 1 && run[0].follows && netMetres(segment, settling) <= STILL_METRES && !leapsOff;
  });
}

function gravityOfBraking({ vessel, places }: SegmentContext, rest: SailedLeg): number | undefined {
  if (!isShip(vessel)) return UNKNOWN_SIZE_GRAVITY;
  return places.metresFromLand(rest) >= DEEP_WATER.metres ? DEEP_WATER.gravity : undefined;
}

function suddenStops(context: SegmentContext, thresholds: Thresholds): Observation[] {
  return (mayBeShip(context.vessel) ? rests(context, thresholds) : []).flatMap((run) => {
    const [rest] = run;
    const braking = hardestBraking(context, rest, thresholds);
    if (!braking) return [];
    const { leg, knots, metres, strength } = braking;
    const reason = `Went from ${knots.toFixed(1)} kn to rest within ${describeMetres(Math.max(MIN_METRES, metres))}`;
    const gravity = gravityOfBraking(context, rest);
    return { start: leg.end, end: lastOf(run).end, lat: rest.lat, lon: rest.lon, strength, gravity, reason };
  });
}

const saysAground = ({ status }: SailedLeg): boolean => status === STATUS.aground;

function declarations({ legs }: SegmentContext, { minMinutes }: Thresholds): Observation[] {
  const hasMoved = (leg: SailedLeg): boolean => leg.knots >= DECLARED.knots && !saysAground(leg);
  return runsOf(legs, (leg) => saysAground(leg) && isStill(leg), minMinutes * MINUTE)
    .filter(([first]) => legsBefore(legs, first, DECLARED.seconds).some(hasMoved))
    .map((run) => ({
      ...observedOver(run, 1, `Stopped, and reported "Aground" for ${DURATION}`),
      title: 'Aground',
      nature: 'distress',
      usualIn: DECLARED.usualIn,
    }));
}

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
  detect: (context, thresholds) => [...suddenStops(context, thresholds), ...declarations(context, thresholds)],
});
