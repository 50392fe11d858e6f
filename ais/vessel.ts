import type { VesselClass } from './codes.js';

export interface Vessel {
  key: number;
  vesselClass: VesselClass;
  /** NaN if unknown. */
  lengthM: number;
  /** A net buoy or other fishing gear with a transponder. */
  isGear?: boolean;
}

/** Gear is named for what it marks, or ends its name with the state of its battery. */
const GEAR_NAME = /\b(NET|NETMARK|FISHNET|BUOY|BOUY|BOYA|LONGLINE)(\W*\d|$)|\d ?%$|\d[.,]\dV$|\dV\d$/;

/** MMSIs that start with 979 are set aside for autonomous devices. */
export const isGear = (key: number, name?: string | null): boolean =>
  Math.floor(key / 1e6) === 979 || GEAR_NAME.test(name?.toUpperCase() ?? '');

const MERCHANT: VesselClass[] = ['cargo', 'tanker'];
export const SHIP_LENGTH_M = 50;

/** Known to be large: by its length, or else by its class. */
export const isShip = ({ lengthM, vesselClass }: Vessel): boolean =>
  Number.isNaN(lengthM) ? MERCHANT.includes(vesselClass) : lengthM >= SHIP_LENGTH_M;

/** Not known to be small, nor of a class that roams. Much data has neither type nor size. */
export const mayBeShip = ({ lengthM, vesselClass }: Vessel): boolean =>
  !(lengthM < SHIP_LENGTH_M) && !ROAMING.includes(vesselClass);

/** Its length, or a modest guess. */
export const hullMetres = (vessel: Vessel): number =>
  vessel.lengthM || (isShip(vessel) ? 120 : mayBeShip(vessel) ? 60 : 20);

/** These go where their work or their whim takes them, stop there, and turn on the spot. */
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

/** Pilots, tugs and patrol boats come alongside for a living. A warship or a large dredger does not. */
export const comesAlongside = ({ vesselClass, lengthM }: Vessel): boolean =>
  vesselClass === 'tug/tow' || (vesselClass === 'service' && !(lengthM >= 80));
