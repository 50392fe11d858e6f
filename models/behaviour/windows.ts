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

/** What is judged of each leg. */
export const CHANNELS = ['turn', 'change', 'pace'] as const;
/** The atlas, then the distance from land, and whether a port or an anchorage is near. */
export const LEG_CONTEXT = MOVEMENT_VALUES + 3;
/** Its cruising speed and its habits, its size, and its kind. */
export const VESSEL_CONTEXT = 9;

export interface BehaviourWindow extends Period {
  legs: SlotLeg[];
  cruiseKnots: number;
  /** For each leg, LEG_CONTEXT values. */
  legContext: number[][];
  vesselContext: number[];
}

export const squash = (knots: number): number => Math.asinh(knots);
export const paceOf = ({ knots }: SlotLeg, cruiseKnots: number): number => squash((knots - cruiseKnots) / 2);
export const movementOf = (leg: SlotLeg, cruiseKnots: number): number[] => [
  squash(leg.turn),
  squash(leg.change),
  paceOf(leg, cruiseKnots),
];

/** Its habits are those of the legs from `first` up to `end`. `unrest` has the logarithms of each leg's turn and change. */
function describeVessel(
  vessel: Vessel,
  cruiseKnots: number,
  legs: SlotLeg[],
  unrest: number[],
  first: number,
  end: number,
): number[] {
  // A vessel with no past is taken to be an ordinary one.
  let turns = 3 * 0.25;
  let changes = 3 * 0.2;
  let moving = 0;
  for (let at = first; at < end; at++) {
    if (legs[at].knots < UNDER_WAY_KNOTS) continue;
    moving++;
    turns += unrest[2 * at];
    changes += unrest[2 * at + 1];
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

/** Room for the legs of HISTORY_SECONDS, however short. */
const speeds = new Float64Array(256);

function cruiseKnotsOf(legs: SlotLeg[], first: number, last: number): number {
  let count = 0;
  for (let at = first; at <= last; at++) if (legs[at].knots >= UNDER_WAY_KNOTS) speeds[count++] = legs[at].knots;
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
  const unrest: number[] = [];
  for (let last = 0, inRow = 0, oldest = 0, moved = -1; last < legs.length && legs[last].end < period.end; last++) {
    const { end, follows, knots, turn, change } = legs[last];
    inRow = follows ? inRow + 1 : 1;
    if (knots < UNDER_WAY_KNOTS) unrest.push(0, 0);
    else {
      unrest.push(Math.log1p(Math.abs(turn)), Math.log1p(Math.abs(change)));
      moved = last;
    }
    const first = last + 1 - Math.min(inRow, WINDOW_LEGS);
    if (end < period.start || inRow < MIN_WINDOW_LEGS || moved < first || slotOf(end) % STRIDE_SLOTS !== 0) continue;
    while (legs[oldest].start < end - HISTORY_SECONDS) oldest++;
    const cruiseKnots = cruiseKnotsOf(legs, Math.min(oldest, first), last);
    for (let index = first; index <= last; index++) contexts[index] ??= contextOf(legs[index]);
    windows.push({
      start: legs[first].start,
      end,
      legs: legs.slice(first, last + 1),
      cruiseKnots,
      legContext: contexts.slice(first, last + 1),
      vesselContext: describeVessel(vessel, cruiseKnots, legs, unrest, oldest, first),
    });
  }
  return windows;
}
