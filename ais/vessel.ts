/** What signals and models need to know of a vessel: its class, its size, and whether it is a vessel at all. */

import type { VesselClass } from './codes.js';

export interface Vessel {
  key: number;
  vesselClass: VesselClass;
  /** NaN if unknown. */
  lengthM: number;
  /** A net buoy or other fishing gear with a transponder. */
  isGear?: boolean;
}

/** Fishing gear is named for what it marks, or ends its name with its battery's charge or voltage. */
const GEAR_NAME = /\b(NET|NETMARK|FISHNET|BUOY|BOUY|BOYA|LONGLINE)(\W*\d|$)|\d ?%$|\d[.,]\dV$|\dV\d$/;

/** MMSIs that start with 979 are set aside for autonomous devices. */
export const isGear = (key: number, name?: string | null): boolean =>
  Math.floor(key / 1e6) === 979 || GEAR_NAME.test(name?.toUpperCase() ?? '');

const MERCHANT: VesselClass[] = ['cargo', 'tanker'];
export const SHIP_LENGTH_M = 50;

/** Known to be large: by its length, or else by its class. */
export const isShip = ({ lengthM, vesselClass }: Vessel): boolean =>
  Number.isNaN(lengthM) ? MERCHANT.includes(vesselClass) : lengthM >= SHIP_LENGTH_M;

/** Not known to be small, nor of a class in ROAMING. Much data has neither type nor size. */
export function mayBeShip({ lengthM, vesselClass }: Vessel): boolean {
  const isKnownSmall = lengthM < SHIP_LENGTH_M;
  return !isKnownSmall && !ROAMING.includes(vesselClass);
}

/** Its length, or a modest guess. */
export function hullMetres(vessel: Vessel): number {
  if (vessel.lengthM) return vessel.lengthM;
  if (isShip(vessel)) return 120;
  return mayBeShip(vessel) ? 60 : 20;
}

/** The classes that follow no route. It is ordinary for them to stop anywhere, and to turn on the spot. */
export const ROAMING: VesselClass[] = ['fishing', 'leisure', 'service', 'tug/tow', 'wing-in-ground'];

const PLURALS: Record<VesselClass, string> = {
  unspecified: 'vessels',
  cargo: 'cargo ships',
  tanker: 'tankers',
  passenger: 'passenger ships',
  fishing: 'fishing vessels',
  'tug/tow': 'tugs',
  'high-speed craft': 'high-speed craft',
  service: 'service vessels',
  leisure: 'leisure craft',
  'wing-in-ground': 'wing-in-ground craft',
  other: 'vessels of its class',
};

export const pluralOf = (vesselClass: VesselClass): string => PLURALS[vesselClass];

const LARGE_SERVICE_VESSEL_M = 80;

/** Pilots, tugs and patrol boats come alongside other vessels as part of their work. A warship or a large dredger does not. */
export function comesAlongside({ vesselClass, lengthM }: Vessel): boolean {
  const isLarge = lengthM >= LARGE_SERVICE_VESSEL_M;
  return vesselClass === 'tug/tow' || (vesselClass === 'service' && !isLarge);
}
