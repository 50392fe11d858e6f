/** What a vessel is, as far as the ranking cares. */

import { isShip, mayBeShip, type Vessel } from '../ais/vessel.js';

export interface Role {
  /** From 0 to 1: how sure it is that she is a small or working craft, which stops, turns and comes close all day. */
  craft: number;
  isGear: boolean;
}

/** A longer passenger ship handles like any other ship. */
const MAX_FERRY_LENGTH_M = 150;
/** Of vessels of which nothing is known, some are small craft. */
const UNKNOWN_CRAFT = 0.15;
/** An inferred class is often wrong, so it never counts as much as a declared one. */
const INFERRED_CRAFT = { least: 0.4, most: 0.85 };

export function roleOf(vessel: Vessel, inferred?: { inferredClass: string; probability: number }): Role {
  const isGear = vessel.isGear === true || inferred?.inferredClass === 'gear';
  const isFerry =
    ['passenger', 'high-speed craft'].includes(vessel.vesselClass) && !(vessel.lengthM > MAX_FERRY_LENGTH_M);
  if (isFerry) return { craft: isShip(vessel) ? 0.4 : 1, isGear };
  if (isShip(vessel) && vessel.vesselClass !== 'fishing') return { craft: 0, isGear };
  if (!mayBeShip(vessel)) return { craft: 1, isGear };
  if (!inferred) return { craft: UNKNOWN_CRAFT, isGear };
  const { least, most } = INFERRED_CRAFT;
  const { inferredClass, probability } = inferred;
  const craft = inferredClass === 'merchant' ? UNKNOWN_CRAFT * (1 - probability) : least + (most - least) * probability;
  return { craft, isGear };
}
