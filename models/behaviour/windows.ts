/** What the behaviour model sees: three hours of one vessel's movement, and what is usual where each leg was sailed. */

import { HOUR, type Period } from '../../ais/calendar.js';
import type { VesselClass } from '../../ais/codes.js';
import { UNDER_WAY_KNOTS } from '../../ais/legs.js';
import type { PlaceIndex } from '../../ais/place-index.js';
import { type SlotLeg, slotOf } from '../../ais/slots.js';
import { quantile } from '../../ais/statistics.js';
import type { UsualTraffic } from '../../ais/usual-traffic.js';
import { hullMetres, type Vessel } from '../../ais/vessel.js';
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

function describeVessel(vessel: Vessel, cruiseKnots: number, earlier: SlotLeg[]): number[] {
  const moving = earlier.filter(({ knots }) => knots >= UNDER_WAY_KNOTS);
  // A vessel with no past is taken to be an ordinary one.
  const habit = (values: number[], prior: number): number =>
    values.reduce((sum, value) => sum + Math.log1p(Math.abs(value)), 3 * prior) / (values.length + 3);
  const is = (...classes: VesselClass[]): number => Number(classes.includes(vessel.vesselClass));
  return [
    cruiseKnots,
    habit(
      moving.map(({ turn }) => turn),
      0.25,
    ),
    habit(
      moving.map(({ change }) => change),
      0.2,
    ),
    (earlier.length - moving.length) / (earlier.length + 3),
    Math.log(hullMetres(vessel)),
    is('cargo', 'tanker'),
    is('passenger', 'high-speed craft'),
    is('fishing'),
    is('tug/tow', 'service', 'leisure'),
  ];
}

/** The windows that end within `period`, apart from those in which the vessel never got under way. */
export function behaviourWindows(
  legs: SlotLeg[],
  period: Period,
  vessel: Vessel,
  usual: UsualTraffic,
  places: PlaceIndex,
): BehaviourWindow[] {
  const contexts: number[][] = [];
  const contextOf = (index: number): number[] => {
    if (contexts[index]) return contexts[index];
    const [leg, values]: [SlotLeg, number[]] = [legs[index], []];
    usual.describeMovement(leg, values);
    values.push(
      Math.log(Math.min(12_000, places.metresFromLand(leg)) + 1000),
      Number(places.isNearPort(leg)),
      Number(places.isNearAnchorage(leg, 3000)),
    );
    contexts[index] = values;
    return values;
  };

  const windows: BehaviourWindow[] = [];
  for (let last = 0, inRow = 0, oldest = 0; last < legs.length && legs[last].end < period.end; last++) {
    const { end, follows } = legs[last];
    inRow = follows ? inRow + 1 : 1;
    if (end < period.start || inRow < MIN_WINDOW_LEGS || slotOf(end) % STRIDE_SLOTS !== 0) continue;
    const first = last + 1 - Math.min(inRow, WINDOW_LEGS);
    const own = legs.slice(first, last + 1);
    if (own.every(({ knots }) => knots < UNDER_WAY_KNOTS)) continue;
    while (legs[oldest].start < end - HISTORY_SECONDS) oldest++;
    const earlier = legs.slice(oldest, first);
    const cruiseKnots = quantile(
      [...earlier, ...own].map(({ knots }) => knots).filter((knots) => knots >= UNDER_WAY_KNOTS),
      0.9,
    );
    windows.push({
      start: own[0].start,
      end,
      legs: own,
      cruiseKnots,
      legContext: own.map((_, index) => contextOf(first + index)),
      vesselContext: describeVessel(vessel, cruiseKnots, earlier),
    });
  }
  return windows;
}
