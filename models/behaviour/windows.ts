/** What the behaviour model sees: three hours of one vessel's movement, and what is usual where each leg was sailed. */

import { HOUR, type Period } from '../../ais/calendar.js';
import type { VesselClass } from '../../ais/codes.js';
import { UNDER_WAY_KNOTS } from '../../ais/legs.js';
import type { PlaceIndex } from '../../ais/place-index.js';
import { type SlotLeg, slotOf } from '../../ais/slots.js';
import type { UsualTraffic } from '../../ais/usual-traffic.js';
import { hullMetres, type Vessel } from '../../ais/vessel.js';
import { quantile } from '../../util/statistics.js';
import { MOVEMENT_VALUES } from '../atlas/atlas.js';

export const WINDOW_LEGS = 18;
/** A shorter window is padded at its start. */
const MIN_WINDOW_LEGS = 6;
/** A window ends every half hour. */
const STRIDE_SLOTS = 3;
/** How far before its end a window looks, for the vessel's own habits. */
export const HISTORY_SECONDS = 9 * HOUR;

/** The three measures of each leg: its turn, its change of speed, and its speed against the vessel's cruising speed. */
export const CHANNELS = ['turn', 'change', 'pace'] as const;
/** The number of inputs about a leg's place: those from the atlas, the distance from land, and whether a port or an anchorage is near. */
export const LEG_CONTEXT = MOVEMENT_VALUES + 3;
/** The number of inputs about the vessel: see `describeVessel`. */
export const VESSEL_CONTEXT = 9;

export interface BehaviourWindow extends Period {
  legs: SlotLeg[];
  cruiseKnots: number;
  /** For each leg, LEG_CONTEXT values. */
  legContext: number[][];
  vesselContext: number[];
}

/** Leaves small values as they are, and compresses large ones like a logarithm. */
export const squash = (knots: number): number => Math.asinh(knots);
export const paceOf = ({ knots }: SlotLeg, cruiseKnots: number): number => squash((knots - cruiseKnots) / 2);
export const movementOf = (leg: SlotLeg, cruiseKnots: number): number[] => [
  squash(leg.turn),
  squash(leg.change),
  paceOf(leg, cruiseKnots),
];

/**
 * The inputs about a vessel: its cruising speed; how much it turned, changed speed and lay still in the legs from `first` up
 * to `end`; its size; and its kind. `manoeuvres` has two values for each leg, the logarithms of its turn and change of speed.
 */
function describeVessel(
  vessel: Vessel,
  cruiseKnots: number,
  legs: SlotLeg[],
  manoeuvres: number[],
  first: number,
  end: number,
): number[] {
  // Three ordinary legs are the prior, so that a vessel with no past is taken for an ordinary one.
  let turns = 3 * 0.25;
  let changes = 3 * 0.2;
  let moving = 0;
  for (let at = first; at < end; at++) {
    if (legs[at].knots < UNDER_WAY_KNOTS) continue;
    moving++;
    turns += manoeuvres[2 * at];
    changes += manoeuvres[2 * at + 1];
  }
  const earlier = Math.max(0, end - first);
  const values = [cruiseKnots, turns / (moving + 3), changes / (moving + 3), (earlier - moving) / (earlier + 3)];
  values.push(Math.log(hullMetres(vessel)));
  for (const kind of KINDS) values.push(Number(kind.includes(vessel.vesselClass)));
  return values;
}

const KINDS: VesselClass[][] = [
  ['cargo', 'tanker'],
  ['passenger', 'high-speed craft'],
  ['fishing'],
  ['tug/tow', 'service', 'leisure'],
];

/** Reused. It has room for all the legs of HISTORY_SECONDS. */
const speeds = new Float64Array(256);

function cruiseKnotsOf(legs: SlotLeg[], first: number, last: number): number {
  let count = 0;
  for (let at = first; at <= last; at++) {
    if (legs[at].knots < UNDER_WAY_KNOTS) continue;
    speeds[count] = legs[at].knots;
    count++;
  }
  return quantile(speeds, 0.9, count);
}

/** The windows that end within `period`, apart from those in which the vessel never got under way. */
export function behaviourWindows(
  legs: SlotLeg[],
  period: Period,
  vessel: Vessel,
  usual: UsualTraffic,
  places: PlaceIndex,
): BehaviourWindow[] {
  const contexts = new Array<number[]>(legs.length);
  const contextOf = (leg: SlotLeg): number[] => {
    const values: number[] = [];
    usual.describeMovement(leg, values);
    values.push(
      Math.log(Math.min(12_000, places.metresFromLand(leg)) + 1000),
      Number(places.isNearPort(leg)),
      Number(places.isNearAnchorage(leg, 3000)),
    );
    return values;
  };

  const windows: BehaviourWindow[] = [];
  const manoeuvres: number[] = [];
  let unbrokenLegs = 0;
  let oldest = 0;
  let lastUnderWay = -1;
  for (let last = 0; last < legs.length && legs[last].end < period.end; last++) {
    const { end, follows, knots, turn, change } = legs[last];
    unbrokenLegs = follows ? unbrokenLegs + 1 : 1;
    if (knots < UNDER_WAY_KNOTS) {
      manoeuvres.push(0, 0);
    } else {
      manoeuvres.push(Math.log1p(Math.abs(turn)), Math.log1p(Math.abs(change)));
      lastUnderWay = last;
    }
    const first = last + 1 - Math.min(unbrokenLegs, WINDOW_LEGS);
    const endsWindow = end >= period.start && slotOf(end) % STRIDE_SLOTS === 0;
    if (!endsWindow || unbrokenLegs < MIN_WINDOW_LEGS || lastUnderWay < first) continue;
    while (legs[oldest].start < end - HISTORY_SECONDS) oldest++;
    const cruiseKnots = cruiseKnotsOf(legs, Math.min(oldest, first), last);
    for (let index = first; index <= last; index++) contexts[index] ??= contextOf(legs[index]);
    windows.push({
      start: legs[first].start,
      end,
      legs: legs.slice(first, last + 1),
      cruiseKnots,
      legContext: contexts.slice(first, last + 1),
      vesselContext: describeVessel(vessel, cruiseKnots, legs, manoeuvres, oldest, first),
    });
  }
  return windows;
}
