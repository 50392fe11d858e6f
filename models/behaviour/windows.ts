/** What the autoencoder sees: three hours of one vessel's movement, and what is usual where each leg was sailed. */

import { HOUR, type Period } from '../../ais/calendar.js';
import { UNDER_WAY_KNOTS } from '../../ais/legs.js';
import { type SlotLeg, slotOf } from '../../ais/slots.js';
import { quantile } from '../../util/statistics.js';
import { describeHull, describePlace, HULL_VALUES, type Setting } from './context.js';

export const WINDOW_LEGS = 18;
/** A shorter window is padded at its start. */
const MIN_WINDOW_LEGS = 6;
/** A window ends every half hour. */
const STRIDE_SLOTS = 3;
export const strideOf = (time: number): number => Math.floor(slotOf(time) / STRIDE_SLOTS);
/** How far before its end a window looks, for the vessel's own habits. */
export const HABIT_SECONDS = 9 * HOUR;

/** The three measures of each leg: its turn, its change of speed, and its speed against the vessel's cruising speed. */
export const CHANNELS = ['turn', 'change', 'pace'] as const;
/** The number of inputs about the vessel: see `describeVessel`. */
export const VESSEL_CONTEXT = 4 + HULL_VALUES;

export interface LegWindow extends Period {
  legs: SlotLeg[];
  cruiseKnots: number;
  /** For each leg, PLACE_VALUES values. */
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
 * to `end`; and its `hull`. `manoeuvres` has two values for each leg, the logarithms of its turn and change of speed.
 */
function describeVessel(
  hull: number[],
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
  return [cruiseKnots, turns / (moving + 3), changes / (moving + 3), (earlier - moving) / (earlier + 3), ...hull];
}

/** Reused. It has room for all the slots of a day. */
const speeds = new Float64Array(256);

/** The 90th percentile of her speeds under way. NaN if she never was. */
export function cruiseKnotsOf(legs: { knots: number }[], first: number, last: number): number {
  let count = 0;
  for (let at = first; at <= last; at++) {
    if (legs[at].knots < UNDER_WAY_KNOTS) continue;
    speeds[count] = legs[at].knots;
    count++;
  }
  return quantile(speeds, 0.9, count);
}

/** The windows that end within `period`, apart from those in which the vessel never got under way. */
export function legWindows(legs: SlotLeg[], period: Period, setting: Setting): LegWindow[] {
  const contexts = new Array<number[]>(legs.length);
  const hull = describeHull(setting.vessel);
  const windows: LegWindow[] = [];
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
    while (legs[oldest].start < end - HABIT_SECONDS) oldest++;
    const cruiseKnots = cruiseKnotsOf(legs, Math.min(oldest, first), last);
    for (let index = first; index <= last; index++) contexts[index] ??= describePlace(legs[index], setting);
    windows.push({
      start: legs[first].start,
      end,
      legs: legs.slice(first, last + 1),
      cruiseKnots,
      legContext: contexts.slice(first, last + 1),
      vesselContext: describeVessel(hull, cruiseKnots, legs, manoeuvres, oldest, first),
    });
  }
  return windows;
}
