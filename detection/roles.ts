/** What a vessel is, as far as the ranking cares. */

import { comesAlongside, isShip, mayBeShip, type Vessel } from '../ais/vessel.js';

export interface Role {
  /** From 0 to 1: how sure it is that she is a small or working craft, which stops, turns and comes close all day. */
  craft: number;
  /** The same for a net buoy or other gear. */
  gear: number;
}

/** A longer passenger ship handles like any other ship. */
const MAX_FERRY_LENGTH_M = 150;
/** Of vessels of which nothing is known, some are small craft. */
const UNKNOWN_CRAFT = 0.15;
/** A passenger ship of 50 m or more may be a ferry, which stops short at every landing. */
const FERRY_CRAFT = 0.4;
/** An inferred class is often wrong, so it never counts as much as a declared one. */
const INFERRED_CRAFT = { least: 0.4, most: 0.85 };

interface Inferred {
  inferredClass: string;
  probability: number;
}

function inferredCraft({ inferredClass, probability }: Inferred): number {
  if (inferredClass === 'merchant') return UNKNOWN_CRAFT * (1 - probability);
  if (inferredClass === 'passenger') return FERRY_CRAFT * probability;
  return INFERRED_CRAFT.least + (INFERRED_CRAFT.most - INFERRED_CRAFT.least) * probability;
}

function craftOf(vessel: Vessel, inferred?: Inferred): number {
  const carriesPassengers = vessel.vesselClass === 'passenger' || vessel.vesselClass === 'high-speed craft';
  if (comesAlongside(vessel) || vessel.vesselClass === 'fishing') return 1;
  const isLiner = vessel.lengthM > MAX_FERRY_LENGTH_M;
  if (carriesPassengers && !isLiner) return isShip(vessel) ? FERRY_CRAFT : 1;
  if (isShip(vessel)) return 0;
  if (!mayBeShip(vessel)) return 1;
  return inferred ? inferredCraft(inferred) : UNKNOWN_CRAFT;
}

export const roleOf = (vessel: Vessel, inferred?: Inferred): Role => ({
  craft: craftOf(vessel, inferred),
  gear: Math.max(Number(vessel.isGear === true), inferred?.inferredClass === 'gear' ? inferred.probability : 0),
});
